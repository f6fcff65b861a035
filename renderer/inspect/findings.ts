import { MemspanError, toErrorInfo, type ErrorInfo } from '../../core/errors.ts';
import { rangeBetween, rangeEnd, type Range } from '../../core/range.ts';
import { unpackMatches } from '../../core/search/matches.ts';
import type { Query } from '../../core/search/query.ts';
import { extentOf } from '../../core/source.ts';
import { api, onEvent } from '../app/backend.ts';
import { followJob, newToken } from '../app/jobs.ts';
import { tabStore, type TabStore } from '../app/tab-store.ts';
import type { SourceTab } from '../app/tab-types.ts';
import { easeWhileScrolling } from './ease.ts';

/** The list grows this often, however fast matches come. */
const SHOW_MILLISECONDS = 100;

export interface Findings {
  readonly state: 'idle' | 'running' | 'done' | 'truncated' | 'stopped' | 'failed';
  readonly query?: Query;
  readonly range?: Range;
  /** Where the list starts, if it goes on from one that was full. */
  readonly from?: bigint;
  /** Sorted by their starts and by their ends. */
  readonly matches: readonly Range[];
  /** -1 for none. */
  readonly selected: number;
  /** Of the tab's pages when the search began: a later one means that bytes may have changed. */
  readonly generation?: number;
  /** Known at the end. */
  readonly unreadable: bigint;
  readonly jobId?: string;
  readonly error?: ErrorInfo;
}

const NO_FINDINGS: Findings = { state: 'idle', matches: [], selected: -1, unreadable: 0n };

export interface FindingsStore extends TabStore<Findings> {
  start(tab: SourceTab, query: Query, range?: Range, from?: bigint): void;
  /** Lists what comes after the last match of a list that is full. */
  goOn(tab: SourceTab): void;
}

/** One search for each tab, whose matches stream in. `onGrowth` is also told of its end. */
export function findingsStore(onGrowth?: (id: string) => void): FindingsStore {
  const store = tabStore(NO_FINDINGS);

  async function run(tab: SourceTab, query: Query, range?: Range, from?: bigint): Promise<void> {
    const { id } = tab;
    const token = newToken();
    const received: Range[] = [];
    let timer: number | undefined;
    store.reset(id);
    const { generation } = tab.pages;
    const task = store.startTask(id, { state: 'running', query, range, from, generation });

    function show(changes?: Partial<Findings>): void {
      clearTimeout(timer);
      timer = undefined;
      if (task.update({ matches: received.slice(), ...changes })) onGrowth?.(id);
    }

    const unsubscribe = onEvent('matches', (event) => {
      if (event.token !== token) return;
      const isFirst = received.length === 0;
      // The view may hold older bytes than those that matched.
      if (isFirst && tab.source.live) tab.pages.invalidate();
      for (const match of unpackMatches(event.matches)) received.push(match);
      timer ??= setTimeout(show, isFirst ? 0 : SHOW_MILLISECONDS);
    });
    const stopEasing = easeWhileScrolling(id);
    try {
      const end = rangeEnd(range ?? extentOf(tab.source.regions));
      const rest = from === undefined ? range : rangeBetween(from, end);
      const { count, truncated, unreadable } = await followJob<'search'>(
        api.startSearch({ id, token, query, range: rest }),
        task,
      );
      if (count !== received.length) {
        throw new MemspanError('connection', 'Some results were lost on the way. Search again.');
      }
      show({ state: truncated ? 'truncated' : 'done', unreadable });
    } catch (cause) {
      const error = toErrorInfo(cause);
      show(error.code === 'cancelled' ? { state: 'stopped' } : { state: 'failed', error });
    } finally {
      unsubscribe();
      stopEasing();
    }
  }

  return {
    ...store,
    start: (...args) => void run(...args),
    goOn(tab) {
      const { query, range, matches } = store.get(tab.id);
      const last = matches.at(-1)!;
      const isOfOneSize = query!.kind !== 'strings' && query!.kind !== 'regex';
      void run(tab, query!, range, isOfOneSize ? last.address + 1n : rangeEnd(last));
    },
  };
}
