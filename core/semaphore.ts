import { throwIfCancelled, unlessCancelled } from './cancel.ts';

/** Lets `capacity` pieces of work run at once, first come first served. */
export class Semaphore {
  readonly #waiting = new Set<() => void>();
  #free: number;

  constructor(capacity: number) {
    this.#free = capacity;
  }

  /** Whether `run` would start its work at once. */
  get hasRoom(): boolean {
    return this.#free > 0;
  }

  /** `signal` ends the wait for a turn, not the work. */
  async run<T>(work: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    throwIfCancelled(signal);
    if (this.#free > 0) this.#free--;
    else await this.#awaitTurn(signal);
    try {
      return await work();
    } finally {
      this.#passOn();
    }
  }

  async #awaitTurn(signal: AbortSignal | undefined): Promise<void> {
    let admit!: () => void;
    const turn = new Promise<void>((resolve) => this.#waiting.add((admit = resolve)));
    try {
      await unlessCancelled(turn, signal);
    } catch (error) {
      const alreadyAdmitted = !this.#waiting.delete(admit);
      if (alreadyAdmitted) this.#passOn();
      throw error;
    }
  }

  #passOn(): void {
    const [next] = this.#waiting;
    if (!next) {
      this.#free++;
      return;
    }
    this.#waiting.delete(next);
    next();
  }
}
