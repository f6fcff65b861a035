import { create } from 'zustand';
import { toErrorInfo } from '../../core/errors.ts';
import { rangeContains } from '../../core/range.ts';
import { extentOf, type Region } from '../../core/source.ts';
import { api } from '../app/backend.ts';
import { initialState } from '../app/selection.ts';
import { sourceTab, updateTab } from '../app/tabs.ts';

interface Rereading {
  /** The timer's period in seconds. */
  every?: number;
  /** Why the last reread failed. */
  failure?: string;
}

/** By tab. */
export const useRereading = create<Record<string, Rereading | undefined>>(() => ({}));

const underWay = new Set<string>();

export function setRereading(id: string, changes: Rereading): void {
  useRereading.setState((all) => ({ [id]: { ...all[id], ...changes } }));
}

function areSame(a: readonly Region[], b: readonly Region[]): boolean {
  const keys = ['address', 'size', 'readable', 'permissions', 'name'] as const;
  return (
    a.length === b.length &&
    a.every((region, at) => keys.every((key) => region[key] === b[at]![key]))
  );
}

/** Takes the regions and the bytes in sight afresh. A failure stops the timer and keeps the view. */
export async function reread(id: string): Promise<void> {
  if (underWay.has(id)) return;
  underWay.add(id);
  try {
    const fresh = await api.refreshSource({ id });
    const tab = sourceTab(id);
    if (!tab) return;
    // The rows are laid out anew only when the regions are another object.
    const regions = areSame(fresh.regions, tab.source.regions) ? tab.source.regions : fresh.regions;
    const { cursor, anchor = cursor } = tab.view;
    const stillFits = [cursor, anchor].every((end) => rangeContains(extentOf(regions), end));
    updateTab(id, {
      source: { ...fresh, regions },
      view: stillFits ? tab.view : initialState(regions),
    });
    tab.pages.invalidate({ markChanges: true });
    if (useRereading.getState()[id]?.failure) setRereading(id, { failure: undefined });
  } catch (error) {
    if (sourceTab(id)) setRereading(id, { every: undefined, failure: toErrorInfo(error).message });
  } finally {
    underWay.delete(id);
  }
}

/** Rereads until the returned function is called, and never for more than a fifth of the time. */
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
