import type { Range } from '../memory/range.ts';
import { maxBigInt } from '../numbers.ts';
import { KiB } from '../units.ts';
import { findEqualRun, LONG_RUN, mismatch, type ByteTools } from './bytes.ts';
import type { Difference, DifferenceKind } from './result.ts';

/** Differences past the limit are merged into at most this many ranges. */
const MERGED_RANGES = 500n;
/** In a change at least this long, shorter runs of equal bytes are chance, and do not end it. */
const CHANCE_RUN = 8;
const NEAR = 64 * KiB;

type Offset = number | bigint;

/** Collects differences in order, by offset. Past its limit it merges them, so it stays small. */
export class Differences {
  readonly ranges: Difference[] = [];
  /** About how long a merged range is. */
  readonly mergedSize: bigint;
  readonly #expected: Range;
  readonly #actual: Range;
  readonly #limit: number;

  constructor(expected: Range, actual: Range, limit: number) {
    this.#expected = expected;
    this.#actual = actual;
    this.#limit = limit;
    this.mergedSize = maxBigInt(expected.size, actual.size) / MERGED_RANGES + 1n;
  }

  get full(): boolean {
    return this.ranges.length >= this.#limit;
  }

  get markedBytes(): number {
    return this.ranges.reduce((sum, range) => sum + Number(range.size), 0);
  }

  add(at: Offset, size: Offset, actualAt: Offset, actualSize: Offset, kind?: DifferenceKind): this {
    const next = difference(
      this.full ? 'several' : (kind ?? kindOf(size, actualSize)),
      { address: this.#expected.address + BigInt(at), size: BigInt(size) },
      { address: this.#actual.address + BigInt(actualAt), size: BigInt(actualSize) },
    );
    if (next.size === 0n) return this;
    const last = this.ranges.at(-1);
    if (last?.kind !== next.kind || !this.#joins(last, next)) this.ranges.push(next);
    else this.ranges[this.ranges.length - 1] = joined(last, next);
    return this;
  }

  /** Adds the differences between two runs of bytes that both lie at `offset`. */
  addChanges(tools: ByteTools, x: Uint8Array, y: Uint8Array, offset: bigint): void {
    const size = Math.min(x.length, y.length);
    for (let at = mismatch(tools, x, y); at < size;) {
      const end = this.full ? Math.min(size, at + Number(this.mergedSize)) : endOfChange(x, y, at);
      this.add(offset + BigInt(at), end - at, offset + BigInt(at), end - at);
      at = mismatch(tools, x, y, end);
    }
  }

  #joins(last: Difference, next: Difference): boolean {
    if (last.kind !== 'several') return last.address + last.expectedSize === next.address;
    const advance = next.address - last.address + (next.actualAddress - last.actualAddress);
    return advance < 2n * this.mergedSize;
  }
}

function kindOf(size: Offset, actualSize: Offset): DifferenceKind {
  if (Number(size) === 0) return 'extra';
  return Number(actualSize) === 0 ? 'missing' : 'changed';
}

function difference(kind: DifferenceKind, expected: Range, actual: Range): Difference {
  return {
    kind,
    address: expected.address,
    size: maxBigInt(expected.size, actual.size),
    expectedSize: expected.size,
    actualAddress: actual.address,
    actualSize: actual.size,
  };
}

function joined(first: Difference, last: Difference): Difference {
  const { address, actualAddress } = first;
  return difference(
    first.kind,
    { address, size: last.address + last.expectedSize - address },
    { address: actualAddress, size: last.actualAddress + last.actualSize - actualAddress },
  );
}

function endOfChange(x: Uint8Array, y: Uint8Array, start: number): number {
  const size = Math.min(x.length, y.length);
  let end = start;
  while (end < size && end - start < CHANCE_RUN && x[end] !== y[end]) end++;
  if (end - start < CHANCE_RUN) return end;
  const near = findEqualRun(x.subarray(0, end + NEAR), y, end, CHANCE_RUN);
  const agreed = near < 0 ? findEqualRun(x, y, end, LONG_RUN) : near;
  if (agreed >= 0) return agreed;
  end = size;
  while (x[end - 1] === y[end - 1]) end--;
  return end;
}
