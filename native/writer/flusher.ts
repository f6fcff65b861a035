import { MiB } from '../../core/units.ts';
import type { OsFile } from '../os/types.ts';
import { blockingCalls } from './target.ts';

const FLUSH_EVERY = 64 * MiB;

/** Flushes behind the writes, so that the disk works all the time and the last flush is short. */
export class Flusher {
  readonly #file: OsFile;
  #flushedBytes = 0;
  #running: Promise<void> | undefined;
  #failure: { error: unknown } | undefined;

  constructor(file: OsFile) {
    this.#file = file;
  }

  /** Starts a flush if enough has been written since the last one began. */
  keepUp(bytesWritten: number): void {
    if (this.#running || bytesWritten - this.#flushedBytes < FLUSH_EVERY) return;
    this.#flushedBytes = bytesWritten;
    this.#running = this.#flushAndEvict().then(() => (this.#running = undefined));
  }

  async flush(): Promise<void> {
    await Promise.all([this.#running, this.#flushOnce()]);
    await this.check();
  }

  /** A system reports a lost write to one flush only, so a failure here is for good. */
  async check(): Promise<void> {
    await this.#running;
    if (this.#failure) throw this.#failure.error;
  }

  /** The next writes reuse the freed pages, and other files stay in the cache. */
  async #flushAndEvict(): Promise<void> {
    await this.#flushOnce();
    if (!this.#file.canEvictWhileWriting) return;
    // Only speed depends on it.
    await blockingCalls.run(() => this.#file.evictCache()).catch(() => {});
  }

  async #flushOnce(): Promise<void> {
    try {
      await blockingCalls.run(() => this.#file.flush());
    } catch (error) {
      this.#failure ??= { error };
    }
  }
}
