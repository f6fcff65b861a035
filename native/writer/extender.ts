import { maxBigInt, minBigInt } from '../../core/numbers.ts';
import { MiB } from '../../core/units.ts';
import type { OsFile } from '../os/types.ts';
import { blockingCalls } from './target.ts';

const FIRST_STEP = BigInt(8 * MiB);
const LARGEST_STEP = BigInt(256 * MiB);

/** Extends a file ahead of its writes, which keeps it in few pieces, and trims it afterwards. */
export class Extender {
  readonly #file: OsFile;
  readonly #originalSize: bigint;
  readonly #expectedEnd: bigint | undefined;
  #extendedTo: bigint;
  #step = FIRST_STEP;
  #givenUp = false;

  constructor(file: OsFile, originalSize: bigint, expectedEnd: bigint | undefined) {
    this.#file = file;
    this.#originalSize = this.#extendedTo = originalSize;
    this.#expectedEnd = expectedEnd;
  }

  /** Never fails: if there is no room, the writes say so, with an exact count. */
  async cover(start: bigint, end: bigint): Promise<void> {
    if (this.#givenUp || end <= this.#extendedTo) return;
    const from = maxBigInt(start, this.#extendedTo);
    if (this.#expectedEnd !== undefined && end <= this.#expectedEnd) {
      this.#extendedTo = this.#expectedEnd;
    } else {
      this.#extendedTo = end + this.#step;
      this.#step = minBigInt(this.#step * 2n, LARGEST_STEP);
    }
    try {
      await blockingCalls.run(() => this.#file.reserve(from, this.#extendedTo - from));
    } catch {
      this.#givenUp = true;
    }
  }

  /** Cuts off what lies past both `end` and the file's original size. */
  async trim(end: bigint): Promise<void> {
    const size = maxBigInt(end, this.#originalSize);
    if (this.#extendedTo <= size) return;
    await blockingCalls.run(() => this.#file.truncate(size));
    this.#extendedTo = size;
  }
}
