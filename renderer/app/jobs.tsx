import type { ReactNode } from 'react';
import { create } from 'zustand';
import type { Job, JobKind, JobResults } from '../../core/api/jobs.ts';
import { unlessCancelled } from '../../core/async.ts';
import { MemspanError } from '../../core/errors.ts';
import { describeProgress, type Progress } from '../../core/progress.ts';
import type { Task } from '../ui/async.ts';
import { Button } from '../ui/button.tsx';
import { ProgressBar } from '../ui/states.tsx';
import { attempt } from '../ui/toast.tsx';
import { api } from './backend.ts';

export const useJobs = create<{ jobs: readonly Job[] }>(() => ({ jobs: [] }));

export function updateJob(job: Job): void {
  useJobs.setState(({ jobs }) => {
    const index = jobs.findIndex((other) => other.id === job.id);
    return { jobs: index < 0 ? [...jobs, job] : jobs.with(index, job) };
  });
}

export async function syncJobs(): Promise<void> {
  useJobs.setState({ jobs: await api.listJobs({}) });
}

/** Resolves to the job's result, or rejects with its error. */
export function jobResult<Kind extends JobKind>(jobId: string): Promise<JobResults[Kind]> {
  return new Promise((resolve, reject) => {
    const check = (): void => {
      const job = useJobs.getState().jobs.find(({ id }) => id === jobId);
      if (!job || job.state === 'running') return;
      unsubscribe();
      if (job.state === 'done') resolve(job.result as JobResults[Kind]);
      else reject(new MemspanError(job.error.code, job.error.message, job.error));
    };
    const unsubscribe = useJobs.subscribe(check);
    check();
  });
}

/** Forgets a job that has ended. */
export async function dismissJob(jobId: string): Promise<void> {
  await api.dismissJob({ jobId });
  useJobs.setState(({ jobs }) => ({
    jobs: jobs.filter((job) => job.id !== jobId || job.state === 'running'),
  }));
}

/** A job's events carry this token, which is unique among all the windows of an engine. */
export function newToken(): string {
  return crypto.getRandomValues(new Uint32Array(3)).join('-');
}

/** Ends a job that nobody is looking at any more, and forgets it. */
export function discardJob(jobId: string): void {
  attempt(() => api.cancelJob({ jobId }).then(() => dismissJob(jobId)));
}

/** Runs a job as part of a task, whose signal cancels it. The job is dismissed when it ends. */
export async function followJob<Kind extends JobKind>(
  started: Promise<{ jobId: string }>,
  { signal, update }: Task<{ jobId: string }>,
): Promise<JobResults[Kind]> {
  const { jobId } = await started;
  if (!signal.aborted) update({ jobId });
  try {
    return await unlessCancelled(jobResult<Kind>(jobId), signal);
  } finally {
    discardJob(jobId);
  }
}

const STARTING: Progress = { stage: 'starting', done: 0 };

interface JobProgressProps {
  label: string;
  jobId: string | undefined;
  /** The bar alone, with the words as its tooltip. */
  brief?: boolean;
}

export function JobProgress({ label, jobId, brief }: JobProgressProps): ReactNode {
  const job = useJobs(({ jobs }) => jobs.find(({ id }) => id === jobId));
  const progress = job?.state === 'running' ? job.progress : STARTING;
  const words = describeProgress(progress);
  return (
    <div className="row" title={brief ? words : undefined}>
      <ProgressBar label={label} progress={progress} />
      {!brief && <span className="muted">{words}</span>}
    </div>
  );
}

export function CancelButton({
  jobId,
  label = 'Cancel',
}: {
  jobId?: string;
  label?: string;
}): ReactNode {
  return jobId && <Button onClick={() => attempt(() => api.cancelJob({ jobId }))}>{label}</Button>;
}
