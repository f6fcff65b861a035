import type { ReactNode } from 'react';
import { decodeDump } from '../../core/formats/decode.ts';
import type { HexTextLayout, HexTextOptions } from '../../core/formats/hex-text-options.ts';
import { totalSize } from '../../core/memory/range.ts';
import { bytesSource, extentOf, gapsWithin } from '../../core/memory/source.ts';
import { formatAddress, minBigInt } from '../../core/numbers.ts';
import { notesOf, type Note } from '../../core/remedy.ts';
import { formatQuantity, formatSize } from '../../core/units.ts';
import { HEX_DIGITS } from '../hex/rows.tsx';
import { explain, RemedyButtons, type Fixes } from '../ui/remedies.tsx';
import { Callout } from '../ui/states.tsx';

const PREVIEW_BYTES = 16n;

export interface Preview {
  /** The size, the address and the first bytes. */
  readonly bytes: string;
  /** The first bytes as a dump's text column shows them. */
  readonly text: string;
  readonly layout: HexTextLayout;
  readonly warnings: readonly Note[];
}

/** Reads all of the text, as opening it will, so that every warning is known beforehand. */
export async function previewOf(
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

export function PreviewView({ preview, fixes }: { preview: Preview; fixes: Fixes }): ReactNode {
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
