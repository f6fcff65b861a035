import { MemspanError } from '../errors.ts';
import { formatRange } from '../memory/range.ts';
import { bytesSource, extentOf, gapsWithin } from '../memory/source.ts';
import type { NoteRemedy } from '../remedy.ts';
import { formatSize, MiB } from '../units.ts';
import { decodeDump } from './decode.ts';
import {
  checkHexTextOptions,
  type HexTextLayout,
  type HexTextOptions,
} from './hex-text-options.ts';

/** A repeated-line mark lets a few lines stand for any amount. */
const PASTE_LIMIT = 64 * MiB;

export interface ParsedHexText {
  bytes: Uint8Array;
  /** Of the first byte, or 0 if the text has no addresses. */
  address: bigint;
  /** What had to be assumed, to show with the result. */
  warnings: readonly string[];
  remedies?: readonly NoteRemedy[];
  layout: HexTextLayout;
}

/**
 * The bytes of pasted hex text. Rejects with `damaged` and the line and column, with `gaps` if the
 * bytes are not one run, or with `too-large`.
 */
export async function parseHexText(
  text: string,
  signalOrOptions: AbortSignal | (HexTextOptions & { signal?: AbortSignal }) = {},
): Promise<ParsedHexText> {
  const options: HexTextOptions & { signal?: AbortSignal } =
    'aborted' in signalOrOptions ? { signal: signalOrOptions } : signalOrOptions;
  checkHexTextOptions(options, 'hex-text');
  const file = bytesSource(new TextEncoder().encode(text));
  const { memory, details } = await decodeDump(file, 'hex-text', options);
  const range = extentOf(memory.regions);
  const [gap] = gapsWithin(memory.regions, range);
  if (gap) throw new MemspanError('gaps', `The text has no bytes for ${formatRange(gap)}.`);
  if (range.size > PASTE_LIMIT) {
    throw new MemspanError(
      'too-large',
      `The text stands for ${formatSize(range.size)}, and the limit is ${formatSize(PASTE_LIMIT)}. Save it to a file and open that as hex text.`,
    );
  }
  const bytes = new Uint8Array(Number(range.size));
  await memory.read(range.address, bytes);
  const { warnings, remedies, hexText } = details;
  return {
    bytes,
    address: range.address,
    warnings,
    ...(remedies && { remedies }),
    layout: hexText!,
  };
}
