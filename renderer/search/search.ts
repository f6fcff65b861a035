import { toErrorInfo } from '../../core/errors.ts';
import { rangeEnd, type Range } from '../../core/range.ts';
import { likelyNumber, valueWarning, type LikelyNumber } from '../../core/search/advice.ts';
import { checkQuery } from '../../core/search/check.ts';
import type { SearchKind, SearchQuery } from '../../core/search/query.ts';
import { extentOf } from '../../core/source.ts';
import { scalarSize, type ScalarType } from '../../core/values/scalars.ts';
import { bringToFront } from '../app/panes.ts';
import { goTo } from '../app/sources.ts';
import { tabStore } from '../app/tab-store.ts';
import { sourceTab, type SourceTab } from '../app/tabs.ts';
import { focusMainView } from '../ui/focus.ts';
import { findingsStore, type Findings } from './findings.ts';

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
  /** Until it is shown: the first match from `least` on is wanted, unless the cursor moves. */
  readonly wanted?: { cursor: bigint; least: bigint };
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

export const searches = findingsStore(showWanted);

function queryOf({ kind, text, matchCase, type, order, aligned }: FindForm): SearchQuery {
  if (kind !== 'value') return { kind, text, ignoreCase: !matchCase };
  return { kind, text: `${type}${order}:${text}`, align: aligned ? scalarSize(type) : 1 };
}

/** Doubts about what was last searched for, or refused. */
export function adviceFor(
  form: FindForm,
  { state, matches }: Findings,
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
export function find(tab: SourceTab, direction: 1 | -1): void {
  const form = forms.get(tab.id);
  const { state, matches } = searches.get(tab.id);
  const isCurrent = !form.edited && (state === 'running' || matches.length > 0);
  if (isCurrent && state !== 'failed') return step(tab, direction);
  if (form.text === '') return forms.set(tab.id, { open: true });
  const query = queryOf(form);
  try {
    checkQuery(query);
  } catch (error) {
    return forms.set(tab.id, { open: true, error: toErrorInfo(error).message });
  }
  const { cursor } = tab.view;
  forms.set(tab.id, { open: true, edited: false, wanted: { cursor, least: cursor } });
  searches.start(tab, query, form.scope);
  bringToFront('bottom', MATCHES_PANE);
}

export function closeFind(id: string): void {
  forms.set(id, { open: false, edited: true, error: undefined, scope: undefined });
  searches.reset(id);
  focusMainView();
}

export function selectMatch(id: string, selected: number): void {
  forms.set(id, { wanted: undefined });
  searches.set(id, { selected });
  goTo(id, searches.get(id).matches[selected]!);
}

function step({ id, view: { cursor } }: SourceTab, direction: 1 | -1): void {
  if (direction > 0) {
    forms.set(id, { wanted: { cursor, least: cursor + 1n } });
    return showWanted(id);
  }
  const { matches } = searches.get(id);
  const before = matches.findLastIndex(({ address }) => address < cursor);
  if (matches.length > 0) selectMatch(id, before < 0 ? matches.length - 1 : before);
}

/** Waits for the match, lists on where a full list ends before it, and goes round at the end. */
function showWanted(id: string): void {
  const tab = sourceTab(id);
  const { wanted } = forms.get(id);
  if (!wanted || tab?.view.cursor !== wanted.cursor) return;
  const { matches, state, query, range, from } = searches.get(id);
  const ahead = matches.findIndex(({ address }) => address >= wanted.least);
  if (ahead >= 0) return selectMatch(id, ahead);
  if (state === 'running') return;
  const end = rangeEnd(range ?? extentOf(tab.source.regions));
  if (state === 'truncated' && wanted.least < end) {
    searches.start(tab, query!, range, wanted.least);
  } else if (from !== undefined && (state === 'done' || state === 'truncated')) {
    forms.set(id, { wanted: { ...wanted, least: 0n } });
    searches.start(tab, query!, range);
  } else if (matches.length > 0) {
    selectMatch(id, 0);
  }
}
