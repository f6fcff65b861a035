import { rangeContains } from '../../core/memory/range.ts';
import { extentOf, type Region } from '../../core/memory/source.ts';
import { api } from '../app/backend.ts';
import { initialState } from '../app/selection.ts';
import { tabStore } from '../app/tab-store.ts';
import { sourceTab, updateTab } from '../app/tabs.ts';
import { explainError } from '../ui/remedies.tsx';

interface RereadState {
  /** The timer's period in seconds. */
  every?: number;
  /** Why the last reread failed. */
  failure?: string;
}

export const rereads = tabStore<RereadState>({});

/** Apart from `rereads`, whose every change redraws the menus. */
const activity = tabStore({ isRunning: false });

function areSame(a: readonly Region[], b: readonly Region[]): boolean {
  const keys = ['address', 'size', 'readable', 'permissions', 'name'] as const;
  return (
    a.length === b.length &&
    a.every((region, at) => keys.every((key) => region[key] === b[at]![key]))
  );
}

/** Reads the regions and the bytes in sight again. A failure stops the timer and keeps the view. */
export async function reread(id: string): Promise<void> {
  if (activity.get(id).isRunning) return;
  const task = activity.startTask(id, { isRunning: true });
  try {
    const fresh = await api.refreshSource({ id });
    const tab = sourceTab(id);
    if (!tab || task.signal.aborted) return;
    // Equal regions keep their identity, which saves the hex view from laying out its rows again.
    const regions = areSame(fresh.regions, tab.source.regions) ? tab.source.regions : fresh.regions;
    const { cursor, anchor = cursor } = tab.view;
    const stillFits = [cursor, anchor].every((end) => rangeContains(extentOf(regions), end));
    updateTab(id, {
      source: { ...fresh, regions },
      view: stillFits ? tab.view : initialState(regions),
    });
    tab.pages.invalidate({ markChanges: true });
    if (rereads.get(id).failure) rereads.set(id, { failure: undefined });
  } catch (error) {
    if (task.signal.aborted) return;
    rereads.set(id, { every: undefined, failure: explainError(error) });
  } finally {
    task.update({ isRunning: false });
  }
}

/** Rereads until the returned function is called. Slow rereads are spaced to take 20% of the time. */
export function rereadEvery(id: string, seconds: number): () => void {
  let stopped = false;
  let timer = setTimeout(tick);
  async function tick(): Promise<void> {
    const started = performance.now();
    await reread(id);
    const took = performance.now() - started;
    if (!stopped) timer = setTimeout(tick, Math.max(seconds * 1000 - took, 4 * took));
  }
  return () => {
    stopped = true;
    clearTimeout(timer);
  };
}
