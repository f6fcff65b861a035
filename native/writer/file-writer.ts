// A `FileWriter` cuts what it is given into chunks and queues them (write-queue.ts). Each chunk
// goes through the write loop (write-all.ts) to a `WriteTarget`: the OS call, wrapped for
// unbuffered writes, limits and injected faults (target-chain.ts). The file is extended ahead of
// the writes and flushed behind them.
import { Writable } from 'node:stream';
import { Semaphore, throwIfCancelled } from '../../core/async.ts';
import { assertIntact, bytesOf, type BufferLike } from '../../core/buffers.ts';
import { MemspanError } from '../../core/errors.ts';
import { maxBigInt, toSafeNumber } from '../../core/numbers.ts';
import { DEFAULT_CHUNK, DEFAULT_DEPTH } from '../../core/save/settings.ts';
import { BufferPool, type PoolBuffer } from '../buffer-pool.ts';
import { os } from '../os/index.ts';
import type { OsFile } from '../os/types.ts';
import type { Span } from '../span.ts';
import { Extender } from './extender.ts';
import { Flusher } from './flusher.ts';
import { openPath, type OpenMode } from './open-path.ts';
import { checkWriterOptions, type Placement, type WriterOptions } from './options.ts';
import { openTargetChain, type TargetChain } from './target-chain.ts';
import { retainAsSpan } from './write-all.ts';
import { WriteQueue, type WriterStats } from './write-queue.ts';

/**
 * Queued writes to one file, pipe or device, in place. For an atomic, verified result use `save`.
 * The first error stops all later writes, and every later call rejects with it.
 */
export class FileWriter {
  readonly #options: WriterOptions;
  readonly #placement: Placement;
  readonly #chain: TargetChain;
  readonly #queue: WriteQueue;
  readonly #pool: BufferPool;
  readonly #extender: Extender | undefined;
  readonly #flusher: Flusher | undefined;
  /** Calls take effect in the order they were made, awaited or not. */
  readonly #inOrder = new Semaphore(1);
  readonly #onAbort = (): void => void this.cancel();
  /** One past the furthest byte that was queued. */
  #end: bigint | undefined;
  #closed: Promise<WriterStats> | undefined;

  private constructor(parts: {
    options: WriterOptions;
    placement: Placement;
    chain: TargetChain;
    extender?: Extender;
    flusher?: Flusher;
  }) {
    const { chunk = DEFAULT_CHUNK, depth = DEFAULT_DEPTH, ...options } = parts.options;
    this.#options = parts.options;
    this.#placement = parts.placement;
    this.#chain = parts.chain;
    this.#extender = parts.extender;
    this.#flusher = parts.flusher;
    this.#end = parts.placement.start;
    const canStall = options.rate !== undefined || parts.placement.start === undefined;
    // One more than can be pending, for the producer to fill meanwhile.
    this.#pool =
      parts.placement.fitsChunk && parts.options.chunk === undefined
        ? BufferPool.fitted(chunk, depth + 1, options.size, canStall)
        : new BufferPool(chunk, depth + 1);
    this.#queue = new WriteQueue(parts.chain.target, {
      depth,
      concurrency: parts.chain.concurrency,
      retryMilliseconds: options.retryMilliseconds,
      onWritten: () => {
        if (!options.direct && !options.writeThrough) this.#flusher?.keepUp(this.bytesInOrder);
        options.onProgress?.(this.stats);
      },
    });
    if (options.signal?.aborted) this.#onAbort();
    else options.signal?.addEventListener('abort', this.#onAbort);
  }

  /** A file that this creates is private to its owner. `mode` is `replace` unless given. */
  static async open(
    path: string,
    options: WriterOptions & { mode?: OpenMode } = {},
  ): Promise<FileWriter> {
    checkWriterOptions(options);
    throwIfCancelled(options.signal);
    const { file, start } = await openPath(path, options.mode ?? 'replace', options.signal);
    const placement = { start, appends: options.mode === 'append', release: () => file.close() };
    try {
      return await FileWriter.over(file, placement, options);
    } catch (error) {
      await file.close();
      throw error;
    }
  }

  /**
   * Writes to an open descriptor, or a Windows HANDLE given as a bigint, from its position on. It
   * stays open, with its position after what was written.
   */
  static async from(descriptor: number | bigint, options: WriterOptions = {}): Promise<FileWriter> {
    const file = os.borrow(descriptor);
    const { kind } = await file.status();
    const start = kind === 'file' || kind === 'disk' ? file.position() : undefined;
    const release = (end: bigint | undefined): void => {
      if (end !== undefined) file.setPosition(end);
    };
    return FileWriter.over(file, { start, release }, options);
  }

  /** @internal For callers that open the file themselves. */
  static async over(
    file: OsFile,
    placement: Placement,
    options: WriterOptions,
  ): Promise<FileWriter> {
    checkWriterOptions(options);
    const { start, appends } = placement;
    const { kind, size } = await file.status();
    // A kill would leave padding behind, so a file that holds data is extended only if asked.
    const extend =
      kind === 'file' && start !== undefined && !appends && (options.preallocate ?? size === 0n);
    const expectedEnd =
      options.size === undefined ? undefined : (start ?? 0n) + BigInt(options.size);
    return new FileWriter({
      options,
      placement,
      chain: await openTargetChain(file, placement, options),
      extender: extend ? new Extender(file, size, expectedEnd) : undefined,
      flusher: kind === 'file' || kind === 'disk' ? new Flusher(file) : undefined,
    });
  }

  get stats(): WriterStats {
    return this.#queue.stats;
  }

  /** The bytes that got out before the first one that has not. */
  get bytesInOrder(): number {
    return this.#queue.bytesInOrder;
  }

  /** Sentences on fallbacks that were taken, such as a refused unbuffered mode. */
  get notes(): readonly string[] {
    return this.#chain.notes;
  }

  /**
   * Queues `data` at `offset` or else after the furthest byte so far. Resolves when
   * its last part is queued. The span may be released at once; its bytes must stay as they are
   * until `drain`, `flush` or `close` has resolved.
   */
  async write(data: Span | BufferLike, offset?: bigint | number): Promise<void> {
    this.#assertOpen();
    const at = offset === undefined ? undefined : BigInt(toSafeNumber(offset, 'The offset'));
    if (at !== undefined && this.#end === undefined) {
      throw new MemspanError('unsupported', 'This destination cannot be written at an offset.');
    }
    const span = retainAsSpan(data);
    try {
      await this.#inOrder.run(() => this.#enqueue(span, at ?? this.#end));
    } catch (error) {
      // A buffer that went away while it was being queued leaves a hole, as a failed write does.
      this.#queue.stop(MemspanError.from(error));
      await this.#queue.throwIfStopped();
    } finally {
      span.release();
    }
  }

  /** An aligned buffer of `chunk` bytes to fill and `commit`. Waits while all are in use. */
  async take(): Promise<PoolBuffer> {
    this.#assertOpen();
    await this.#queue.throwIfStopped();
    try {
      return await this.#queue.timeWait(this.#pool.take());
    } catch (error) {
      await this.#queue.throwIfStopped();
      throw error;
    }
  }

  /** Queues the first `size` bytes of a taken buffer, as `write` does, and takes the buffer back. */
  async commit(buffer: PoolBuffer, size?: number, offset?: bigint | number): Promise<void> {
    try {
      await this.write(buffer.span.slice(0, size), offset);
    } finally {
      buffer.span.release();
    }
  }

  /** Waits for the last write. */
  async drain(): Promise<void> {
    await this.#inOrder.run(() => this.#queue.settled());
    await this.#queue.throwIfStopped();
  }

  /** Waits for the last write, and until the device has it all. */
  async flush(): Promise<void> {
    this.#assertOpen();
    await this.drain();
    try {
      await this.#flusher?.flush();
    } catch (error) {
      this.#queue.stop(MemspanError.from(error));
      await this.#queue.throwIfStopped();
    }
  }

  /** Waits for the last write, trims the file, flushes it unless told not to, and lets go of it. */
  close({ flush = true }: { flush?: boolean } = {}): Promise<WriterStats> {
    return (this.#closed ??= this.#finish(flush));
  }

  /** Drops what is queued, ends what is under way, and closes without flushing. Never rejects. */
  async cancel(): Promise<void> {
    this.#queue.stop();
    if (this.stats.pendingWrites > 0) this.#chain.cancelTransfers();
    await this.close({ flush: false }).catch(() => {});
  }

  /** A Node stream that appends to this writer, and closes it at its end. */
  createWritable(): Writable {
    return writableOver(this);
  }

  async #enqueue(span: Span, start: bigint | undefined): Promise<void> {
    await this.#queue.throwIfStopped();
    for (let done = 0; done < span.size; done += this.#pool.size) {
      const part = span.slice(done, Math.min(this.#pool.size, span.size - done));
      const offset = start === undefined ? undefined : start + BigInt(done);
      if (offset !== undefined) await this.#extender?.cover(offset, offset + BigInt(part.size));
      await this.#queue.add(part, offset);
      if (offset !== undefined) this.#end = maxBigInt(this.#end!, offset + BigInt(part.size));
      if (this.#options.queued === false) await this.#queue.settled();
    }
    await this.#queue.throwIfStopped();
  }

  async #finish(flush: boolean): Promise<WriterStats> {
    const failures: unknown[] = [];
    const attempt = async (step: () => Promise<void> | void): Promise<void> => {
      try {
        await step();
      } catch (error) {
        failures.push(error);
      }
    };
    await attempt(() => this.drain());
    const end =
      this.#end === undefined ? undefined : this.#queue.writtenEnd(this.#placement.start!);
    if (end !== undefined) await attempt(() => this.#extender?.trim(end));
    await attempt(() =>
      flush && !failures.length ? this.#flusher?.flush() : this.#flusher?.check(),
    );
    await attempt(() => this.#chain.close());
    await attempt(() => this.#placement.release?.(end));
    this.#pool.close();
    this.#options.signal?.removeEventListener('abort', this.#onAbort);
    if (failures.length === 0) return this.stats;
    throw MemspanError.from(failures[0]).with({ bytesWritten: this.bytesInOrder });
  }

  #assertOpen(): void {
    // A stopped writer goes on to give the reason why it stopped.
    if (this.#closed && !this.#queue.stopped) {
      throw new MemspanError('released', 'The writer has been closed.');
    }
  }
}

/** Ending the stream closes the writer; destroying it before that cancels the writer. */
function writableOver(writer: FileWriter): Writable {
  /** A stream's producer may reuse a chunk once it is called back, so the bytes are copied. */
  async function copyIn(chunks: Uint8Array[]): Promise<void> {
    const intact = chunks.map(bytesOf);
    let buffer = await writer.take();
    let filled = 0;
    try {
      for (const chunk of intact) {
        assertIntact(chunk);
        for (let done = 0, { length } = chunk; done < length;) {
          if (filled === buffer.bytes.length) {
            await writer.commit(buffer);
            buffer = await writer.take();
            filled = 0;
            assertIntact(chunk);
          }
          const part = chunk.subarray(done, done + buffer.bytes.length - filled);
          buffer.bytes.set(part, filled);
          filled += part.length;
          done += part.length;
        }
      }
      await writer.commit(buffer, filled);
    } finally {
      buffer.span.release();
    }
  }

  return new Writable({
    writev: (chunks, done) =>
      void copyIn(chunks.map(({ chunk }) => chunk as Uint8Array)).then(() => done(), done),
    final: (done) => void writer.close().then(() => done(), done),
    destroy: (error, done) => void writer.cancel().then(() => done(error)),
  });
}
