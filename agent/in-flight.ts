import { setMaxListeners } from 'node:events';
import { MemspanError } from '../core/errors.ts';

/** Tracks the running saves and transfers, which a shutdown waits for. */
export class InFlight {
  readonly #draining = new AbortController();
  readonly #aborted = new AbortController();
  readonly #open = new Set<Promise<void>>();

  constructor() {
    setMaxListeners(0, this.draining, this.aborted);
  }

  /** Aborts when nothing new may begin. */
  get draining(): AbortSignal {
    return this.#draining.signal;
  }

  /** Aborts when what is under way must stop too. */
  get aborted(): AbortSignal {
    return this.#aborted.signal;
  }

  get count(): number {
    return this.#open.size;
  }

  assertOpen(): void {
    if (this.draining.aborted) throw new MemspanError('cancelled', 'The agent is shutting down.');
  }

  /** Returns the function to call at the work's end. */
  begin(): () => void {
    let end!: () => void;
    const ended = new Promise<void>((resolve) => (end = resolve));
    this.#open.add(ended);
    return () => {
      this.#open.delete(ended);
      end();
    };
  }

  async run<T>(work: () => Promise<T>): Promise<T> {
    this.assertOpen();
    return work().finally(this.begin());
  }

  /** Resolves once all has ended. */
  async drain(): Promise<void> {
    this.#draining.abort();
    while (this.#open.size > 0) await Promise.all(this.#open);
  }

  abort(): void {
    this.#draining.abort();
    this.#aborted.abort();
  }
}
