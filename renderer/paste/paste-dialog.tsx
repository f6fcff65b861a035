import { useDeferredValue, useState, type ReactNode } from 'react';
import type { HexTextOptions } from '../../core/formats/hex-text-options.ts';
import { formatSize } from '../../core/units.ts';
import { api } from '../app/backend.ts';
import { showSource } from '../app/sources.ts';
import { useAsync } from '../ui/async.ts';
import { Dialog } from '../ui/dialog.tsx';
import { TextArea } from '../ui/fields.tsx';
import { explain, layoutFixes } from '../ui/remedies.tsx';
import { LayoutFields } from './layout-fields.tsx';
import { previewOf, PreviewView } from './preview.tsx';

/** A text field with more than this in it stalls the page. */
const EDITABLE_CHARACTERS = 100_000;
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
      onClose={props.close}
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
