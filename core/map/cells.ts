import { firstEndingAfter, rangeEnd, totalSize, type Range } from '../memory/range.ts';
import { readableRuns, type Region } from '../memory/source.ts';
import { maxBigInt } from '../numbers.ts';

const CELL_COUNT = 512;
/** The entropy of fewer bytes than this means little. */
const SMALLEST_CELL = 256n;

/** A cell's bytes in a map: entropy, zeros and text from 0 to 255, then 1 if any of it was read. */
export const CELL_BYTES = 4;

/** The readable bytes of a source laid end to end, and cut into equal cells. */
export class MapCells {
  readonly size: bigint;
  readonly count: number;
  readonly #runs: readonly Range[];
  /** The same runs, each at its offset among the readable bytes. */
  readonly #packed: Range[] = [];

  constructor(regions: readonly Region[]) {
    this.#runs = readableRuns(regions);
    this.size = totalSize(this.#runs);
    this.count = Math.min(CELL_COUNT, Math.ceil(Number(this.size) / Number(SMALLEST_CELL)));
    let address = 0n;
    for (const { size } of this.#runs) {
      this.#packed.push({ address, size });
      address += size;
    }
  }

  /** The offset at which a cell starts. */
  start(cell: number): bigint {
    return (this.size * BigInt(cell)) / BigInt(this.count);
  }

  /** From an offset below `size` to the end of its run, by address. */
  runFrom(offset: bigint): Range {
    const index = firstEndingAfter(this.#packed, offset);
    const packed = this.#packed[index]!;
    const address = this.#runs[index]!.address + offset - packed.address;
    return { address, size: rangeEnd(packed) - offset };
  }

  holds(address: bigint): boolean {
    const run = this.#runs[firstEndingAfter(this.#runs, address)];
    return run !== undefined && run.address <= address;
  }

  /** The cell of an address, or of the next one that can be read. There must be a cell. */
  cellOf(address: bigint): number {
    const index = firstEndingAfter(this.#runs, address);
    const run = this.#runs[index];
    if (!run) return this.count - 1;
    const offset = this.#packed[index]!.address + maxBigInt(0n, address - run.address);
    return Number(((offset + 1n) * BigInt(this.count) - 1n) / this.size);
  }
}
