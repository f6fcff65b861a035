import { align } from './align.ts';
import { bitFlips } from './causes/bit-flips.ts';
import { byteSwap } from './causes/byte-swap.ts';
import { manyCuts, oneCut } from './causes/cuts.ts';
import { padded, truncated } from './causes/length.ts';
import { pointerNotAdvanced } from './causes/pointer.ts';
import { rowStride } from './causes/row-stride.ts';
import { textEncoding } from './causes/text-encoding.ts';
import { textModeRead, textModeWrite } from './causes/text-mode.ts';
import { zeroedBlocks } from './causes/zeroed-blocks.ts';
import type { Cause, Finding, Pair } from './pair.ts';

/**
 * The first that fits wins. Faults with many free parameters can fit by chance, so they come last.
 */
const CAUSES: Cause[] = [
  truncated,
  padded,
  textModeWrite,
  textModeRead,
  byteSwap,
  textEncoding,
  bitFlips,
  zeroedBlocks,
  oneCut,
  pointerNotAdvanced,
  rowStride,
  manyCuts,
];

const UNKNOWN: Finding = {
  kind: 'unknown',
  message: 'No single known fault turns the expected bytes into the actual ones.',
  fix:
    'Look at the ranges that differ. Check that both sides are the same data and the same range, ' +
    'and that the buffer did not change while it was written.',
};

export async function diagnose(pair: Pair): Promise<Required<Finding>> {
  let finding: Finding | undefined;
  for (const cause of CAUSES) finding ??= await cause(pair);
  return { ...(finding ?? UNKNOWN), differences: finding?.differences ?? (await align(pair)) };
}
