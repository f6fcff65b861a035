import { Semaphore } from '../core/async.ts';
import { MemspanError } from '../core/errors.ts';
import type { ByteStream } from '../core/memory/stream.ts';
import { RECEIPT_SUFFIX, type SaveResult } from '../core/save/result.ts';
import { formatSize, KiB, MiB } from '../core/units.ts';
import {
  os,
  overriding,
  ReceiptError,
  saveContent,
  withReceipt,
  type Content,
  type Saved,
  type SaveOptions,
  type WriteTarget,
} from '../engine/facade.ts';
import type { Instance } from './config/schema.ts';
import type { Metrics } from './metrics.ts';

interface Share {
  chunk: number;
  depth: number;
}

/**
 * A quarter of the buffer pool is in large shares, for a few fast senders. The rest is in small
 * shares, for many.
 */
const LARGE: Share = { chunk: MiB, depth: 3 };
const SMALL: Share = { chunk: 64 * KiB, depth: 2 };

const sizeOf = ({ chunk, depth }: Share): number => chunk * (depth + 1);

/** Saves what peers send, within the limits on a buffer's size and on the buffer pool. */
export class Receiver {
  readonly #limit: number;
  readonly #metrics: Metrics;
  readonly #signal: AbortSignal;
  readonly #small: Semaphore;
  #largeFree: number;

  constructor({ poolSize, maxBufferSize }: Instance, metrics: Metrics, signal: AbortSignal) {
    this.#limit = maxBufferSize;
    this.#metrics = metrics;
    this.#signal = signal;
    this.#largeFree = Math.floor(poolSize / 4 / sizeOf(LARGE));
    const rest = poolSize - this.#largeFree * sizeOf(LARGE);
    this.#small = new Semaphore(Math.floor(rest / sizeOf(SMALL)));
    metrics.poolSize.set(poolSize);
  }

  checkSize(size: number | bigint): void {
    if (size <= this.#limit) return;
    throw new MemspanError(
      'too-large',
      `The buffer has at least ${formatSize(size)}, and the agent takes ${formatSize(this.#limit)}.`,
    );
  }

  /** Nothing is read from the sender until it has a share of the pool. */
  async save(
    content: Content,
    path: string,
    { receipt, ...settings }: Pick<SaveOptions, 'force' | 'preallocate'> & { receipt?: boolean },
  ): Promise<SaveResult> {
    this.checkSize(content.stream.size ?? 0);
    const options: SaveOptions = {
      ...settings,
      resumable: false,
      signal: this.#signal,
      wrap: (to) => this.#watched(to),
    };
    const limited = { ...content, stream: this.#counted(content.stream) };
    const saveIt = async (): Promise<Saved> => ({
      content,
      result: await this.#withShare(content.stream.size, (share) =>
        saveContent(limited, path, { ...options, ...share }),
      ),
    });
    const replaces = receipt && (await os.status(path, { followLinks: false })) !== undefined;
    const result = receipt
      ? await withReceipt(path + RECEIPT_SUFFIX, path, options, saveIt).catch((error: unknown) =>
          settleWithoutReceipt(error, replaces),
        )
      : (await saveIt()).result;
    this.#metrics.receivedBuffers.inc();
    return result;
  }

  async #withShare<T>(size: number | undefined, work: (share: Share) => Promise<T>): Promise<T> {
    const { poolUsed, poolWaiting } = this.#metrics;
    const lend = (share: Share): Promise<T> => {
      poolUsed.inc(sizeOf(share));
      return work(share).finally(() => poolUsed.dec(sizeOf(share)));
    };
    if (this.#largeFree > 0 && (size ?? Infinity) > sizeOf(SMALL)) {
      this.#largeFree--;
      return lend(LARGE).finally(() => this.#largeFree++);
    }
    poolWaiting.inc();
    return this.#small.run(() => {
      poolWaiting.dec();
      return lend(SMALL);
    });
  }

  #counted(stream: ByteStream): ByteStream {
    let total = 0;
    return {
      size: stream.size,
      read: async (into) => {
        const count = await stream.read(into);
        this.#metrics.receivedBytes.inc(count);
        this.checkSize((total += count));
        return count;
      },
    };
  }

  #watched(target: WriteTarget): WriteTarget {
    const { pendingWrites } = this.#metrics;
    return overriding(target, {
      async write(request) {
        pendingWrites.inc();
        try {
          return await target.write(request);
        } finally {
          pendingWrites.dec();
        }
      },
    });
  }
}

/**
 * After a receipt has failed: deletes a new file and fails, so that the sender sends again. A file
 * that replaced another stays, with a note.
 */
async function settleWithoutReceipt(error: unknown, replaced = false): Promise<SaveResult> {
  if (!(error instanceof ReceiptError)) throw error;
  const { result } = error;
  if (!replaced) await os.remove(result.output).catch(() => {});
  if (await os.status(result.output, { followLinks: false })) {
    return { ...result, notes: [...result.notes, error.message] };
  }
  const reason = MemspanError.from(error.cause).message;
  const message = `${result.output} was not kept, for want of its receipt. ${reason}`;
  throw error.with({ message, bytesWritten: 0 });
}
