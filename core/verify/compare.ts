// A comparison first finds the first byte that differs, reading each side through a `Reader`. If there
// is one, diagnose.ts tries each fault in causes/, and accepts one only if it explains every byte.
// Failing that, align.ts lists the differences as a diff does. Sides with gaps are compared offset
// for offset, with no diagnosis (sparse.ts). report/ words the result.
import { Semaphore } from '../async.ts';
import { hasCode } from '../errors.ts';
import { gapsWithin } from '../memory/source.ts';
import { KiB } from '../units.ts';
import { diagnose } from './diagnose.ts';
import { Differences } from './differences.ts';
import { Pair } from './pair.ts';
import { matchLength, Reader, type Side } from './reader.ts';
import type { VerifyResult } from './result.ts';
import { compareSparse, type CompareOptions } from './sparse.ts';

/** Limits the comparisons that use full-size buffers: about 16 MiB each, and more to diagnose. */
const fullSize = new Semaphore(4);

/** While that limit is reached, further comparisons test for equality with blocks of this size. */
const SMALL_BLOCK = 32 * KiB;

/** Compares two ranges from their starts, and says how and why they differ. */
export async function compare(
  expected: Side,
  actual: Side,
  options: CompareOptions,
): Promise<VerifyResult> {
  const whole = ({ source, range }: Side): boolean =>
    gapsWithin(source.regions, range).length === 0;
  const sparse = (): Promise<VerifyResult> =>
    fullSize.run(() => compareSparse(expected, actual, options), options.signal);
  if (!whole(expected) || !whole(actual)) return sparse();
  return compareWhole(expected, actual, options).catch((error: unknown) => {
    // Live memory shows some of its gaps only when it is read.
    if (hasCode(error, 'gaps')) return sparse();
    throw error;
  });
}

async function compareWhole(
  expected: Side,
  actual: Side,
  options: CompareOptions,
): Promise<VerifyResult> {
  const { tools, signal } = options;
  const readers = (blockSize?: number): [Reader, Reader] => [
    new Reader(expected, tools, signal, blockSize),
    new Reader(actual, tools, signal, blockSize),
  ];
  const early = fullSize.hasRoom ? undefined : await firstDifference(readers(SMALL_BLOCK), options);
  if (early === null) return identical(Number(expected.range.size));
  return fullSize.run(async () => {
    const sides = readers();
    const first = early ?? (await firstDifference(sides, options));
    if (first === null) return identical(Number(expected.range.size));
    return explain([expected, actual], sides, first, options);
  }, signal);
}

/** The offset of the first byte that differs or that one side lacks, and null if there is none. */
async function firstDifference(
  [expected, actual]: [Reader, Reader],
  { enter }: CompareOptions,
): Promise<number | null> {
  enter?.('comparing', () => actual.position, Math.min(expected.size, actual.size));
  const first = await matchLength(expected, 0, actual, 0);
  return first === expected.size && first === actual.size ? null : first;
}

function identical(size: number): VerifyResult {
  const nothing = { firstDifference: null, ranges: [], unreadableBytes: 0, diagnosis: null };
  return { identical: true, expectedSize: size, actualSize: size, ...nothing };
}

async function explain(
  [expectedSide, actualSide]: [Side, Side],
  [expected, actual]: [Reader, Reader],
  first: number,
  { maxRanges, enter }: CompareOptions,
): Promise<VerifyResult> {
  enter?.('diagnosing', () => actual.position, actual.size);
  const newList = (): Differences =>
    new Differences(expectedSide.range, actualSide.range, maxRanges);
  const { differences, ...diagnosis } = await diagnose(new Pair(expected, actual, first, newList));
  // Live memory may have changed back since the difference was seen.
  if (differences.ranges.length === 0) differences.add(first, 1, first, 1);
  return {
    identical: false,
    expectedSize: expected.size,
    actualSize: actual.size,
    firstDifference: expectedSide.range.address + BigInt(first),
    ranges: differences.ranges,
    unreadableBytes: 0,
    diagnosis,
  };
}
