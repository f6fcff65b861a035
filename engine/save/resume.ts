import { withPrefix, type ByteStream } from '../../core/memory/stream.ts';
import { DEFAULT_CHUNK, DEFAULT_DEPTH } from '../../core/save/settings.ts';
import { BufferPool, chunksOf, type PoolBuffer } from '../../native/buffer-pool.ts';
import { readAt } from '../../native/os/read.ts';
import type { OsFile } from '../../native/os/types.ts';
import { blockingCalls } from '../../native/writer/target.ts';

/**
 * Reads `stream` for as long as it equals the start of `file`, and hands those bytes to `onMatch`.
 * Resolves to the rest of the stream, from the first byte that the file lacks or has wrong.
 */
export async function skipMatching(
  stream: ByteStream,
  file: OsFile,
  signal: AbortSignal | undefined,
  onMatch: (chunk: PoolBuffer) => void,
): Promise<Pick<ByteStream, 'read'>> {
  const pool = BufferPool.fitted(DEFAULT_CHUNK, DEFAULT_DEPTH + 1, stream.size);
  const { bytes: onDisk, span: onDiskHold } = await pool.take();
  let offset = 0n;
  try {
    for await (const { bytes, span } of chunksOf(stream, pool, signal)) {
      const held = await blockingCalls.run(() =>
        readAt(file, onDisk.subarray(0, bytes.length), offset),
      );
      const same = commonLength(bytes, onDisk.subarray(0, held));
      onMatch({ bytes: bytes.subarray(0, same), span: span.slice(0, same) });
      if (same < bytes.length) return withPrefix(bytes.slice(same), stream);
      offset += BigInt(same);
    }
    return stream;
  } finally {
    onDiskHold.release();
    pool.close();
  }
}

function commonLength(wanted: Uint8Array, found: Uint8Array): number {
  if (Buffer.compare(wanted.subarray(0, found.length), found) === 0) return found.length;
  let length = 0;
  while (wanted[length] === found[length]) length++;
  return length;
}
