import type { ReactNode } from 'react';
import { create } from 'zustand';
import type { EngineApi } from '../../core/api/index.ts';
import type { OpenedSource } from '../../core/api/sources.ts';
import type { ErrorInfo } from '../../core/errors.ts';
import { printable } from '../../core/text.ts';
import type { PageCache } from './page-cache.ts';
import type { HexState } from './selection.ts';

export interface SourceTab {
  readonly kind: 'source';
  /** The source's id. */
  readonly id: string;
  readonly source: OpenedSource;
  readonly pages: PageCache;
  readonly view: HexState;
  /** The id of a view mode. */
  readonly mode: string;
}

export type OpenRequest = Parameters<EngineApi['openSource']>[0];

/** A source that is being opened, or could not be. */
export interface OpeningTab {
  readonly kind: 'opening';
  readonly id: string;
  readonly title: string;
  readonly request: OpenRequest;
  readonly error?: ErrorInfo;
}

/** Anything else, such as a comparison. It is mounted only while it is showing. */
export interface CustomTab {
  readonly kind: 'custom';
  readonly id: string;
  readonly title: string;
  readonly content: ReactNode;
}

export type Tab = SourceTab | OpeningTab | CustomTab;

interface Tabs {
  tabs: readonly Tab[];
  /** With none, the first screen shows. */
  activeId?: string;
}

export const useTabs = create<Tabs>(() => ({ tabs: [] }));

export function titleOf(tab: Tab): string {
  return printable(tab.kind === 'source' ? tab.source.name : tab.title);
}

export function hasBytes(tab: SourceTab): boolean {
  return tab.source.regions.length > 0;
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

/** Removes the tab from the window only. `closeTab` also closes its source in the engine. */
export function removeTab(id: string): void {
  const { tabs, activeId } = useTabs.getState();
  const index = tabs.findIndex((tab) => tab.id === id);
  if (index < 0) return;
  const neighbour = tabs[index + 1] ?? tabs[index - 1];
  useTabs.setState({
    tabs: tabs.toSpliced(index, 1),
    activeId: activeId === id ? neighbour?.id : activeId,
  });
}
