import type { Job, JobKind, JobOutcome, JobResults } from '../../core/api/jobs.ts';
import { toErrorInfo } from '../../core/errors.ts';
import type { JobControl } from '../../core/progress.ts';

/** Ended jobs that nobody dismissed are forgotten past this count, oldest first. */
const ENDED_LIMIT = 200;

interface Entry {
  job: Job;
  readonly controller: AbortController;
  /** Never rejects. */
  ended?: Promise<void>;
}

/** The long operations of one engine, each with an id, progress, an outcome and a way to cancel. */
export class Jobs {
  readonly #entries = new Map<string, Entry>();
  readonly #onChange: (job: Job) => void;
  #nextId = 1;

  constructor(onChange: (job: Job) => void) {
    this.#onChange = onChange;
  }

  /** Calls `work` at once, so that it can take its holds before anything else happens. */
  start<Kind extends JobKind>(
    kind: Kind,
    title: string,
    work: (control: Required<JobControl>) => Promise<JobResults[Kind]>,
  ): { jobId: string } {
    const id = `job-${this.#nextId++}`;
    const jobWith = (outcome: JobOutcome<JobResults[Kind]>): Job =>
      ({ id, kind, title, ...outcome }) as Job;
    const entry: Entry = {
      job: jobWith({ state: 'running', progress: { stage: 'starting', done: 0 } }),
      controller: new AbortController(),
    };
    const update = (outcome: JobOutcome<JobResults[Kind]>): void => {
      if (entry.job.state === 'running') this.#onChange((entry.job = jobWith(outcome)));
    };
    this.#forgetOldest();
    this.#entries.set(id, entry);
    this.#onChange(entry.job);
    const run = async (): Promise<JobResults[Kind]> =>
      work({
        signal: entry.controller.signal,
        onProgress: (progress) => update({ state: 'running', progress }),
      });
    entry.ended = run().then(
      (result) => update({ state: 'done', result }),
      (error: unknown) => update({ state: 'failed', error: toErrorInfo(error) }),
    );
    return { jobId: id };
  }

  list(): Job[] {
    return Array.from(this.#entries.values(), (entry) => entry.job);
  }

  /** Resolves once the job has ended. One that has ended already, or is unknown, is no error. */
  async cancel(id: string): Promise<void> {
    const entry = this.#entries.get(id);
    entry?.controller.abort();
    await entry?.ended;
  }

  async cancelAll(): Promise<void> {
    await Promise.all(Array.from(this.#entries.keys(), (id) => this.cancel(id)));
  }

  dismiss(id: string): void {
    if (this.#entries.get(id)?.job.state !== 'running') this.#entries.delete(id);
  }

  #forgetOldest(): void {
    const ended = this.list().filter((job) => job.state !== 'running');
    for (const { id } of ended.slice(0, -ENDED_LIMIT)) this.#entries.delete(id);
  }
}
