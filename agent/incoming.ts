import type { Readable } from 'node:stream';
import { unlessCancelled } from '../core/async.ts';
import { MemspanError } from '../core/errors.ts';

/**
 * What a peer sends, read only as fast as it is asked for. The idle time runs only while we wait for
 * the peer, never while it waits for our disk. A piece is good until the next is asked for. The
 * stream is left open.
 */
export async function* incoming(
  stream: Readable,
  idleSeconds: number,
  signal: AbortSignal,
): AsyncGenerator<Uint8Array> {
  const pieces: AsyncIterator<Uint8Array> = stream.iterator({ destroyOnReturn: false });
  try {
    for (;;) {
      let timer: NodeJS.Timeout;
      const next = await new Promise<IteratorResult<Uint8Array>>((resolve, reject) => {
        timer = setTimeout(() => reject(silence(idleSeconds)), idleSeconds * 1000);
        const arrival = pieces.next().catch((error: unknown) => Promise.reject(broken(error)));
        unlessCancelled(arrival, signal).then(resolve, reject);
      }).finally(() => clearTimeout(timer));
      if (next.done) return;
      yield next.value;
      discard(next.value);
    }
  } finally {
    pieces.return?.().catch(() => {});
  }
}

/**
 * Chunks that wait on the disk reach V8's old generation, where only a full GC frees them.
 * Transferring the memory to a new object lets the next minor GC do it.
 */
function discard({ buffer, length }: Uint8Array): void {
  if (length === buffer.byteLength) structuredClone(null, { transfer: [buffer as ArrayBuffer] });
}

export function broken(cause: unknown): MemspanError {
  const { code, reason, message } = cause as NodeJS.ErrnoException & { reason?: string };
  return new MemspanError('connection', `The connection broke: ${reason ?? message}.`, {
    systemCode: code,
  });
}

function silence(seconds: number): MemspanError {
  return new MemspanError('connection', `The sender was silent for ${seconds} s.`, {
    systemCode: 'ETIMEDOUT',
  });
}
