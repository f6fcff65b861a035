import { ArrowLeftRight, ChevronDown, ChevronUp, FileText, RefreshCw } from 'lucide-react';
import type { ReactNode } from 'react';
import { indexContaining } from '../../core/memory/range.ts';
import { formatAddress } from '../../core/numbers.ts';
import { formatCount } from '../../core/units.ts';
import { describeDifference, describeRangeCount } from '../../core/verify/report/report.ts';
import { api, host } from '../app/backend.ts';
import { CancelButton, JobProgress } from '../app/jobs.tsx';
import { describeKey } from '../app/keys.ts';
import { baseName } from '../app/sources.ts';
import { openTab, sourceTab } from '../app/tabs.ts';
import { Verdict } from '../hashes/verdict.tsx';
import { Button, IconButton } from '../ui/button.tsx';
import { EmptyState, ErrorState } from '../ui/states.tsx';
import { attempt, notify } from '../ui/toast.tsx';
import { VirtualList } from '../ui/virtual-list.tsx';
import { CompareGrid } from './compare-grid.tsx';
import {
  compareAgain,
  comparisons,
  runComparison,
  showDifference,
  SIDES,
  stepToDifference,
  type CompareRequest,
  type LoadedComparison,
} from './comparisons.ts';

let opened = 0;

/** In a new tab, or in the place of the comparison `id`. */
export function openComparison(request: CompareRequest, id = `compare-${++opened}`): void {
  const [expected, actual] = SIDES.map((side) => sourceTab(request[side].id)?.source.name);
  openTab({
    kind: 'custom',
    id,
    title: `${expected} ↔ ${actual}`,
    content: <CompareTab id={id} />,
  });
  void runComparison(id, request);
}

function CompareTab({ id }: { id: string }): ReactNode {
  const { compared, error, jobId } = comparisons.use(id);
  if (compared) return <Outcome {...{ id, compared }} />;
  if (error) {
    const cancelled = error.code === 'cancelled';
    return (
      <ErrorState
        title={cancelled ? 'The comparison was cancelled' : 'Cannot compare'}
        error={cancelled ? 'Nothing is known about the bytes yet.' : error}
      >
        <Button onClick={() => attempt(() => compareAgain(id))}>Compare again</Button>
      </ErrorState>
    );
  }
  return (
    <div className="state">
      <JobProgress label="Comparing" jobId={jobId} />
      <CancelButton jobId={jobId} />
    </div>
  );
}

async function saveReport(jobId: string): Promise<void> {
  const picked = await host().pickDestination({
    title: 'Save the report',
    suggestedName: 'comparison.html',
  });
  if (typeof picked !== 'object') return;
  await api.saveReport({ jobId, destination: picked.destination });
  notify(`Saved ${baseName(picked.destination)}.`);
}

function Outcome({ id, compared }: { id: string; compared: LoadedComparison }): ReactNode {
  const { request } = compared;
  const { jobId, view } = comparisons.use(id);
  const swap = (): void =>
    openComparison({ expected: request.actual, actual: request.expected }, id);
  const { ranges } = compared.result;
  const current = indexContaining(compared.alignment.places, view.cursor);
  return (
    <div className="fill scrolls">
      <div className="compare-head">
        <Verdict report={compared.report} />
        <div className="row">
          <IconButton icon={ArrowLeftRight} label="Swap the sides" onClick={swap} />
          <IconButton
            icon={RefreshCw}
            label="Compare again"
            onClick={() => attempt(() => compareAgain(id))}
          />
          <Button icon={FileText} onClick={() => attempt(() => saveReport(jobId!))}>
            Save report…
          </Button>
        </div>
      </div>
      <div className="compare-body">
        {compared.regions.length > 0 ? (
          <CompareGrid {...{ id, compared }} />
        ) : (
          <EmptyState title="No bytes">Both sides are empty.</EmptyState>
        )}
        {ranges.length > 0 && (
          <section className="compare-ranges" aria-label="Differences">
            <div className="row">
              <h2 className="grow">{describeRangeCount(ranges)}</h2>
              {current >= 0 && (
                <span className="muted" role="status">
                  no. {formatCount(current + 1)}
                </span>
              )}
              <IconButton
                icon={ChevronUp}
                label="Previous difference"
                title={`Previous difference (${describeKey('Shift+F7')})`}
                onClick={() => stepToDifference(id, -1)}
              />
              <IconButton
                icon={ChevronDown}
                label="Next difference"
                title="Next difference (F7)"
                onClick={() => stepToDifference(id, 1)}
              />
            </div>
            <VirtualList
              label="Ranges that differ"
              items={ranges}
              selected={current}
              onSelect={(_range, index) => showDifference(id, index)}
            >
              {(range) => (
                <>
                  <code>{formatAddress(range.address)}</code>
                  <span className="truncate muted" title={describeDifference(range)}>
                    {describeDifference(range)}
                  </span>
                </>
              )}
            </VirtualList>
          </section>
        )}
      </div>
    </div>
  );
}
