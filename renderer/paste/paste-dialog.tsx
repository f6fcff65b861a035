import { useDeferredValue, useState, type ReactNode } from 'react';
import { decodeDump } from '../../core/formats/decode.ts';
import type { HexTextLayout, HexTextOptions } from '../../core/formats/hex-text-options.ts';
import { totalSize } from '../../core/memory/range.ts';
import { bytesSource, extentOf, gapsWithin } from '../../core/memory/source.ts';
import { formatAddress, minBigInt } from '../../core/numbers.ts';
import { notesOf, type Note } from '../../core/remedy.ts';
import { formatQuantity, formatSize } from '../../core/units.ts';
import { api } from '../app/backend.ts';
import { showSource } from '../app/sources.ts';
import { HEX_DIGITS } from '../hex/rows.tsx';
import { useAsync } from '../ui/async.ts';
import { Dialog } from '../ui/dialog.tsx';
import { TextArea } from '../ui/fields.tsx';
import { explain, layoutFixes, RemedyButtons, type Fixes } from '../ui/remedies.tsx';
import { Callout } from '../ui/states.tsx';
import { LayoutFields } from './layout.tsx';

/** A text field with more than this in it stalls the page. */
const EDITABLE_CHARACTERS = 100_000;
const PREVIEW_BYTES = 16n;
const HINT = 'Plain digits, an array or a string, or a dump from a tool, a debugger or a log.';

let pasted = 0;

export function PasteDialog(props: { initial: string; close(): void }): ReactNode {
  const [text, setText] = useState(props.initial);
  const [options, setOptions] = useState<HexTextOptions>({});
  const settled = useDeferredValue(text);
  // A longer text cannot be edited, so its start and its length identify it.
  const key = [settled.slice(0, EDITABLE_CHARACTERS), settled.length, options];
  const { value: preview, error } = useAsync(settled.trim() ? key : undefined, ({ signal }) =>
    previewOf(settled, options, signal),
  );
  const fixes = layoutFixes((choice) => setOptions({ ...options, ...choice }));
  const isLong = text.length > EDITABLE_CHARACTERS;
  const isReady = text.trim() !== '' && !error;

  async function run(): Promise<void> {
    const bytes = new TextEncoder().encode(text);
    const name = `pasted ${pasted + 1}`;
    showSource(await api.openBytes({ name, bytes, as: 'hex-text', ...options }));
    pasted++;
    props.close();
  }

  return (
    <Dialog
      title="Paste hex into a new buffer"
      wide
      submit={{ label: 'Open', disabled: !isReady, run }}
    >
      <TextArea
        label="Hex text"
        className="mono"
        rows={8}
        wrap="off"
        placeholder="de ad be ef"
        readOnly={isLong}
        value={isLong ? text.slice(0, 2000) : text}
        hint={isLong ? `The start of ${formatSize(text.length)} of text.` : HINT}
        error={error && explain(error)}
        onChange={setText}
        onKeyDown={(event) => {
          if (event.key === 'Enter' && (event.ctrlKey || event.metaKey)) {
            event.currentTarget.form!.requestSubmit();
          }
        }}
      />
      <LayoutFields value={options} taken={preview?.layout.taken} onChange={setOptions} />
      {preview && <PreviewView preview={preview} fixes={fixes} />}
    </Dialog>
  );
}

interface Preview {
  /** The size, the address and the first bytes. */
  readonly bytes: string;
  /** The first bytes as a dump's text column shows them. */
  readonly text: string;
  readonly layout: HexTextLayout;
  readonly warnings: readonly Note[];
}

/** Reads all of the text, as opening it will, so that every warning is known beforehand. */
async function previewOf(
  text: string,
  options: HexTextOptions,
  signal: AbortSignal,
): Promise<Preview> {
  const file = bytesSource(new TextEncoder().encode(text));
  const { memory, details } = await decodeDump(file, 'hex-text', { ...options, signal });
  const readable = memory.regions.filter((region) => region.readable);
  const { address = 0n, size: firstSize = 0n } = readable[0] ?? {};
  const start = new Uint8Array(Number(minBigInt(firstSize, PREVIEW_BYTES)));
  await memory.read(address, start);

  const size = totalSize(readable);
  const place = address === 0n ? '' : ` at ${formatAddress(address)}`;
  const digits = Array.from(start, (byte) => HEX_DIGITS[byte]).join(' ');
  const gaps = gapsWithin(memory.regions, extentOf(memory.regions)).length;
  const gapNote = `The text leaves ${formatQuantity(gaps, 'gap')}, and opens with no bytes there.`;
  return {
    bytes: `${formatSize(size)}${place}: ${digits}${size > start.length ? ' …' : ''}`,
    text: String.fromCharCode(...start).replace(/[^ -~]/g, '.'),
    layout: details.hexText!,
    warnings: [...notesOf(details), ...(gaps > 0 ? [gapNote] : [])],
  };
}

function PreviewView({ preview, fixes }: { preview: Preview; fixes: Fixes }): ReactNode {
  return (
    <>
      <div className="paste-preview" data-testid="paste-preview" aria-live="polite">
        <p>{preview.layout.summary}</p>
        <p className="mono">{preview.bytes}</p>
        <p className="mono hint">{preview.text}</p>
      </div>
      {preview.warnings.map((warning, index) => (
        <Callout
          key={index}
          tone="warning"
          actions={<RemedyButtons trouble={warning} fixes={fixes} />}
        >
          {explain(warning, fixes)}
        </Callout>
      ))}
    </>
  );
}
