import { cancelledError, delay, throwIfCancelled } from '../../core/async.ts';
import { isBufferLike, type BufferLike } from '../../core/buffers.ts';
import { MemspanError } from '../../core/errors.ts';
import { toSafeNumber } from '../../core/numbers.ts';
import { formatDuration, GiB } from '../../core/units.ts';
import { retryOf } from '../os/error.ts';
import { os } from '../os/index.ts';
import type { OsFile } from '../os/types.ts';
import { Span } from '../span.ts';
import { stagingFor } from './staging.ts';
import { fileTarget, type WriteTarget } from './target.ts';

/** Under the most that one call takes on Linux (2 GiB less a page), macOS and Windows. */
const CALL_LIMIT = GiB;
const ZERO_WRITE_LIMIT = 8;
const LONGEST_PAUSE = 200;

export interface WriteCounts {
  bytes: number;
  /** OS calls, whatever their outcome. */
  writeCalls: number;
  /** Calls that took fewer bytes than the loop offered. */
  shortWrites: number;
  /** Calls that were made again after an interruption, a full pipe or a passing fault. */
  retries: number;
}

export interface WriteAllOptions {
  /** Default: the current position, which then advances. */
  offset?: bigint | number;
  signal?: AbortSignal;
  /** How long a locked range or a shortage of resources is waited out. Default 5,000. */
  retryMilliseconds?: number;
  /** Added to as the loop goes, so that progress can be read from it. */
  counts?: WriteCounts;
}

export function noWrites(): WriteCounts {
  return { bytes: 0, writeCalls: 0, shortWrites: 0, retries: 0 };
}

/**
 * The write loop: gets every byte of `data` out, or fails with an error whose
 * `bytesWritten` says how many did. `destination` is a descriptor, a Windows HANDLE (a bigint), or
 * any `WriteTarget`. The span is held until the loop ends.
 */
export async function writeAll(
  destination: number | bigint | WriteTarget,
  data: Span | BufferLike,
  options: WriteAllOptions = {},
): Promise<WriteCounts> {
  const { signal, retryMilliseconds = 5000, counts = noWrites() } = options;
  const start =
    options.offset === undefined ? undefined : BigInt(toSafeNumber(options.offset, 'The offset'));
  const target = typeof destination === 'object' ? destination : fileTarget(os.borrow(destination));
  const span = retainAsSpan(data);
  const staging = stagingFor(span);
  let done = 0;
  let idleCalls = 0;
  let idleSince = 0;
  const offset = (): bigint | undefined => (start === undefined ? start : start + BigInt(done));

  /** Pauses a little longer after each call in a row that got nothing out. */
  const backOff = (): Promise<void> => {
    if (idleCalls++ === 0) idleSince = performance.now();
    return delay(Math.min(2 ** (idleCalls - 1), LONGEST_PAUSE), signal);
  };

  /** Resolves when the failed call may be made again. */
  async function recoverFrom(error: unknown): Promise<void> {
    const retry = retryOf(error);
    if (!retry) throw error;
    if (
      retry === 'transient' &&
      idleCalls > 0 &&
      performance.now() - idleSince >= retryMilliseconds
    ) {
      const known = MemspanError.from(error);
      const waited = formatDuration(retryMilliseconds / 1000);
      throw known.with({ message: `${known.message}, still after ${waited} of trying` });
    }
    counts.retries++;
    if (retry === 'would-block') await target.waitUntilWritable(signal);
    if (retry === 'transient') await backOff();
  }

  try {
    if (start !== undefined && typeof destination !== 'object')
      await refuseIfAppending(os.borrow(destination));
    for (let zeroWrites = 0; done < span.size;) {
      throwIfCancelled(signal);
      const { address, size: ready } = await staging.from(done);
      const rest = { address, size: Math.min(ready, CALL_LIMIT), offset: offset(), signal };
      const size = Math.min(target.limit?.(rest) ?? rest.size, rest.size);
      let count: number;
      counts.writeCalls++;
      try {
        count = await target.write({ ...rest, size });
      } catch (error) {
        await recoverFrom(error);
        continue;
      }
      if (!Number.isInteger(count) || count < 0 || count > size) {
        throw new MemspanError('io', `A write of ${size} bytes reported ${count}`);
      }
      if (count < size) counts.shortWrites++;
      done += count;
      counts.bytes += count;
      if (count > 0) idleCalls = zeroWrites = 0;
      else if (++zeroWrites < ZERO_WRITE_LIMIT) await backOff();
      else throw new MemspanError('no-progress', `${zeroWrites} writes in a row took no bytes`);
    }
    await span.check();
    return counts;
  } catch (error) {
    // A call that was cut short by cancelling fails in a way of its own on some systems.
    const cause = signal?.aborted ? cancelledError() : await span.explain(error);
    throw MemspanError.from(cause).with({ bytesWritten: done, offset: offset() });
  } finally {
    staging.close();
    span.release();
  }
}

/** A file that was opened to append would take an offset and ignore it. */
async function refuseIfAppending(file: OsFile): Promise<void> {
  if (file.position() !== undefined || (await file.status()).kind !== 'file') return;
  throw new MemspanError('unsupported', 'A file opened to append cannot be written at an offset.');
}

/** A hold of the caller's own on either kind of data. */
export function retainAsSpan(data: Span | BufferLike): Span {
  if (data instanceof Span) return data.retain();
  if (isBufferLike(data)) return Span.of(data);
  throw new MemspanError('invalid-argument', 'The data must be a Span or a typed array.');
}
