import { create } from 'zustand';
import { toErrorInfo, type ErrorInfo } from '../../core/errors.ts';
import type { Range } from '../../core/range.ts';
import type { Region } from '../../core/source.ts';
import { Alignment } from '../../core/verify/alignment.ts';
import type { Comparison } from '../../core/verify/report/report.ts';
import { api } from '../app/backend.ts';
import { jobResult } from '../app/jobs.ts';
import type { PageCache } from '../app/page-cache.ts';
import type { HexState } from '../app/selection.ts';
import { pagesOf } from '../app/sources.ts';
import { sourceTab, useTabs } from '../app/tabs.ts';
import { discardJob } from '../jobs/own-job.ts';

export const SIDES = ['expected', 'actual'] as const;
export type SideName = (typeof SIDES)[number];

export type CompareRequest = Record<SideName, { id: string; range?: Range }>;

/** A comparison that has ended, ready to draw. The view's addresses are the alignment's positions. */
export interface Compared extends Comparison {
  alignment: Alignment;
  regions: Region[];
  pages: Record<SideName, PageCache>;
}

export interface CompareState {
  request: CompareRequest;
  jobId?: string;
  compared?: Compared;
  error?: ErrorInfo;
  view: HexState;
}

/** By the id of their tabs. */
export const useComparisons = create<Record<string, CompareState | undefined>>(() => ({}));

export function updateComparison(id: string, changes: Partial<CompareState>): void {
  const state = useComparisons.getState()[id];
  if (state) useComparisons.setState({ [id]: { ...state, ...changes } });
}

export function forgetComparison(id: string): void {
  const { [id]: state, ...others } = useComparisons.getState();
  useComparisons.setState(others, true);
  if (state?.jobId) discardJob(state.jobId);
}

/** Compares afresh in the tab `id`, which shows the wait and any error. */
export async function runComparison(id: string, given: CompareRequest): Promise<void> {
  forgetComparison(id);
  const request = { ...given };
  useComparisons.setState({ [id]: { request, view: { top: 0n, cursor: 0n, column: 'hex' } } });
  const isCurrent = (): boolean => useComparisons.getState()[id]?.request === request;
  try {
    const { jobId } = await api.startCompare(request);
    if (!isCurrent()) return discardJob(jobId);
    updateComparison(id, { jobId });
    const comparison = await jobResult<'compare'>(jobId);
    if (!isCurrent()) return;
    const alignment = new Alignment(
      comparison.expected,
      comparison.actual,
      comparison.result.ranges,
    );
    const [left = [], right = []] = SIDES.map(
      (side) => sourceTab(request[side].id)?.source.regions,
    );
    const pages = { expected: pagesOf(request.expected.id), actual: pagesOf(request.actual.id) };
    updateComparison(id, {
      compared: { ...comparison, alignment, pages, regions: alignment.regions(left, right) },
    });
    showDifference(id, 0);
  } catch (error) {
    if (isCurrent()) updateComparison(id, { error: toErrorInfo(error) });
  }
}

export function showDifference(id: string, index: number): void {
  const state = useComparisons.getState()[id];
  const cursor = state?.compared?.alignment.places[index]?.address;
  if (state && cursor !== undefined)
    updateComparison(id, { view: { ...state.view, cursor, reveal: cursor } });
}

/** The comparison that is showing, if it has differences to step through. */
export function steppable(): string | undefined {
  const { activeId = '' } = useTabs.getState();
  return useComparisons.getState()[activeId]?.compared?.result.ranges.length ? activeId : undefined;
}

/** To the next or the previous difference from the cursor, going round at the ends. */
export function stepToDifference(id: string, direction: 1 | -1): void {
  const { compared, view } = useComparisons.getState()[id]!;
  const { places } = compared!.alignment;
  const index =
    direction > 0
      ? Math.max(
          0,
          places.findIndex(({ address }) => address > view.cursor),
        )
      : places.findLastIndex(({ address }) => address < view.cursor);
  showDifference(id, index < 0 ? places.length - 1 : index);
}
