import type { ByteStream } from '../../core/memory/stream.ts';
import type { ReadBack } from '../../core/save/result.ts';
import { DEFAULT_CHUNK, DEFAULT_DEPTH, type SaveSettings } from '../../core/save/settings.ts';
import { KiB } from '../../core/units.ts';
import { BufferPool } from '../../native/buffer-pool.ts';
import { os } from '../../native/os/index.ts';
import { readAt } from '../../native/os/read.ts';
import { SECTOR, type OsFile } from '../../native/os/types.ts';
import { blockingCalls, isRefusal } from '../../native/writer/target.ts';

const NOT_UNBUFFERED =
  'The file system refuses unbuffered reads, so the file was read back after dropping its cached pages.';

const SMALLEST_READ = 64 * KiB;

/** Buffers of whole sectors, which take no more memory than the save's writes did. */
export function readBackPool(
  { chunk = DEFAULT_CHUNK, depth = DEFAULT_DEPTH }: SaveSettings,
  total: number,
): BufferPool {
  const size = Math.min(Math.max(chunk, SMALLEST_READ), DEFAULT_CHUNK);
  return BufferPool.fitted(size - (size % SECTOR), Math.min(depth + 1, DEFAULT_DEPTH), total);
}

interface ReadBackStream extends ByteStream {
  /** Where the bytes came from. Ask once the stream has ended. In doubt it says `cache`. */
  cameFrom(): Promise<Exclude<ReadBack, 'none'>>;
  close(): Promise<void>;
}

/**
 * `size` bytes of a flushed file from `start`, past the page cache. It must be read into whole pool
 * buffers, which are aligned.
 */
export async function openReadBack(
  file: OsFile,
  start: bigint,
  size: number,
  note: (sentence: string) => void,
): Promise<ReadBackStream> {
  // Some file systems accept an unbuffered read and still answer it from the cache.
  await blockingCalls.run(() => file.evictCache());

  async function buffered(refusal: unknown): Promise<OsFile> {
    if (!isRefusal(refusal)) throw refusal;
    note(NOT_UNBUFFERED);
    return file;
  }
  let reader = await file.reopen({ access: 'read', unbuffered: true }).catch(buffered);
  const opened = reader;
  let done = 0;
  const countedBefore = os.bytesReadFromDevices?.();

  async function read(into: Uint8Array): Promise<number> {
    const offset = start + BigInt(done);
    const lead = Number(offset % BigInt(SECTOR));
    const wanted = Math.min(into.length, lead + size - done);
    const sectors = into.subarray(0, Math.ceil(wanted / SECTOR) * SECTOR);
    const got = await blockingCalls.run(() =>
      readAt(reader, sectors, offset - BigInt(lead), wanted),
    );
    const count = Math.max(0, Math.min(got, wanted) - lead);
    if (lead > 0) into.copyWithin(0, lead, lead + count);
    done += count;
    return count;
  }

  return {
    size,
    async read(into) {
      if (done === size) return 0;
      return read(into).catch(async (error: unknown) => {
        if (reader === file) throw error;
        reader = await buffered(error);
        return read(into);
      });
    },
    async cameFrom() {
      if (!(await file.readsReachDevice().catch(() => false))) return 'cache';
      const isUnbuffered = reader !== file;
      if (countedBefore === undefined) return isUnbuffered ? 'device' : 'cache';
      // A tiny file that is stored inline, or is still in a journal, is read from memory all the
      // same. A compressed file takes fewer bytes from the device than it has.
      const needed = isUnbuffered ? Math.min(size, 1) : size;
      return os.bytesReadFromDevices!()! - countedBefore >= needed ? 'device' : 'cache';
    },
    close: async () => (opened === file ? undefined : opened.close()),
  };
}
