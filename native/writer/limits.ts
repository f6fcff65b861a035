import { delay } from '../../core/async.ts';
import { MemspanError } from '../../core/errors.ts';
import { maxBigInt } from '../../core/numbers.ts';
import { SECTOR, type OsFile } from '../os/types.ts';
import { overriding, type WriteTarget } from './target.ts';

const RATE_STEPS_PER_SECOND = 20;

/** Hands the OS at most `most` bytes a call. The loop sees short writes, and must go round. */
export function withMaxWrite(target: WriteTarget, most: number): WriteTarget {
  return overriding(target, {
    write: (request) => target.write({ ...request, size: Math.min(request.size, most) }),
  });
}

/** Paces the writes in small even steps. Time lost to a stall is not made up in a burst. */
export function withRate(target: WriteTarget, bytesPerSecond: number): WriteTarget {
  const exactStep = Math.ceil(bytesPerSecond / RATE_STEPS_PER_SECOND);
  const step = exactStep > SECTOR ? exactStep - (exactStep % SECTOR) : exactStep;
  const millisecondsFor = (size: number): number => (size / bytesPerSecond) * 1000;
  let paidUntil: number | undefined;
  return overriding(target, {
    limit: (request) => Math.min(step, target.limit?.(request) ?? request.size),
    async write(request) {
      const now = performance.now();
      const start = Math.max(paidUntil ?? now, now - millisecondsFor(step));
      const wait = start + millisecondsFor(request.size) - now;
      if (wait > 0) await delay(wait, request.signal);
      const count = await target.write(request);
      paidUntil = start + millisecondsFor(count);
      return count;
    },
  });
}

/**
 * Refuses to write once the file no longer ends where these writes left it, which would overwrite
 * what another program has added. The calls must come one at a time.
 */
export function withAppendGuard(target: WriteTarget, file: OsFile, start: bigint): WriteTarget {
  let end = start;
  return overriding(target, {
    async write(request) {
      if ((await file.status()).size !== end) {
        throw new MemspanError('busy', 'Another program is writing to it');
      }
      const count = await target.write(request);
      if (count > 0) end = maxBigInt(end, request.offset! + BigInt(count));
      return count;
    },
  });
}
