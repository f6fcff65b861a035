// A comparison is a tab of its own. The engine finds the ranges that differ, and an `Alignment`
// turns them into columns, each with an address on one side or on both. The grid scrolls over those
// columns: its "addresses" are positions in the alignment, and each side reads its own bytes.

import { toErrorInfo, type ErrorInfo } from '../../core/errors.ts';
import type { Range } from '../../core/memory/range.ts';
import type { Region } from '../../core/memory/source.ts';
import { Alignment } from '../../core/verify/alignment.ts';
import type { Comparison } from '../../core/verify/report/report.ts';
import { api } from '../app/backend.ts';
import { discardJob, jobResult } from '../app/jobs.tsx';
import type { PageCache } from '../app/page-cache.ts';
import { stepFrom, type Direction, type HexState } from '../app/selection.ts';
import { pagesOf } from '../app/sources.ts';
import { tabStore } from '../app/tab-store.ts';
import { findTab, sourceTab } from '../app/tabs.ts';
import { reread, rereads } from '../reread/reread.ts';

export const SIDES = ['expected', 'actual'] as const;
export type SideName = (typeof SIDES)[number];

export type CompareRequest = Record<SideName, { id: string; range?: Range }>;

/** A comparison that has ended, ready to draw. */
export interface LoadedComparison extends Comparison {
  request: CompareRequest;
  alignment: Alignment;
  regions: Region[];
  pages: Record<SideName, PageCache>;
}

export interface CompareState {
  request?: CompareRequest;
  jobId?: string;
  compared?: LoadedComparison;
  error?: ErrorInfo;
  view: HexState;
}

export const comparisons = tabStore<CompareState>({ view: { top: 0n, cursor: 0n, column: 'hex' } });

/** Runs the comparison in the tab `id`, which shows its progress and any error. */
export async function runComparison(id: string, request: CompareRequest): Promise<void> {
  comparisons.reset(id);
  const task = comparisons.startTask(id, { request });
  try {
    const { jobId } = await api.startCompare(request);
    if (!task.update({ jobId })) return discardJob(jobId);
    // The job is kept after it ends, since a report is saved from it.
    task.signal.addEventListener('abort', () => discardJob(jobId));
    const comparison = await jobResult<'compare'>(jobId);
    const alignment = new Alignment(
      comparison.expected,
      comparison.actual,
      comparison.result.ranges,
    );
    const [left = [], right = []] = SIDES.map(
      (side) => sourceTab(request[side].id)?.source.regions,
    );
    const pages = { expected: pagesOf(request.expected.id), actual: pagesOf(request.actual.id) };
    const regions = alignment.regions(left, right);
    const compared = { ...comparison, request, alignment, pages, regions };
    if (task.update({ compared })) showDifference(id, 0);
  } catch (error) {
    task.update({ error: toErrorInfo(error) });
  }
}

/** Files are opened again, since the program under test has often written a new one. */
export async function compareAgain(id: string): Promise<void> {
  const request = comparisons.get(id).request!;
  for (const side of SIDES) {
    await reread(request[side].id);
    // If a side cannot be reread, the old verdict must go: it would be taken for a new one.
    const message = rereads.get(request[side].id).failure;
    if (message)
      return comparisons.set(id, { compared: undefined, error: { code: 'io', message } });
  }
  if (findTab(id)) await runComparison(id, request);
}

export function showDifference(id: string, index: number): void {
  const { compared, view } = comparisons.get(id);
  const cursor = compared?.alignment.places[index]?.address;
  if (cursor !== undefined) comparisons.set(id, { view: { ...view, cursor, reveal: cursor } });
}

/** To the next or the previous difference from the cursor, wrapping around at the ends. */
export function stepToDifference(id: string, direction: Direction): void {
  const { compared, view } = comparisons.get(id);
  showDifference(id, stepFrom(view.cursor, compared!.alignment.places, direction));
}
