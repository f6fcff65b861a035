import './job-bar.css';
import { Ban, CircleAlert, X } from 'lucide-react';
import type { ComponentType, ReactNode } from 'react';
import type { Job } from '../../core/api/jobs.ts';
import type { ErrorInfo } from '../../core/errors.ts';
import { describeProgress, type Progress } from '../../core/progress.ts';
import { printable } from '../../core/text.ts';
import { features, useFeatureRevision } from '../app/features.ts';
import { CancelButton, dismissJob, useJobs } from '../app/jobs.tsx';
import { IconButton } from '../ui/button.tsx';
import { explain, RemedyButtons } from '../ui/remedies.tsx';
import { ProgressBar } from '../ui/states.tsx';
import { attempt } from '../ui/toast.tsx';

type View = 'hidden' | ComponentType<{ job: Job }> | undefined;

function viewOf({ kind }: Job): View {
  return features().find((feature) => feature.jobs?.[kind])?.jobs?.[kind] as View;
}

function isShown(job: Job): boolean {
  const view = viewOf(job);
  if (view !== undefined) return view !== 'hidden';
  return job.state === 'running' || (job.state === 'failed' && job.error.code !== 'cancelled');
}

/** Newest first, so that what was just started is in sight. */
export function JobBar(): ReactNode {
  const jobs = useJobs((state) => state.jobs).filter(isShown);
  if (jobs.length === 0) return null;
  return (
    <section className="job-bar" aria-label="Jobs">
      {jobs.toReversed().map((job) => (
        <JobRow key={job.id} job={job} />
      ))}
    </section>
  );
}

function JobRow({ job }: { job: Job }): ReactNode {
  const title = printable(job.title);
  const Result = viewOf(job) as ComponentType<{ job: Job }>;
  return (
    <div className="job" role="group" aria-label={title}>
      <strong className="job-title truncate" title={title}>
        {title}
      </strong>
      {job.state === 'running' && <Running jobId={job.id} title={title} progress={job.progress} />}
      <div className={job.state === 'running' ? 'visually-hidden' : 'grow'} role="status">
        {job.state !== 'running' && (
          <div className="job-line row" data-testid="job-result" data-state={job.state}>
            {job.state === 'done' ? <Result job={job} /> : <Failure job={job} error={job.error} />}
          </div>
        )}
      </div>
      {job.state !== 'running' && (
        <IconButton icon={X} label="Dismiss" onClick={() => attempt(() => dismissJob(job.id))} />
      )}
    </div>
  );
}

function Running(props: { jobId: string; title: string; progress: Progress }): ReactNode {
  const { jobId, title, progress } = props;
  return (
    <div className="job-line row grow figures" data-testid="job-progress">
      <ProgressBar label={title} progress={progress} />
      <span className={progress.stalledSeconds === undefined ? 'grow' : 'grow warning'}>
        {describeProgress(progress)}
      </span>
      <CancelButton jobId={jobId} />
    </div>
  );
}

function Failure({ job, error }: { job: Job; error: ErrorInfo }): ReactNode {
  useFeatureRevision();
  const fixes =
    features()
      .map((feature) => feature.fixesFor?.(job))
      .find(Boolean) ?? {};
  return (
    <>
      {error.code === 'cancelled' ? <Ban className="muted" /> : <CircleAlert className="danger" />}
      <span className="grow">{explain(error, fixes)}</span>
      <RemedyButtons trouble={error} fixes={fixes} />
    </>
  );
}
