import { firstEndingAfter, rangeBetween, rangeEnd, type Range } from '../../core/memory/range.ts';
import { extentOf, type Region } from '../../core/memory/source.ts';
import { maxBigInt, minBigInt } from '../../core/numbers.ts';

/** A hole of up to a page shows as `??`. A longer one is folded into one row. */
const LONGEST_UNFOLDED_HOLE = 4096n;
/** Of a long region that cannot be read, only the two ends get rows. */
const LONGEST_UNFOLDED_UNREADABLE = 65_536n;
const UNREADABLE_END = 64n;

/** Whole rows that follow one another, and the index of the first. */
interface Run extends Range {
  size: bigint;
  readonly firstRow: bigint;
}

export interface Row extends Range {
  readonly kind: 'bytes' | 'fold';
}

/** Numbers the rows of a sparse address space. Rows start at `origin` plus multiples of their size. */
export class RowLayout {
  readonly regions: readonly Region[];
  readonly bytesPerRow: number;
  readonly extent: Range;
  readonly rowCount: bigint;
  readonly #step: bigint;
  readonly #runs: Run[] = [];

  constructor(regions: readonly Region[], bytesPerRow: number, origin = 0n) {
    this.regions = regions;
    this.bytesPerRow = bytesPerRow;
    this.extent = extentOf(regions);
    const step = (this.#step = BigInt(bytesPerRow));
    const rowStart = (address: bigint): bigint =>
      address - ((((address - origin) % step) + step) % step);
    const add = (from: bigint, to: bigint): void =>
      this.#add(rowStart(from), rowStart(to - 1n) + step);
    for (const { address, size, readable } of regions) {
      const end = address + size;
      if (readable || size <= LONGEST_UNFOLDED_UNREADABLE) {
        add(address, end);
      } else {
        add(address, address + UNREADABLE_END);
        add(end - UNREADABLE_END, end);
      }
    }
    const last = this.#runs.at(-1);
    this.rowCount = last ? last.firstRow + last.size / step : 0n;
  }

  /** The row of an address, or the nearest row to one outside the source. */
  rowOf(address: bigint): bigint {
    const run = this.#runs[firstEndingAfter(this.#runs, address)];
    if (!run) return maxBigInt(0n, this.rowCount - 1n);
    if (address < run.address) return maxBigInt(0n, run.firstRow - 1n);
    return run.firstRow + (address - run.address) / this.#step;
  }

  /** `index` must be below `rowCount`. */
  row(index: bigint): Row {
    let low = 0;
    for (let high = this.#runs.length - 1; low < high;) {
      const middle = (low + high + 1) >>> 1;
      if (this.#runs[middle]!.firstRow <= index) low = middle;
      else high = middle - 1;
    }
    const run = this.#runs[low]!;
    const address = run.address + (index - run.firstRow) * this.#step;
    if (address < rangeEnd(run)) return { kind: 'bytes', address, size: this.#step };
    return { kind: 'fold', ...rangeBetween(address, this.#runs[low + 1]!.address) };
  }

  clampRow(index: bigint): bigint {
    return maxBigInt(0n, minBigInt(index, this.rowCount - 1n));
  }

  /** The nearest address that the source spans. */
  clamp(address: bigint): bigint {
    return maxBigInt(this.extent.address, minBigInt(address, rangeEnd(this.extent) - 1n));
  }

  /** How far down the rows an address lies, from 0 to 1. */
  fractionOf(address: bigint): number {
    return Number(this.rowOf(address)) / Math.max(1, Number(this.rowCount));
  }

  /** The inverse of `fractionOf`: the first address of the row at that fraction. */
  addressAt(fraction: number): bigint {
    return this.clamp(this.row(this.clampRow(scale(this.rowCount, fraction))).address);
  }

  #add(start: bigint, end: bigint): void {
    const last = this.#runs.at(-1);
    if (last && start - rangeEnd(last) <= LONGEST_UNFOLDED_HOLE) {
      last.size = end - last.address;
    } else {
      const firstRow = last ? last.firstRow + last.size / this.#step + 1n : 0n;
      this.#runs.push({ address: start, size: end - start, firstRow });
    }
  }
}

/** `count` times a fraction, exact at 0 and 1 however large the count. */
export function scale(count: bigint, fraction: number): bigint {
  const share = BigInt(Math.round(Math.min(1, Math.max(0, fraction)) * 2 ** 48));
  return (count * share + (1n << 47n)) >> 48n;
}
