import { MemspanError } from '../core/errors.ts';
import { KiB, MiB } from '../core/units.ts';
import { addressOf, alignedBytes } from './ffi.ts';
import { os } from './os/index.ts';
import { SECTOR } from './os/types.ts';
import { Span } from './span.ts';

/**
 * Shared, so that a worker reads it with no copy, and aligned: unbuffered transfers need that, and on
 * some processors the kernel copies into aligned memory several times faster.
 */
export interface PoolBuffer {
  readonly bytes: Uint8Array;
  /** The buffer goes back to its pool when this, and every hold taken from it, is released. */
  readonly span: Span;
}

const LARGE_PAGE = 2 * MiB;
const SPARE_LIMIT = 48 * MiB;

/** What all open pools aim to stay within, and the smallest buffer that is still worth a call. */
const BUDGET = 128 * MiB;
const SMALLEST_FITTED = 64 * KiB;

/** The most that the open pools may come to take. */
let promised = 0;

/** Shared memory puts no pressure on the collector, so it is reused rather than left to pile up. */
const spare: Uint8Array[] = [];

function obtain(size: number): Uint8Array {
  const index = spare.findIndex((bytes) => bytes.length === size);
  if (index >= 0) return spare.splice(index, 1)[0]!;
  const bytes = alignedBytes(size, size >= LARGE_PAGE ? LARGE_PAGE : SECTOR, SharedArrayBuffer);
  if (size >= LARGE_PAGE) os.preferLargePages(addressOf(bytes), size);
  return bytes;
}

function keepSpare(bytes: Uint8Array): void {
  spare.push(bytes);
  let total = spare.reduce((sum, { buffer }) => sum + buffer.byteLength, 0);
  while (total > SPARE_LIMIT) total -= spare.shift()!.buffer.byteLength;
}

/** At most `count` buffers of `size` bytes, made as needed. A buffer holds old bytes when taken. */
export class BufferPool {
  readonly size: number;
  readonly #count: number;
  readonly #idle: Uint8Array[] = [];
  readonly #waiting: ((bytes: Uint8Array | undefined) => void)[] = [];
  #made = 0;
  #closed = false;

  constructor(size: number, count: number) {
    this.size = size;
    this.#count = count;
    promised += size * count;
  }

  /**
   * A pool whose buffers are smaller than `size` if `total` bytes need no more, or if other pools
   * have most of the budget. So many jobs at once take little memory, and none waits for another.
   * The size is a multiple of `SECTOR` if `size` is.
   */
  static fitted(size: number, count: number, total = Infinity): BufferPool {
    const share = (BUDGET - promised) / 4 / count;
    let fitted = SMALLEST_FITTED;
    while (fitted < Math.min(size, total) && 2 * fitted <= share) fitted *= 2;
    return new BufferPool(Math.min(fitted, size), count);
  }

  get inUse(): number {
    return this.#made - this.#idle.length;
  }

  /** Waits while all buffers are in use. Closing the pool ends that wait with an error. */
  async take(): Promise<PoolBuffer> {
    let bytes = this.#idle.pop();
    if (!bytes && this.#made < this.#count) {
      bytes = obtain(this.size);
      this.#made++;
    }
    const taken =
      bytes ?? (await new Promise<Uint8Array | undefined>((give) => this.#waiting.push(give)));
    if (!taken) throw new MemspanError('released', 'The pool of buffers has been closed.');
    return { bytes: taken, span: Span.of(taken, () => this.#giveBack(taken)) };
  }

  /** Lends a buffer for the time of `work`, which may take holds that outlast it. */
  async lend<T>(work: (buffer: PoolBuffer) => Promise<T>): Promise<T> {
    const buffer = await this.take();
    try {
      return await work(buffer);
    } finally {
      buffer.span.release();
    }
  }

  /** Lets other pools have the buffers, as each comes back. */
  close(): void {
    if (!this.#closed) promised -= this.size * this.#count;
    this.#closed = true;
    for (const waiter of this.#waiting.splice(0)) waiter(undefined);
    for (const bytes of this.#idle.splice(0)) this.#giveBack(bytes);
  }

  #giveBack(bytes: Uint8Array): void {
    const waiter = this.#waiting.shift();
    if (waiter) {
      waiter(bytes);
    } else if (this.#closed) {
      this.#made--;
      keepSpare(bytes);
    } else {
      this.#idle.push(bytes);
    }
  }
}
