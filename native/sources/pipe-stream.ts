import { failureTo } from '../../core/errors.ts';
import type { ByteStream } from '../../core/memory/stream.ts';
import { isReadySoon, readSome, waitUntilReady } from '../os/read.ts';
import type { OsFile } from '../os/types.ts';

/** How long a part-filled buffer waits for more before it is passed on. */
const LINGER_MILLISECONDS = 20;

/** Reads a pipe, a device or anything else that has no size, from its position on. */
export function pipeStream(file: OsFile, name: string, signal?: AbortSignal): ByteStream {
  let ended = false;
  const poll = (milliseconds: number): Promise<boolean> => file.poll('read', milliseconds);

  async function read(into: Uint8Array): Promise<number> {
    if (ended) return 0;
    // Polling first keeps a read from blocking where it could not be cancelled, and a FIFO that
    // no writer has opened yet from seeming to have ended.
    await waitUntilReady(poll, signal);
    let filled = 0;
    do {
      const count = await readSome(file, into.subarray(filled), undefined, signal);
      ended = count === 0;
      filled += count;
    } while (!ended && filled < into.length && (await isReadySoon(poll, LINGER_MILLISECONDS)));
    return filled;
  }

  return {
    size: undefined,
    read: (into) => read(into).catch((cause) => Promise.reject(failureTo(`read ${name}`, cause))),
  };
}
