import { cancelledError, Semaphore } from '../../core/async.ts';
import { MemspanError } from '../../core/errors.ts';
import { maxBigInt } from '../../core/numbers.ts';
import type { Span } from '../span.ts';
import type { WriteTarget } from './target.ts';
import { noWrites, writeAll, type WriteCounts } from './write-all.ts';

export interface WriterStats extends WriteCounts {
  /** Writes that are queued or under way. */
  pendingWrites: number;
  doneWrites: number;
  /** How long the producer has been made to wait. */
  waitedMilliseconds: number;
}

export interface QueueOptions {
  /** Writes that may be pending. */
  depth: number;
  /** Of those, how many may be in the OS at once. With 1 they land strictly in order. */
  concurrency: number;
  retryMilliseconds?: number;
  onWritten(): void;
}

interface Write {
  readonly offset: bigint | undefined;
  readonly size: number;
  readonly counts: WriteCounts;
  readonly stop: AbortController;
  /** Never rejects. */
  ended?: Promise<void>;
  error?: MemspanError;
  succeeded?: boolean;
}

/** Pending writes in the order they were made: their limit, their counters and their first error. */
export class WriteQueue {
  readonly #target: WriteTarget;
  readonly #options: QueueOptions;
  readonly #turns: Semaphore;
  /** From the oldest write that has not succeeded on. */
  readonly #writes: Write[] = [];
  /** The writes before those. */
  readonly #retired = { ...noWrites(), doneWrites: 0 };
  #retiredEnd = 0n;
  #waitedMilliseconds = 0;
  #stoppedBy: MemspanError | undefined;

  constructor(target: WriteTarget, options: QueueOptions) {
    this.#target = target;
    this.#options = options;
    this.#turns = new Semaphore(options.concurrency);
  }

  get stats(): WriterStats {
    const stats = {
      ...this.#retired,
      pendingWrites: 0,
      waitedMilliseconds: this.#waitedMilliseconds,
    };
    for (const write of this.#writes) {
      addCounts(stats, write.counts);
      if (write.succeeded) stats.doneWrites++;
      else if (!write.error) stats.pendingWrites++;
    }
    return stats;
  }

  /** The bytes that got out before the first one that has not. */
  get bytesInOrder(): number {
    return this.#retired.bytes + (this.#writes[0]?.counts.bytes ?? 0);
  }

  /** One past the furthest of those bytes, or `start` if that is further. */
  writtenEnd(start: bigint): bigint {
    const [unfinished] = this.#writes;
    const reached = unfinished?.counts.bytes ? reachedBy(unfinished) : undefined;
    return maxBigInt(start, maxBigInt(this.#retiredEnd, reached ?? 0n));
  }

  get stopped(): boolean {
    return this.#stoppedBy !== undefined;
  }

  /** Waits for room, then starts the write and holds `span` until it ends. One call at a time. */
  async add(span: Span, offset: bigint | undefined): Promise<void> {
    const write: Write = {
      offset,
      size: span.size,
      counts: noWrites(),
      stop: new AbortController(),
    };
    while (!this.stopped && this.#mustWait(write)) await this.timeWait(this.#writes[0]!.ended!);
    await this.throwIfStopped();
    const held = span.retain();
    this.#writes.push(write);
    write.ended = this.#run(write, held);
  }

  async timeWait<T>(wait: Promise<T>): Promise<T> {
    const start = performance.now();
    return wait.finally(() => (this.#waitedMilliseconds += performance.now() - start));
  }

  /** Resolves when no write is pending, whatever became of them. */
  async settled(): Promise<void> {
    await Promise.all(this.#writes.map((write) => write.ended));
  }

  /** Waits for the writes before a failed one, so that the error and its count are the earliest. */
  async throwIfStopped(): Promise<void> {
    if (!this.#stoppedBy) return;
    await this.settled();
    const [unfinished] = this.#writes;
    const earliest = unfinished?.error;
    const error = earliest && earliest.code !== 'cancelled' ? earliest : this.#stoppedBy;
    throw error.with({
      bytesWritten: this.bytesInOrder,
      offset: unfinished && reachedBy(unfinished),
    });
  }

  /** Ends all pending writes at their next call, and refuses new ones. */
  stop(reason: MemspanError = cancelledError()): void {
    this.#stopFrom(0, reason);
  }

  #stopFrom(index: number, reason: MemspanError): void {
    this.#stoppedBy ??= reason;
    for (const write of this.#writes.slice(index)) write.stop.abort();
  }

  /** Writes to the same bytes must land in the order they were made. */
  #mustWait({ offset, size }: Write): boolean {
    if (this.#writes.length >= this.#options.depth) return true;
    if (offset === undefined) return false;
    return this.#writes.some(
      (other) =>
        offset < other.offset! + BigInt(other.size) && other.offset! < offset + BigInt(size),
    );
  }

  #retire(write: Write): void {
    addCounts(this.#retired, write.counts);
    this.#retired.doneWrites++;
    this.#retiredEnd = maxBigInt(this.#retiredEnd, reachedBy(write) ?? 0n);
  }

  async #run(write: Write, span: Span): Promise<void> {
    const { offset, counts, stop } = write;
    const { retryMilliseconds } = this.#options;
    const options = { offset, counts, retryMilliseconds, signal: stop.signal };
    try {
      await this.#turns.run(async () => {
        try {
          await writeAll(this.#target, span, options);
        } catch (error) {
          // Before the turn passes on, or the next write to a pipe would follow a hole.
          this.#stopFrom(this.#writes.indexOf(write) + 1, MemspanError.from(error));
          throw error;
        }
      }, stop.signal);
      write.succeeded = true;
      while (this.#writes[0]?.succeeded) this.#retire(this.#writes.shift()!);
      this.#options.onWritten();
    } catch (error) {
      write.error = MemspanError.from(error);
      this.#stoppedBy ??= write.error;
    } finally {
      span.release();
    }
  }
}

function reachedBy({ offset, counts }: Write): bigint | undefined {
  return offset === undefined ? undefined : offset + BigInt(counts.bytes);
}

function addCounts(total: WriteCounts, part: WriteCounts): void {
  total.bytes += part.bytes;
  total.writeCalls += part.writeCalls;
  total.shortWrites += part.shortWrites;
  total.retries += part.retries;
}
