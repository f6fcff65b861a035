import { createGunzip } from 'node:zlib';
import { delay } from '../../core/async.ts';
import { hasCode, MemspanError } from '../../core/errors.ts';
import { KiB } from '../../core/units.ts';
import type { Filter } from '../config/schema.ts';

/** A piece is good until the next is asked for. */
type Pieces = AsyncIterable<Uint8Array>;

const RATE_STEPS_PER_SECOND = 20;

const CUT_SHORT = 'Z_BUF_ERROR';
const BAD_DATA = 'Z_DATA_ERROR';

/** The chain, in order. Each filter reads only when it is read, so a slow disk stops the socket. */
export function filtered(pieces: Pieces, chain: readonly Filter[], signal: AbortSignal): Pieces {
  return chain.reduce((input, filter) => {
    if (filter.type === 'gunzip') return gunzipped(input);
    if (filter.type === 'rate-limit') return paced(input, filter.bytesPerSecond, signal);
    // The listener has done the TLS, which is always first.
    return input;
  }, pieces);
}

async function* gunzipped(pieces: Pieces): Pieces {
  const gunzip = createGunzip({ chunkSize: 64 * KiB });
  let given = 0;
  async function feed(): Promise<void> {
    for await (const piece of pieces) {
      given += piece.length;
      const failure = await new Promise((used) => gunzip.write(piece, used));
      if (failure || gunzip.destroyed) return;
    }
    gunzip.end();
  }
  feed().catch((error: Error) => gunzip.destroy(error));
  try {
    yield* gunzip;
    // zlib stops without a word at a zero byte after the data, and drops the rest.
    if (gunzip.bytesWritten < given) throw new Error('more follows its end');
  } catch (error) {
    if (error instanceof MemspanError) throw error;
    if (given === 0) return;
    const reason = MemspanError.from(error).message;
    const systemCode = (error as NodeJS.ErrnoException).code;
    const problem = systemCode === CUT_SHORT ? 'cut short' : 'damaged';
    throw new MemspanError('damaged', `The gzip data is ${problem}: ${reason}.`, { systemCode });
  }
}

/** gzip's checksum comes last, so damage may show only after wrong bytes have been passed on. */
export function isChecksumFailure(error: unknown): boolean {
  return hasCode(error, 'damaged') && error.systemCode === BAD_DATA;
}

async function* paced(pieces: Pieces, bytesPerSecond: number, signal: AbortSignal): Pieces {
  const step = Math.ceil(bytesPerSecond / RATE_STEPS_PER_SECOND);
  let due = performance.now();
  for await (const piece of pieces) {
    for (let offset = 0; offset < piece.length; offset += step) {
      const part = piece.subarray(offset, offset + step);
      const now = performance.now();
      // After an idle time, the burst is at most one step.
      due =
        Math.max(due, now - 1000 / RATE_STEPS_PER_SECOND) + (part.length / bytesPerSecond) * 1000;
      if (due > now) await delay(due - now, signal);
      yield part;
    }
  }
}
