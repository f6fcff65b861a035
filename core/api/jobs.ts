import type { ErrorInfo } from '../errors.ts';
import type { Hashes } from '../hashes.ts';
import type { Progress } from '../progress.ts';
import type { SaveResult } from '../save/result.ts';
import type { SearchSummary } from '../search/query.ts';
import type { Comparison } from '../verify/report/report.ts';
import type { ReceiptResult } from '../verify/result.ts';
import { idSchema, returning } from './method.ts';

/** Each kind of job, and what it ends with. */
export interface JobResults {
  save: SaveResult;
  compare: Comparison;
  hash: Hashes;
  receipt: ReceiptResult;
  search: SearchSummary;
  /** `exact` if every byte was read. */
  map: { exact: boolean };
  /** How often each byte value occurs. */
  histogram: number[];
}

export type JobKind = keyof JobResults;

export type JobOutcome<Result> =
  | { state: 'running'; progress: Progress }
  | { state: 'done'; result: Result }
  /** Also a cancelled job, with the code `cancelled`. */
  | { state: 'failed'; error: ErrorInfo };

export type Job<Kind extends JobKind = JobKind> = {
  [K in Kind]: { id: string; kind: K; title: string } & JobOutcome<JobResults[K]>;
}[Kind];

export const jobMethods = {
  /** Running jobs, and ended ones that were not dismissed, oldest first. */
  listJobs: returning<Job[]>().given({}),
  /** Answers once the job has ended and cleaned up. */
  cancelJob: returning<void>().given({ jobId: idSchema }),
  /** Forgets an ended job. */
  dismissJob: returning<void>().given({ jobId: idSchema }),
};
