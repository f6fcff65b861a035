import { RotateCw } from 'lucide-react';
import type { ReactNode } from 'react';
import { formatAddress } from '../../core/numbers.ts';
import { formatCount, formatQuantity } from '../../core/units.ts';
import type { SourceTab } from '../app/tab-types.ts';
import { usePageRevision } from '../app/use-bytes.ts';
import { JobProgress } from '../jobs/job-progress.tsx';
import { Button, IconButton } from '../ui/button.tsx';
import type { FindingsStore } from './findings.ts';

interface FindingsStatusProps {
  tab: SourceTab;
  store: FindingsStore;
  nouns: [one: string, many: string];
}

/** How many were found, and whether that is all of them. */
export function FindingsStatus({ tab, store, nouns }: FindingsStatusProps): ReactNode {
  const { state, query, range, matches, selected, jobId, from, generation, error } = store.use(
    tab.id,
  );
  usePageRevision(tab.pages);
  if (!query) return null;
  const again = (
    <IconButton
      icon={RotateCw}
      label="Search again"
      onClick={() => store.start(tab, query, range)}
    />
  );
  if (state === 'idle' || state === 'failed') {
    return (
      <div className="row">
        <span role="status" className="danger" title={error?.message}>
          Failed
        </span>
        {again}
      </div>
    );
  }
  const mayBeStale = tab.source.live || generation !== tab.pages.generation;
  const count = formatQuantity(matches.length, ...nouns);
  const place = selected < 0 ? '' : `${formatCount(selected + 1)} of `;
  const start = from === undefined ? '' : ` from ${formatAddress(from)} on`;
  const ending = {
    running: ' so far',
    done: '',
    truncated: ', the most that are listed',
    stopped: ' before it was stopped',
  }[state];
  return (
    <div className="row findings-status">
      <span role="status" className={state === 'truncated' ? 'warning' : 'muted'}>
        {place + count + start + ending}
      </span>
      {state === 'running' && <JobProgress jobId={jobId} label="Searching" brief />}
      {state === 'running' && <Button onClick={() => store.cancelTask(tab.id)}>Stop</Button>}
      {state === 'truncated' && <Button onClick={() => store.goOn(tab)}>List the next</Button>}
      {state !== 'running' && (mayBeStale || state === 'stopped' || from !== undefined) && again}
    </div>
  );
}
