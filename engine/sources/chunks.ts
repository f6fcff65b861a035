import { throwIfCancelled } from '../../core/async.ts';
import type { ByteStream } from '../../core/memory/stream.ts';
import type { PoolBuffer } from '../../native/buffer-pool.ts';

/** A pool, or a writer that lends its own. */
export type Buffers = { take(): Promise<PoolBuffer> };

/**
 * Reads a stream to its end into pool buffers, and yields the filled part of each. A chunk goes back
 * to its pool when the loop goes on, unless a hold was taken on its span.
 */
export async function* chunksOf(
  stream: Pick<ByteStream, 'read'>,
  pool: Buffers,
  signal: AbortSignal | undefined,
): AsyncGenerator<PoolBuffer> {
  for (;;) {
    const { bytes, span } = await pool.take();
    try {
      throwIfCancelled(signal);
      const count = await stream.read(bytes);
      if (count === 0) return;
      yield { bytes: bytes.subarray(0, count), span: span.slice(0, count) };
    } finally {
      span.release();
    }
  }
}
