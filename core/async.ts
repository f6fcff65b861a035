import { MemspanError } from './errors.ts';

export function cancelledError(): MemspanError {
  return new MemspanError('cancelled', 'Cancelled.');
}

export function throwIfCancelled(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw cancelledError();
}

/** Stops waiting when `signal` aborts. The work itself goes on, and its outcome is dropped. */
export function unlessCancelled<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const cancel = (): void => reject(cancelledError());
    if (signal.aborted) cancel();
    else signal.addEventListener('abort', cancel, { once: true });
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', cancel));
  });
}

export function delay(milliseconds: number, signal?: AbortSignal): Promise<void> {
  let timer: ReturnType<typeof setTimeout>;
  const elapsed = new Promise<void>((resolve) => (timer = setTimeout(resolve, milliseconds)));
  return unlessCancelled(elapsed, signal).finally(() => clearTimeout(timer));
}

const GRACE_MILLISECONDS = 500;

/** As `unlessCancelled`, but the work first gets a grace period to end by itself and clean up. */
export async function unlessCancelledWithGrace<T>(
  work: Promise<T>,
  signal: AbortSignal | undefined,
): Promise<T> {
  await unlessCancelled(work, signal).catch(() => {});
  if (!signal?.aborted) return work;
  const patience = new AbortController();
  const timer = setTimeout(() => patience.abort(), GRACE_MILLISECONDS);
  return unlessCancelled(work, patience.signal).finally(() => clearTimeout(timer));
}

/** How long work on the event loop may run before timers, I/O and messages get a turn. */
const TIME_SLICE_MILLISECONDS = 8;
const ITEMS_BETWEEN_CHECKS = 1024;

/** Node's `setImmediate` has no minimum delay. A browser has only `setTimeout`. */
const { setImmediate: nextTurn = setTimeout } = globalThis as {
  setImmediate?: (callback: () => void) => unknown;
};
let sliceStart = 0;

/** Call this often in long work: it lets the event loop run when due, and notices a cancellation. */
export async function yieldIfDue(signal?: AbortSignal): Promise<void> {
  if (performance.now() - sliceStart >= TIME_SLICE_MILLISECONDS) {
    await new Promise<void>((resolve) => nextTurn(resolve));
    sliceStart = performance.now();
  }
  throwIfCancelled(signal);
}

/** `forEach` for a list that may be very long. A visit that returns a promise is awaited. */
export async function forEachYielding<Item>(
  items: Iterable<Item>,
  visit: (item: Item, index: number) => unknown,
  signal?: AbortSignal,
): Promise<void> {
  let index = 0;
  for (const item of items) {
    const outcome = visit(item, index);
    if (outcome instanceof Promise) await outcome;
    if (++index % ITEMS_BETWEEN_CHECKS === 0) await yieldIfDue(signal);
  }
}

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
