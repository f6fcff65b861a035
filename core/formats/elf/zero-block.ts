// gdb shows the part of a segment beyond `p_filesz` as zeros, but lldb cannot read it. So never-touched
// memory gets segments that all point at one block of zeros in the file.
import { rangeEnd, type Range } from '../../memory/range.ts';
import { minBigInt } from '../../numbers.ts';
import { GiB, KiB, MiB } from '../../units.ts';

export const LARGEST_ZERO_BLOCK = BigInt(4 * MiB);
const SMALLEST_ZERO_BLOCK = BigInt(64 * KiB);
/** A longer run is reserved address space, which is not worth making readable in lldb. */
const LONGEST_RUN = BigInt(4 * GiB);
/** Segments beyond one for each run: the most that there may be, and as many as are harmless. */
export const MOST_EXTRA_SEGMENTS = 4096n;
const FEW_EXTRA_SEGMENTS = 1024n;

/**
 * Decides which runs of zeros are served by the block, the shortest first, and how large it is.
 * Returns a function that cuts such a run into its segments, and gives none for any other.
 */
export function planZeroBlock(runs: readonly Range[]): (run: Range) => Range[] {
  const extraFor = ({ size }: Range, block: bigint): bigint => (size - 1n) / block;
  const long = runs
    .filter(({ size }) => size > SMALLEST_ZERO_BLOCK)
    .sort((a, b) => Number(a.size - b.size));
  let extra = 0n;
  const served = long.filter(
    (run) =>
      run.size <= LONGEST_RUN &&
      (extra += extraFor(run, LARGEST_ZERO_BLOCK)) <= MOST_EXTRA_SEGMENTS,
  );
  const leftOut = new Set(long.slice(served.length));
  let block = SMALLEST_ZERO_BLOCK;
  const extraNow = (): bigint => served.reduce((sum, run) => sum + extraFor(run, block), 0n);
  while (block < LARGEST_ZERO_BLOCK && extraNow() > FEW_EXTRA_SEGMENTS) block *= 2n;

  return (run) => {
    const parts: Range[] = [];
    const end = leftOut.has(run) ? run.address : rangeEnd(run);
    for (let address = run.address; address < end; address += block) {
      parts.push({ address, size: minBigInt(block, end - address) });
    }
    return parts;
  };
}
