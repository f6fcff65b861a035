import { rangeEnd, type Range } from '../../core/memory/range.ts';
import { extentOf } from '../../core/memory/source.ts';
import {
  checkQuery,
  likelyNumber,
  valueWarning,
  type LikelyNumber,
} from '../../core/search/check.ts';
import type { SearchKind, SearchQuery } from '../../core/search/query.ts';
import { scalarSize, type ScalarType } from '../../core/values/scalars.ts';
import { bringToFront } from '../app/panes.ts';
import { stepFrom, type Direction } from '../app/selection.ts';
import { goTo } from '../app/sources.ts';
import { tabStore } from '../app/tab-store.ts';
import { sourceTab, type SourceTab } from '../app/tabs.ts';
import { tryParse } from '../ui/fields.tsx';
import { focusMainView } from '../ui/focus.ts';
import { searchStore, type SearchResults } from './results.ts';

export const MATCHES_PANE = 'matches';

export interface FindForm {
  readonly open: boolean;
  readonly kind: SearchKind;
  readonly text: string;
  readonly matchCase: boolean;
  readonly type: ScalarType;
  readonly order: 'le' | 'be';
  readonly aligned: boolean;
  /** What was selected when the search was narrowed to the selection. */
  readonly scope?: Range;
  readonly error?: string;
  /** The form has changed since it was last searched for. */
  readonly edited: boolean;
  /** A jump to the first match from `minAddress` on, waiting for it. Moving the cursor cancels it. */
  readonly pendingJump?: { cursor: bigint; minAddress: bigint };
}

export const forms = tabStore<FindForm>({
  open: false,
  kind: 'text',
  text: '',
  matchCase: false,
  type: 'u32',
  order: 'le',
  aligned: false,
  edited: true,
});

export const searches = searchStore(resumeJump);

function queryOf({ kind, text, matchCase, type, order, aligned }: FindForm): SearchQuery {
  if (kind !== 'value') return { kind, text, ignoreCase: !matchCase };
  return { kind, text: `${type}${order}:${text}`, align: aligned ? scalarSize(type) : 1 };
}

/** Warnings about the last query, such as hex digits that were probably meant as a number. */
export function adviceFor(
  form: FindForm,
  { state, matches }: SearchResults,
): { warning?: string; number?: LikelyNumber } {
  if (form.edited && !form.error) return {};
  const query = queryOf(form);
  const number = likelyNumber(query);
  if (number?.marked || (number && state === 'done' && matches.length === 0)) return { number };
  return form.error ? {} : { warning: valueWarning(query) };
}

export function findNumber(tab: SourceTab, { type, value }: LikelyNumber): void {
  forms.set(tab.id, { kind: 'value', type, text: value, edited: true, error: undefined });
  find(tab, 1);
}

/** Searches for what the form says, or steps through the matches if that has been done. */
export function find(tab: SourceTab, direction: Direction): void {
  const form = forms.get(tab.id);
  const { state, matches } = searches.get(tab.id);
  const isCurrent = !form.edited && (state === 'running' || matches.length > 0);
  if (isCurrent && state !== 'failed') return step(tab, direction);
  if (form.text === '') return forms.set(tab.id, { open: true });
  const query = queryOf(form);
  const { error } = tryParse(() => checkQuery(query));
  if (error) return forms.set(tab.id, { open: true, error });
  const { cursor } = tab.view;
  forms.set(tab.id, { open: true, edited: false, pendingJump: { cursor, minAddress: cursor } });
  searches.start(tab, query, form.scope);
  bringToFront('bottom', MATCHES_PANE);
}

export function closeFind(id: string): void {
  forms.set(id, { open: false, edited: true, error: undefined, scope: undefined });
  searches.reset(id);
  focusMainView();
}

export function selectMatch(id: string, selected: number): void {
  forms.set(id, { pendingJump: undefined });
  searches.set(id, { selected });
  goTo(id, searches.get(id).matches[selected]!);
}

function step({ id, view: { cursor } }: SourceTab, direction: Direction): void {
  if (direction > 0) {
    forms.set(id, { pendingJump: { cursor, minAddress: cursor + 1n } });
    return resumeJump(id);
  }
  const { matches } = searches.get(id);
  if (matches.length > 0) selectMatch(id, stepFrom(cursor, matches, direction));
}

/**
 * Makes the pending jump once its match has arrived. If the list is full and ends before that match,
 * the search continues from there. After the last match, it wraps around to the first.
 */
function resumeJump(id: string): void {
  const tab = sourceTab(id);
  const { pendingJump } = forms.get(id);
  if (!pendingJump || tab?.view.cursor !== pendingJump.cursor) return;
  const { matches, state, query, range, from } = searches.get(id);
  const ahead = matches.findIndex(({ address }) => address >= pendingJump.minAddress);
  if (ahead >= 0) return selectMatch(id, ahead);
  if (state === 'running') return;
  const end = rangeEnd(range ?? extentOf(tab.source.regions));
  if (state === 'truncated' && pendingJump.minAddress < end) {
    searches.start(tab, query!, range, pendingJump.minAddress);
  } else if (from !== undefined && (state === 'done' || state === 'truncated')) {
    forms.set(id, { pendingJump: { ...pendingJump, minAddress: 0n } });
    searches.start(tab, query!, range);
  } else if (matches.length > 0) {
    selectMatch(id, 0);
  }
}
