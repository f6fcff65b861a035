import { Worker } from 'node:worker_threads';
import { MemspanError } from '../../core/errors.ts';
import type { LoggedMatches } from '../../core/search/matches.ts';
import { compilePattern } from '../../core/search/pattern.ts';
import type { Block } from '../../core/search/runs.ts';
import { workerFile } from '../../native/package-files.ts';
import { createFinder, type FinderSetUp } from './finder.ts';

interface Question {
  resolve(matches: LoggedMatches): void;
  reject(error: MemspanError): void;
}

const RUNAWAY_ADVICE = 'Bound its repeats, as in {1,100}, and do not nest them, as (a+)+ does.';

/** A finder on a thread of its own, which can be ended in the middle of an expression. */
export class FinderThread {
  readonly #worker: Worker;
  readonly #waiting: Question[] = [];
  readonly #timeLimit: number | undefined;
  #watchdog: NodeJS.Timeout | undefined;
  #failure: MemspanError | undefined;

  /** With `timeLimit`, it fails once one block has taken that many seconds. */
  constructor(setUp: FinderSetUp, timeLimit?: number) {
    this.#timeLimit = timeLimit;
    this.#worker = new Worker(workerFile('finder'), { workerData: setUp, execArgv: [] });
    this.#worker.on('message', (matches: LoggedMatches) => {
      this.#waiting.shift()?.resolve(matches);
      this.#watch();
    });
    this.#worker.on('error', (error) =>
      this.#fail(
        error.name === 'RangeError' && timeLimit
          ? new MemspanError('too-large', `The expression ran out of room. ${RUNAWAY_ADVICE}`)
          : new MemspanError('internal', `The search failed: ${error.message}.`),
      ),
    );
  }

  /** The block's bytes must stay as they are until this settles. */
  find(block: Block | null): Promise<LoggedMatches> {
    return new Promise((resolve, reject) => {
      if (this.#failure) return reject(this.#failure);
      this.#worker.postMessage(block);
      if (this.#waiting.push({ resolve, reject }) === 1) this.#watch();
    });
  }

  async close(): Promise<void> {
    this.#fail(new MemspanError('released', 'The search has ended.'));
    await this.#worker.terminate();
  }

  #watch(): void {
    clearTimeout(this.#watchdog);
    if (!this.#timeLimit || this.#waiting.length === 0) return;
    const message = `The expression was stopped: it got no further for ${this.#timeLimit} s. ${RUNAWAY_ADVICE}`;
    this.#watchdog = setTimeout(
      () => this.#fail(new MemspanError('no-progress', message)),
      this.#timeLimit * 1000,
    );
  }

  #fail(error: MemspanError): void {
    clearTimeout(this.#watchdog);
    this.#failure ??= error;
    for (const question of this.#waiting.splice(0)) question.reject(this.#failure);
  }
}

/** A longer pattern could hold the event loop for long on a single block. */
const INLINE_PATTERN_LIMIT = 64;
const INLINE_MILLISECONDS = 16;

/**
 * Scanning a block for a short pattern takes less of this thread's time than handing it to a
 * worker. So such a search begins here, and moves to a worker if a block proves slow. Any other
 * begins on a worker.
 */
export function startFinder(
  setUp: FinderSetUp,
  timeLimit: number,
): Pick<FinderThread, 'find' | 'close'> {
  const { query } = setUp;
  if (query.kind === 'regex') return new FinderThread(setUp, timeLimit);
  if (query.kind === 'strings' || compilePattern(query).bytes.length > INLINE_PATTERN_LIMIT) {
    return new FinderThread(setUp);
  }
  const inline = createFinder(setUp);
  let thread: FinderThread | undefined;
  let slow = false;
  return {
    async find(block) {
      if (slow && block && !thread) {
        thread = new FinderThread(setUp);
        // The tail is too short to hold a match, and a failure comes again with the next answer.
        thread.find(inline.tail()).catch(() => {});
      }
      if (thread) return thread.find(block);
      const started = performance.now();
      const found = inline.find(block);
      slow = performance.now() - started > INLINE_MILLISECONDS;
      return found;
    },
    close: async () => thread?.close(),
  };
}
