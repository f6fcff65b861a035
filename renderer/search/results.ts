// What Find and the Strings view share. The engine runs a search as a job, and streams its matches
// as events that carry the search's token. They are gathered here, and reach the tab's store in
// batches. A list has a limit: past it, `listNext` starts a new search from the last match.

import { MemspanError, toErrorInfo, type ErrorInfo } from '../../core/errors.ts';
import { rangeBetween, rangeEnd, type Range } from '../../core/memory/range.ts';
import { extentOf } from '../../core/memory/source.ts';
import { unpackMatches } from '../../core/search/matches.ts';
import { EASE_MILLISECONDS, type Query } from '../../core/search/query.ts';
import { api, onEvent } from '../app/backend.ts';
import { followJob, newToken } from '../app/jobs.tsx';
import { tabStore, type TabStore } from '../app/tab-store.ts';
import type { SourceTab } from '../app/tabs.ts';

/** The list is updated at most this often, however fast matches come. */
const BATCH_MILLISECONDS = 100;

export interface SearchResults {
  readonly state: 'idle' | 'running' | 'done' | 'truncated' | 'stopped' | 'failed';
  readonly query?: Query;
  readonly range?: Range;
  /** Where the search started, if it continues a list that was full. */
  readonly from?: bigint;
  /** Sorted by their starts and by their ends. */
  readonly matches: readonly Range[];
  /** -1 for none. */
  readonly selected: number;
  /** The page cache's generation when the search began. In a later one, bytes may have changed. */
  readonly generation?: number;
  /** How many bytes could not be searched. It is known once the search has ended. */
  readonly unreadable: bigint;
  readonly jobId?: string;
  readonly error?: ErrorInfo;
}

const NO_RESULTS: SearchResults = { state: 'idle', matches: [], selected: -1, unreadable: 0n };

export interface SearchStore extends TabStore<SearchResults> {
  start(tab: SourceTab, query: Query, range?: Range, from?: bigint): void;
  /** Lists what comes after the last match of a list that is full. */
  listNext(tab: SourceTab): void;
}

/** One search for each tab, whose matches stream in. `onChange` is called at each batch and at the end. */
export function searchStore(onChange?: (id: string) => void): SearchStore {
  const store = tabStore(NO_RESULTS);

  async function run(tab: SourceTab, query: Query, range?: Range, from?: bigint): Promise<void> {
    const { id } = tab;
    const token = newToken();
    const received: Range[] = [];
    let timer: number | undefined;
    store.reset(id);
    const { generation } = tab.pages;
    const task = store.startTask(id, { state: 'running', query, range, from, generation });

    function show(changes?: Partial<SearchResults>): void {
      clearTimeout(timer);
      timer = undefined;
      if (task.update({ matches: received.slice(), ...changes })) onChange?.(id);
    }

    const unsubscribe = onEvent('matches', (event) => {
      if (event.token !== token) return;
      const isFirst = received.length === 0;
      // The view may hold older bytes than those that matched.
      if (isFirst && tab.source.live) tab.pages.invalidate();
      for (const match of unpackMatches(event.matches)) received.push(match);
      timer ??= setTimeout(show, isFirst ? 0 : BATCH_MILLISECONDS);
    });
    const stopThrottling = throttleWhileScrolling(id);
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
      stopThrottling();
    }
  }

  return {
    ...store,
    start: (...args) => void run(...args),
    listNext(tab) {
      const { query, range, matches } = store.get(tab.id);
      const last = matches.at(-1)!;
      const hasFixedSize = query!.kind !== 'strings' && query!.kind !== 'regex';
      void run(tab, query!, range, hasFixedSize ? last.address + 1n : rangeEnd(last));
    },
  };
}

/**
 * Slows a source's searches down while the user scrolls, drags or holds a key, so that the view
 * stays smooth. Returns the function that stops doing so.
 */
function throttleWhileScrolling(id: string): () => void {
  const controller = new AbortController();
  const options = { capture: true, passive: true, signal: controller.signal };
  let lastSent = -Infinity;
  function throttle(): void {
    if (performance.now() - lastSent < EASE_MILLISECONDS / 2) return;
    lastSent = performance.now();
    // If this call fails, so does the search, which reports the error.
    api.easeSearches({ id }).catch(() => {});
  }
  addEventListener('wheel', throttle, options);
  addEventListener('pointermove', ({ buttons }) => buttons > 0 && throttle(), options);
  addEventListener('keydown', ({ repeat }) => repeat && throttle(), options);
  return () => controller.abort();
}
