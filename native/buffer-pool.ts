import { throwIfCancelled } from '../core/async.ts';
import { MemspanError } from '../core/errors.ts';
import type { ByteStream } from '../core/memory/stream.ts';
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
/**
 * How many spare bytes are kept while fitted pools are open, since dropped buffers would soon be
 * allocated again.
 */
const BUSY_SPARE_LIMIT = 192 * MiB;

/** A tier of fitted pools: how many may be open at once, and the most bytes that each may have. */
interface Tier {
  readonly pools: number;
  readonly size: number;
  readonly count: number;
  inUse: number;
}

/** The last has two buffers, for one to be filled while the other is in use. */
const TIERS: readonly Tier[] = [
  { pools: 3, size: Infinity, count: Infinity, inUse: 0 },
  { pools: 12, size: 512 * KiB, count: 4, inUse: 0 },
  { pools: Infinity, size: 64 * KiB, count: 2, inUse: 0 },
];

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
  const limit = TIERS.some(({ inUse }) => inUse > 0) ? BUSY_SPARE_LIMIT : SPARE_LIMIT;
  let total = spare.reduce((sum, { buffer }) => sum + buffer.byteLength, 0);
  while (total > limit) total -= spare.shift()!.buffer.byteLength;
}

/** At most `count` buffers of `size` bytes, made as needed. A buffer holds old bytes when taken. */
export class BufferPool {
  readonly size: number;
  readonly #count: number;
  readonly #idle: Uint8Array[] = [];
  readonly #waiting: ((bytes: Uint8Array | undefined) => void)[] = [];
  #made = 0;
  #closed = false;
  #tier: Tier | undefined;

  constructor(size: number, count: number) {
    this.size = size;
    this.#count = count;
  }

  /**
   * A pool that is smaller than asked if `total` bytes need no more, or if many pools are
   * open. Many jobs at once then take little memory, and none waits for another.
   * Jobs that `canStall` get only a third of the large pools.
   * The size is a multiple of `SECTOR` if `size` is.
   */
  static fitted(size: number, count: number, total = Infinity, canStall = false): BufferPool {
    const tier = TIERS.find(
      ({ pools, inUse }, index) =>
        inUse < (canStall ? pools / 3 : pools) && total > (TIERS[index + 1]?.size ?? -1),
    )!;
    const pool = new BufferPool(Math.min(size, tier.size), Math.min(count, tier.count));
    pool.#tier = tier;
    tier.inUse++;
    return pool;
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
    this.#closed = true;
    for (const waiter of this.#waiting.splice(0)) waiter(undefined);
    for (const bytes of this.#idle.splice(0)) this.#giveBack(bytes);
    this.#leaveTierIfEmpty();
  }

  #leaveTierIfEmpty(): void {
    if (!this.#tier || this.#made > 0) return;
    this.#tier.inUse--;
    this.#tier = undefined;
  }

  #giveBack(bytes: Uint8Array): void {
    const waiter = this.#waiting.shift();
    if (waiter) {
      waiter(bytes);
    } else if (this.#closed) {
      this.#made--;
      this.#leaveTierIfEmpty();
      keepSpare(bytes);
    } else {
      this.#idle.push(bytes);
    }
  }
}

/** A pool, or a writer that lends its own. */
export type Buffers = { take(): Promise<PoolBuffer> };

/**
 * Reads a stream to its end into pool buffers, and yields the filled part of each. A chunk goes back
 * to its pool when the loop goes on, unless a hold was taken on its span.
 */
export async function* chunksOf(
  stream: Pick<ByteStream, 'read'>,
  pool: Buffers,
  signal: AbortSignal | undefined,
): AsyncGenerator<PoolBuffer> {
  for (;;) {
    const { bytes, span } = await pool.take();
    try {
      throwIfCancelled(signal);
      const count = await stream.read(bytes);
      if (count === 0) return;
      yield { bytes: bytes.subarray(0, count), span: span.slice(0, count) };
    } finally {
      span.release();
    }
  }
}
