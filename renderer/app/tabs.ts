import { create } from 'zustand';
import { printable } from '../../core/text.ts';
import { api } from './backend.ts';
import { features } from './features.ts';
import type { SourceTab, Tab } from './tab-types.ts';

interface Tabs {
  tabs: readonly Tab[];
  /** With none, the first screen shows. */
  activeId?: string;
}

export const useTabs = create<Tabs>(() => ({ tabs: [] }));

export function titleOf(tab: Tab): string {
  return printable(tab.kind === 'source' ? tab.source.name : tab.title);
}

export function findTab(id: string | undefined, { tabs } = useTabs.getState()): Tab | undefined {
  return tabs.find((tab) => tab.id === id);
}

export function sourceTab(id: string | undefined, state?: Tabs): SourceTab | undefined {
  const tab = findTab(id, state);
  return tab?.kind === 'source' ? tab : undefined;
}

export function sourceTabs({ tabs } = useTabs.getState()): SourceTab[] {
  return tabs.filter((tab) => tab.kind === 'source');
}

/** Also a selector for `useTabs`. */
export function activeSourceTab(state = useTabs.getState()): SourceTab | undefined {
  return sourceTab(state.activeId, state);
}

export function activateTab(activeId: string | undefined): void {
  useTabs.setState({ activeId });
}

/** Shows the tab, in the place of any that has its id. */
export function openTab(tab: Tab): void {
  if (findTab(tab.id)) replaceTab(tab.id, tab);
  else useTabs.setState(({ tabs }) => ({ tabs: [...tabs, tab] }));
  activateTab(tab.id);
}

/** Does nothing if the tab has been closed. */
export function replaceTab(id: string, next: Tab): void {
  useTabs.setState(({ tabs, activeId }) => ({
    tabs: tabs.map((tab) => (tab.id === id ? next : tab)),
    activeId: activeId === id ? next.id : activeId,
  }));
}

export function updateTab(
  id: string,
  changes: Partial<Pick<SourceTab, 'source' | 'view' | 'mode'>>,
): void {
  const tab = sourceTab(id);
  if (tab) replaceTab(id, { ...tab, ...changes });
}

/** Takes the tab away without a word to the engine. */
export function removeTab(id: string): void {
  const { tabs, activeId } = useTabs.getState();
  const index = tabs.findIndex((tab) => tab.id === id);
  const tab = tabs[index];
  if (!tab) return;
  const neighbour = tabs[index + 1] ?? tabs[index - 1];
  useTabs.setState({
    tabs: tabs.toSpliced(index, 1),
    activeId: activeId === id ? neighbour?.id : activeId,
  });
  if (tab.kind === 'source') features().forEach((feature) => feature.onSourceClosed?.(id));
}

/** False if the user wants to keep something that would be lost with the tab. */
export async function mayLeave(tab: SourceTab): Promise<boolean> {
  for (const { mayClose } of features()) if (mayClose && !(await mayClose(tab))) return false;
  return true;
}

export async function closeTab(id: string): Promise<void> {
  const tab = sourceTab(id);
  if (tab && !(await mayLeave(tab))) return;
  removeTab(id);
  if (tab) await api.closeSource({ id });
}
