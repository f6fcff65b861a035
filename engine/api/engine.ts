import type { EngineApi, EngineEvent } from '../../core/api/index.ts';
import { OpenSources, type EngineContext } from './context.ts';
import { inspectHandlers } from './inspect.ts';
import { Jobs } from './jobs.ts';
import { saveHandlers } from './saves.ts';
import { sourceHandlers } from './sources.ts';
import { verifyHandlers } from './verify.ts';

/** Open sources and running jobs, behind the API table. Arguments are checked by `dispatch`. */
export class Engine {
  readonly api: EngineApi;
  readonly context: EngineContext;
  readonly #listeners = new Set<(event: EngineEvent) => void>();
  readonly #closing = new AbortController();

  constructor() {
    const emit = (event: EngineEvent): void =>
      this.#listeners.forEach((listener) => listener(event));
    this.context = {
      sources: new OpenSources(),
      jobs: new Jobs((job) => emit({ type: 'job', job })),
      closing: this.#closing.signal,
      emit,
    };
    const { context } = this;
    this.api = {
      ...sourceHandlers(context),
      listJobs: async () => context.jobs.list(),
      cancelJob: ({ jobId }) => context.jobs.cancel(jobId),
      dismissJob: async ({ jobId }) => context.jobs.dismiss(jobId),
      ...saveHandlers(context),
      ...verifyHandlers(context),
      ...inspectHandlers(context),
    };
  }

  /** Returns the function that unsubscribes. */
  subscribe(listener: (event: EngineEvent) => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  /** Cancels all jobs, waits for them to clean up, and closes all sources. */
  async shutdown(): Promise<void> {
    this.#closing.abort();
    await this.context.jobs.cancelAll();
    await this.context.sources.closeAll();
  }
}
