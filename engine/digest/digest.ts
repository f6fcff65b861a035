import { cancelledError } from '../../core/async.ts';
import { MiB } from '../../core/units.ts';
import type { PoolBuffer } from '../../native/buffer-pool.ts';
import { HashThread } from './hash-threads.ts';
import { createHasher, type DigestKind } from './hasher.ts';

/** Up to here, hashing takes less of the main thread's time than starting a worker does. */
const INLINE_LIMIT = MiB;

export interface Digest {
  /** Adds a chunk, and holds its buffer until it is hashed. A failure is reported by `finish`. */
  add(chunk: PoolBuffer): void;
  /** The digest of what was added since the last one. */
  finish(): Promise<string>;
  close(): Promise<void>;
}

export function startDigest(kind: DigestKind, expectedSize: number | undefined): Digest {
  const small = expectedSize !== undefined && expectedSize <= INLINE_LIMIT;
  return small ? inlineDigest(kind) : workerDigest(kind);
}

function inlineDigest(kind: DigestKind): Digest {
  let hasher = createHasher(kind);
  return {
    add: ({ bytes }) => hasher.update(bytes),
    async finish() {
      const digest = hasher.digest();
      hasher = createHasher(kind);
      return digest;
    },
    async close() {},
  };
}

let nextId = 0;

function workerDigest(kind: DigestKind): Digest {
  const id = nextId++;
  const thread = HashThread.join();
  void thread.ask({ id, action: 'open', kind });
  let closed: Promise<void> | undefined;
  return {
    add({ bytes, span }) {
      // A cancelled job that was stuck may go on for a moment after it has been closed.
      if (closed) return;
      const held = span.retain();
      void thread.ask({ id, action: 'add', bytes }).then(() => held.release());
    },
    async finish() {
      const answer = closed ? cancelledError() : await thread.ask({ id, action: 'finish' });
      if (typeof answer !== 'string') throw answer;
      return answer;
    },
    close() {
      if (!closed) void thread.ask({ id, action: 'close' });
      return (closed ??= thread.leave());
    },
  };
}
