import { Semaphore } from '../../core/async.ts';
import { hasCode } from '../../core/errors.ts';
import { waitUntilReady } from '../os/read.ts';
import type { OsFile } from '../os/types.ts';

const POOL_THREADS = Number.parseInt(process.env.UV_THREADPOOL_SIZE ?? '', 10) || 4;

/** Half of the calls that may be pending in koffi. */
const MOST_CALLS = 64;

/**
 * Every call that may wait on a destination, in every job, takes a slot here. Such calls share
 * libuv's pool with all reads, so one thread is always left over: the view never queues behind a
 * slow disk.
 */
export const blockingCalls = new Semaphore(Math.min(Math.max(1, POOL_THREADS - 1), MOST_CALLS));

export interface WriteRequest {
  readonly address: bigint;
  readonly size: number;
  /** Undefined for the current position, as on a pipe. */
  readonly offset: bigint | undefined;
  readonly signal?: AbortSignal;
}

/** The OS call under the write loop. Limits, pacing and injected faults are wrappers around one. */
export interface WriteTarget {
  /** One call: the count that it took, which may be short, or an `OsError`. */
  write(request: WriteRequest): Promise<number> | number;
  /** Resolves when a write that would have blocked is worth trying again. */
  waitUntilWritable(signal?: AbortSignal): Promise<void>;
  /** How much of the request to offer in one call, at least 1. Offering less is no short write. */
  limit?(request: WriteRequest): number;
}

/** Writes on libuv's pool or, unless `queued`, on the calling thread. */
export function fileTarget(file: OsFile, queued = true): WriteTarget {
  return {
    write: ({ address, size, offset, signal }) =>
      queued
        ? blockingCalls.run(() => file.write(address, size, offset), signal)
        : file.writeSync(address, size, offset),
    waitUntilWritable: (signal) => waitUntilReady((time) => file.poll('write', time), signal),
  };
}

/**
 * Whether a reopened file failed in a way that the first open file need not: the mode is not
 * offered, our own lock bars it (CIFS), or the file could not be found again.
 */
export function isRefusal(error: unknown): boolean {
  return hasCode(error, 'unsupported', 'permission-denied', 'not-found', 'busy');
}

/** `target` with some of its methods replaced. */
export function overriding(target: WriteTarget, methods: Partial<WriteTarget>): WriteTarget {
  return {
    write: (request) => target.write(request),
    waitUntilWritable: (signal) => target.waitUntilWritable(signal),
    limit: (request) => target.limit?.(request) ?? request.size,
    ...methods,
  };
}
