import { availableParallelism } from 'node:os';
import { cancelledError } from '../../core/async.ts';
import { MemspanError } from '../../core/errors.ts';
import { MiB } from '../../core/units.ts';
import type { PoolBuffer } from '../../native/buffer-pool.ts';
import { workerFile } from '../../native/package-files.ts';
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
  const { update, digest } = createHasher(kind);
  return { add: ({ bytes }) => update(bytes), finish: async () => digest(), async close() {} };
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

/** Each takes about 10 MiB, so all digests share a few. A save needs two to overlap its own. */
const THREAD_LIMIT = Math.min(Math.max(availableParallelism(), 2), 4);

/** Each gets one answer, in order: the digest for `finish`, and else an empty string. */
export type HashRequest = { id: number } & (
  | { action: 'open'; kind: DigestKind }
  | { action: 'add'; bytes: Uint8Array }
  | { action: 'finish' | 'close' }
);

const threads = new Set<HashThread>();

/** A worker that lives for as long as a digest uses it. */
class HashThread {
  // Loaded here, so that a small save starts without it.
  readonly #worker = new (process.getBuiltinModule('node:worker_threads').Worker)(
    workerFile('digest'),
    { execArgv: [] },
  );
  readonly #waiting: ((answer: string | MemspanError) => void)[] = [];
  #users = 0;
  #failure: MemspanError | undefined;

  private constructor() {
    this.#worker.on('message', (answer: string) => this.#waiting.shift()?.(answer));
    this.#worker.on('error', (error) => this.#fail(error.message));
    this.#worker.on('exit', () => this.#fail('its thread has ended'));
  }

  /** The least used thread. Call `leave` once for each time. */
  static join(): HashThread {
    if (threads.size < THREAD_LIMIT) threads.add(new HashThread());
    const thread = [...threads].reduce((a, b) => (b.#users < a.#users ? b : a));
    thread.#users++;
    return thread;
  }

  /** Never rejects. */
  ask(request: HashRequest): Promise<string | MemspanError> {
    if (this.#failure) return Promise.resolve(this.#failure);
    this.#worker.postMessage(request);
    return new Promise((settle) => this.#waiting.push(settle));
  }

  async leave(): Promise<void> {
    if (--this.#users > 0) return;
    threads.delete(this);
    await this.#worker.terminate();
  }

  #fail(reason: string): void {
    threads.delete(this);
    const failure = (this.#failure ??= new MemspanError('internal', `Hashing failed: ${reason}.`));
    for (const settle of this.#waiting.splice(0)) settle(failure);
  }
}
