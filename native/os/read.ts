import { delay, throwIfCancelled } from '../../core/async.ts';
import { GiB } from '../../core/units.ts';
import { retryOf } from './error.ts';
import type { OsFile } from './types.ts';

const POLL_MILLISECONDS = 25;

type Poll = (milliseconds: number) => Promise<boolean>;

/** Whether one of libuv's few threads is waiting in a poll. */
let isThreadWaiting = false;

/** One poll at a time waits on a thread, and any other on a timer: stalled pipes hold up nothing. */
export async function isReadySoon(poll: Poll, milliseconds: number): Promise<boolean> {
  if (isThreadWaiting) return (await poll(0)) || delay(1).then(() => poll(0));
  isThreadWaiting = true;
  return poll(milliseconds).finally(() => (isThreadWaiting = false));
}

/** Waits for the other end of a pipe. */
export async function waitUntilReady(poll: Poll, signal: AbortSignal | undefined): Promise<void> {
  if (await isReadySoon(poll, POLL_MILLISECONDS)) return;
  for (let pause = 1; !(await poll(0)); pause = Math.min(2 * pause, POLL_MILLISECONDS)) {
    await delay(pause, signal);
  }
}

/** One read that gives something, or 0 at the end. */
export async function readSome(
  file: OsFile,
  into: Uint8Array,
  offset: bigint | undefined,
  signal?: AbortSignal,
): Promise<number> {
  for (;;) {
    throwIfCancelled(signal);
    try {
      return await file.read(into.subarray(0, GiB), offset);
    } catch (error) {
      const retry = retryOf(error);
      if (retry === 'would-block') await waitUntilReady((time) => file.poll('read', time), signal);
      else if (retry !== 'interrupted') throw error;
    }
  }
}

/** Reads until `into` holds `wanted` bytes or the file ends, and resolves to the count. */
export async function readAt(
  file: OsFile,
  into: Uint8Array,
  offset: bigint,
  wanted: number = into.length,
): Promise<number> {
  let filled = 0;
  while (filled < wanted) {
    const count = await readSome(file, into.subarray(filled), offset + BigInt(filled));
    if (count === 0) break;
    filled += count;
  }
  return filled;
}
