import { DEFAULT_CHUNK } from '../../core/save/settings.ts';
import { BufferPool, type PoolBuffer } from '../buffer-pool.ts';
import type { Span } from '../span.ts';

/** Gives the write loop memory that stays where it is until a call has returned. */
export interface Staging {
  /** Where the span's bytes from `offset` on lie, and how many of them. Good until the next call. */
  from(offset: number): Promise<{ address: bigint; size: number }>;
  close(): void;
}

/**
 * A JavaScript buffer can be transferred and freed while a write waits on another thread, which would
 * then send out whatever lies there. So it is copied, a piece at a time. Other memory needs no copy.
 */
export function stagingFor(span: Span): Staging {
  if (!span.canMove) {
    return {
      from: async (offset) => ({
        address: span.address + BigInt(offset),
        size: span.size - offset,
      }),
      close() {},
    };
  }
  const pool = BufferPool.fitted(DEFAULT_CHUNK, 1, span.size);
  let buffer: PoolBuffer | undefined;
  let [start, end] = [0, 0];
  return {
    async from(offset) {
      buffer ??= await pool.take();
      if (offset >= end) {
        [start, end] = [offset, Math.min(offset + pool.size, span.size)];
        await span.read(start, buffer.bytes.subarray(0, end - start));
      }
      return { address: buffer.span.address + BigInt(offset - start), size: end - offset };
    },
    close() {
      buffer?.span.release();
      pool.close();
    },
  };
}
