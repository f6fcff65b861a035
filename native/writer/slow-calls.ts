import { Semaphore } from '../../core/semaphore.ts';

const POOL_THREADS = Number.parseInt(process.env.UV_THREADPOOL_SIZE ?? '', 10) || 4;

/** Half of the calls that may be pending in koffi. */
const MOST_CALLS = 64;

/**
 * Every call that waits on a destination, in every job, takes a turn here. They share libuv's pool
 * with all reads, so one thread is always left over: the view never queues behind a slow disk.
 */
export const slowCalls = new Semaphore(Math.min(Math.max(1, POOL_THREADS - 1), MOST_CALLS));
