import { ArrowLeftRight, ChevronDown, ChevronUp, FileText, RefreshCw } from 'lucide-react';
import type { ReactNode } from 'react';
import { firstEndingAfter, rangeContains } from '../../core/memory/range.ts';
import { formatAddress } from '../../core/numbers.ts';
import { formatCount } from '../../core/units.ts';
import { describeDifference, describeRangeCount } from '../../core/verify/report/report.ts';
import { api, host } from '../app/backend.ts';
import { JobProgress, useJob } from '../app/jobs.tsx';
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
  const content = <CompareTab {...{ id, request }} />;
  openTab({ kind: 'custom', id, title: `${expected} ↔ ${actual}`, content });
  void runComparison(id, request);
}

interface CompareTabProps {
  id: string;
  request: CompareRequest;
}

function CompareTab({ id, request }: CompareTabProps): ReactNode {
  const state = comparisons.use(id);
  const job = useJob<'compare'>(state.jobId);
  if (state.compared) return <Outcome {...{ id, request }} compared={state.compared} />;
  if (state.error) {
    const cancelled = state.error.code === 'cancelled';
    return (
      <ErrorState
        title={cancelled ? 'The comparison was cancelled' : 'Cannot compare'}
        error={cancelled ? 'Nothing is known about the bytes yet.' : state.error}
      >
        <Button onClick={() => attempt(() => compareAgain(id, request))}>Compare again</Button>
      </ErrorState>
    );
  }
  return (
    <div className="state">
      <JobProgress label="Comparing" jobId={job?.id} />
      {job && (
        <Button onClick={() => attempt(() => api.cancelJob({ jobId: job.id }))}>Cancel</Button>
      )}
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

function Outcome({
  id,
  request,
  compared,
}: CompareTabProps & { compared: LoadedComparison }): ReactNode {
  const { jobId, view } = comparisons.use(id);
  const swap = (): void =>
    openComparison({ expected: request.actual, actual: request.expected }, id);
  const { ranges } = compared.result;
  const { places } = compared.alignment;
  const nearest = firstEndingAfter(places, view.cursor);
  const current = places[nearest] && rangeContains(places[nearest], view.cursor) ? nearest : -1;
  return (
    <div className="compare fill">
      <div className="compare-head">
        <Verdict report={compared.report} />
        <div className="row">
          <IconButton icon={ArrowLeftRight} label="Swap the sides" onClick={swap} />
          <IconButton
            icon={RefreshCw}
            label="Compare again"
            onClick={() => attempt(() => compareAgain(id, request))}
          />
          <Button icon={FileText} onClick={() => attempt(() => saveReport(jobId!))}>
            Save report…
          </Button>
        </div>
      </div>
      <div className="compare-body">
        {compared.regions.length > 0 ? (
          <CompareGrid
            compared={compared}
            request={request}
            state={view}
            onChange={(next) => comparisons.set(id, { view: next })}
          />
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
              count={ranges.length}
              selected={current}
              onSelect={(index) => showDifference(id, index)}
            >
              {(index) => (
                <>
                  <code>{formatAddress(ranges[index]!.address)}</code>
                  <span className="truncate muted" title={describeDifference(ranges[index]!)}>
                    {describeDifference(ranges[index]!)}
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
