import { DEFAULT_CHUNK, DEFAULT_DEPTH } from '../../core/save/settings.ts';
import { BufferPool } from '../buffer-pool.ts';
import type { OsFile } from '../os/types.ts';
import { faultInjector } from './inject.ts';
import { withAppendGuard, withMaxWrite, withRate } from './limits.ts';
import type { Placement, WriterOptions } from './options.ts';
import { blockingCalls, fileTarget, isRefusal, overriding, type WriteTarget } from './target.ts';
import { unbufferedTarget } from './unbuffered.ts';

/** A file's `WriteTarget`, wrapped as the writer's options ask. */
export interface TargetChain {
  readonly target: WriteTarget;
  /** How many writes are worth having in the OS at once. */
  readonly concurrency: number;
  /** Fallbacks that were taken. It may grow while writing. */
  readonly notes: string[];
  cancelTransfers(): void;
  /** Closes the extra handles that were opened, and never the file itself. */
  close(): Promise<void>;
}

const REFUSED = 'The file system refuses unbuffered writes, so the page cache was used.';

export async function openTargetChain(
  file: OsFile,
  { start, appends = false }: Placement,
  options: WriterOptions,
): Promise<TargetChain> {
  const { direct, writeThrough, queued = true, depth = DEFAULT_DEPTH } = options;
  const seekable = start !== undefined;
  const notes: string[] = [];
  const opened: OsFile[] = [];
  let copies: BufferPool | undefined;

  async function reopened(unbuffered: boolean): Promise<WriteTarget> {
    const again = await file.reopen({ access: 'write', unbuffered, writeThrough });
    opened.push(again);
    return fileTarget(again, queued);
  }

  async function close(): Promise<void> {
    copies?.close();
    await Promise.all(opened.map((each) => each.close()));
  }

  let target = fileTarget(file, queued);
  // Buffered writes to one file take turns in the kernel: a second only hides our own latency.
  let concurrency = 2;
  try {
    if (!seekable && (direct || writeThrough)) {
      notes.push('Unbuffered and write-through modes do not apply to this destination.');
    }
    if (seekable && writeThrough) {
      const second = await reopened(false).catch((error: unknown) => {
        if (isRefusal(error)) return undefined;
        throw error;
      });
      target = writeThroughTarget(second, target, file);
    }
    if (seekable && direct) {
      const onRefused = (): void => void notes.push(REFUSED);
      try {
        copies = BufferPool.fitted(DEFAULT_CHUNK, DEFAULT_DEPTH, options.size);
        target = unbufferedTarget(await reopened(true), target, copies, onRefused);
        concurrency = depth;
      } catch (error) {
        if (!isRefusal(error)) throw error;
        onRefused();
      }
    }
  } catch (error) {
    await close();
    throw error;
  }

  if (seekable && appends) target = withAppendGuard(target, file, start);
  if (options.wrap) target = options.wrap(target);
  if (options.inject !== undefined) target = faultInjector(options.inject)(target);
  if (options.maxWrite) target = withMaxWrite(target, options.maxWrite);
  if (options.rate) target = withRate(target, options.rate);
  // A seeded plan of faults repeats itself only if the calls come in one order.
  const strictlyInOrder =
    !seekable || appends || !queued || options.rate !== undefined || options.inject !== undefined;
  return {
    target,
    concurrency: strictlyInOrder ? 1 : concurrency,
    notes,
    cancelTransfers: () => [file, ...opened].forEach((each) => each.cancelTransfers()),
    close,
  };
}

/** Writes to `opened`, or where that is refused, to `plain` with a flush after each write. */
function writeThroughTarget(
  opened: WriteTarget | undefined,
  plain: WriteTarget,
  file: OsFile,
): WriteTarget {
  let usable = opened;
  return overriding(plain, {
    async write(request) {
      try {
        if (usable) return await usable.write(request);
      } catch (error) {
        if (!isRefusal(error)) throw error;
        usable = undefined;
      }
      const count = await plain.write(request);
      await blockingCalls.run(() => file.flush());
      return count;
    },
  });
}
