import { appendRange, firstEndingAfter, rangeEnd, type Range } from '../memory/range.ts';
import { flatRegions, regionsWithin, type Region } from '../memory/source.ts';
import type { Difference } from './result.ts';

/** What stands at one position. A side that has no byte there has no address. */
export interface Column {
  expected: bigint | undefined;
  actual: bigint | undefined;
}

/** Positions in a side-by-side view of the two sides, with blanks for what one of them lacks. */
export class Alignment {
  /** The positions of each difference. */
  readonly places: Range[] = [];
  readonly size: bigint;
  readonly #expected: Range;
  readonly #actual: Range;
  readonly #differences: readonly Difference[];

  constructor(expected: Range, actual: Range, differences: readonly Difference[]) {
    this.#expected = expected;
    this.#actual = actual;
    this.#differences = differences;
    let room = 0n;
    for (const { address, size, expectedSize } of differences) {
      this.places.push({ address: address - expected.address + room, size });
      room += size - expectedSize;
    }
    this.size = expected.size + room;
  }

  at(position: bigint): Column {
    if (position >= this.size) return { expected: undefined, actual: undefined };
    const index = firstEndingAfter(this.places, position);
    const [place, next] = [this.places[index], this.#differences[index]];
    // Equal bytes are counted back from the next difference, or from the ends.
    const offset = position - (place?.address ?? this.size);
    const expected = (next?.address ?? rangeEnd(this.#expected)) + offset;
    const actual = (next?.actualAddress ?? rangeEnd(this.#actual)) + offset;
    if (!next || offset < 0n) return { expected, actual };
    return {
      expected: offset < next.expectedSize ? expected : undefined,
      actual: offset < next.actualSize ? actual : undefined,
    };
  }

  /** The positions to show. Sides with gaps are never shifted, so their offsets are positions. */
  regions(expected: readonly Region[], actual: readonly Region[]): Region[] {
    const readable = (regions: readonly Region[], range: Range): Range[] =>
      regionsWithin(regions, range)
        .filter((region) => region.readable)
        .map(({ address, size }) => ({ address: address - range.address, size }));
    const parts = [...readable(expected, this.#expected), ...readable(actual, this.#actual)];
    const merged: Range[] = [];
    for (const part of parts.sort((a, b) => Number(a.address - b.address)))
      appendRange(merged, part);
    if (merged.length <= 1) return flatRegions(this.size);
    return merged.map((range) => ({ ...range, readable: true }));
  }
}
