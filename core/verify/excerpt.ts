import { rangeContains, rangeEnd, type Range } from '../memory/range.ts';
import { maxBigInt, minBigInt } from '../numbers.ts';
import { ROW_BYTES } from '../print/hex-dump.ts';
import type { Side } from './reader.ts';
import type { Difference } from './result.ts';

const ROWS = 3;
const MOST_EXCERPTS = 8;

export interface ExcerptRow {
  address: bigint;
  /** A value of null could not be read. */
  cells: { value: number | null; marked: boolean }[];
}

/** The bytes around a difference, on each side. */
export interface Excerpt {
  expected: ExcerptRow[];
  actual: ExcerptRow[];
}

export async function excerptsOf(
  expected: Side,
  actual: Side,
  ranges: readonly Difference[],
): Promise<Excerpt[]> {
  const expectedMarks = ranges.map(({ address, expectedSize: size }) => ({ address, size }));
  const actualMarks = ranges.map(({ actualAddress: address, actualSize: size }) => ({
    address,
    size,
  }));
  const row = BigInt(ROW_BYTES);
  const excerpts: Excerpt[] = [];
  let shownUpTo = -1n;
  for (const { address, actualAddress } of ranges) {
    if (address < shownUpTo) continue;
    // Show as many bytes before the difference on each side, so that it falls in the same column.
    const lead = ((address - expected.range.address) % row) + row;
    const before = minBigInt(lead, address - expected.range.address);
    excerpts.push({
      expected: await rowsOf(expected, address - before, expectedMarks),
      actual: await rowsOf(actual, actualAddress - before, actualMarks),
    });
    if (excerpts.length === MOST_EXCERPTS) break;
    shownUpTo = address - before + BigInt(ROWS) * row;
  }
  return excerpts;
}

async function rowsOf(
  { source, range }: Side,
  from: bigint,
  marks: Range[],
): Promise<ExcerptRow[]> {
  const start = maxBigInt(from, range.address);
  const size = Number(minBigInt(rangeEnd(range) - start, BigInt(ROWS * ROW_BYTES)));
  if (size <= 0) return [];
  const bytes = new Uint8Array(size);
  const gaps = await source.read(start, bytes);
  const near = marks.filter(
    (mark) => mark.address < start + BigInt(size) && rangeEnd(mark) > start,
  );
  const cells = Array.from(bytes, (value, index) => {
    const covers = (each: Range): boolean => rangeContains(each, start + BigInt(index));
    return { value: gaps.some(covers) ? null : value, marked: near.some(covers) };
  });
  return Array.from({ length: Math.ceil(size / ROW_BYTES) }, (_, row) => ({
    address: start + BigInt(row * ROW_BYTES),
    cells: cells.slice(row * ROW_BYTES, (row + 1) * ROW_BYTES),
  }));
}
