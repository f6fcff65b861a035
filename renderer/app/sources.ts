import { RECENT_LIMIT } from '../../core/api/host.ts';
import type { OpenedSource } from '../../core/api/sources.ts';
import { toErrorInfo } from '../../core/errors.ts';
import { indexContaining, type Range } from '../../core/memory/range.ts';
import type { Region } from '../../core/memory/source.ts';
import { withoutToken } from '../../core/sources/kinds.ts';
import { api, changeSettings, useSettings } from './backend.ts';
import { features } from './features.ts';
import { PageCache } from './page-cache.ts';
import { initialState, selecting } from './selection.ts';
import {
  activateTab,
  findTab,
  openTab,
  removeTab,
  replaceTab,
  sourceTab,
  sourceTabs,
  updateTab,
  useTabs,
  type OpeningTab,
  type OpenRequest,
  type SourceTab,
} from './tabs.ts';

let openings = 0;

export function isPath(spec: string | undefined): boolean {
  return spec !== undefined && /^([\\/]|[a-z]:[\\/])/i.test(spec);
}

export function baseName(path: string): string {
  return path.split(/[\\/]/).findLast(Boolean) ?? path;
}

export function pagesOf(id: string): PageCache {
  return new PageCache((address, size) => api.read({ id, address, size }));
}

export function tabFor(source: OpenedSource): SourceTab {
  const { id, regions } = source;
  return {
    kind: 'source',
    id,
    source,
    pages: pagesOf(id),
    view: initialState(regions),
    mode: 'hex',
  };
}

/** Gives a tab to a source that the engine has opened already. */
export function showSource(source: OpenedSource): void {
  openTab(sourceTab(source.id) ?? tabFor(source));
}

/**
 * Opens a SOURCE in a new tab, or in the place of the tab `inPlaceOf`. The tab shows the wait and
 * any error, so this never rejects; it resolves to nothing if the source did not open.
 */
export async function openSource(
  request: OpenRequest,
  inPlaceOf?: string,
): Promise<SourceTab | undefined> {
  const { spec } = request;
  const title = isPath(spec) ? baseName(spec) : withoutToken(spec);
  const opening: OpeningTab = { kind: 'opening', id: `opening-${++openings}`, title, request };
  if (inPlaceOf === undefined) openTab(opening);
  else replaceTab(inPlaceOf, opening);
  try {
    const source = await api.openSource(request);
    // `syncSources` may have given it a tab of its own meanwhile.
    removeTab(source.id);
    if (!findTab(opening.id)) return void (await api.closeSource({ id: source.id }));
    replaceTab(opening.id, tabFor(source));
    if (source.spec && isPath(source.spec)) remember(source.spec);
    return sourceTab(source.id);
  } catch (error) {
    replaceTab(opening.id, { ...opening, error: toErrorInfo(error) });
    return undefined;
  }
}

function remember(path: string): void {
  const others = useSettings.getState().recent.filter((other) => other !== path);
  changeSettings({ recent: [path, ...others].slice(0, RECENT_LIMIT) });
}

/** Makes the tabs match the engine's open sources. */
export async function syncSources(): Promise<void> {
  const before = new Set(sourceTabs().map((tab) => tab.id));
  const listed = await api.listSources({});
  for (const id of before) if (!listed.some((source) => source.id === id)) removeTab(id);
  const added = listed.filter(({ id }) => !before.has(id) && !findTab(id)).map(tabFor);
  const wasEmpty = useTabs.getState().tabs.length === 0;
  useTabs.setState(({ tabs }) => ({ tabs: [...tabs, ...added] }));
  if (wasEmpty) activateTab(added[0]?.id);
}

/** Shows an address, or selects a range, in the source's hex view. */
export function goTo(id: string, target: bigint | Range): void {
  const tab = sourceTab(id);
  if (!tab) return;
  updateTab(id, { mode: 'hex', view: selecting(tab.view, target) });
  activateTab(id);
}

/** The region at the cursor, in a source that has several. */
export function regionOf({ source: { regions }, view }: SourceTab): Region | undefined {
  return regions.length > 1 ? regions[indexContaining(regions, view.cursor)] : undefined;
}

/** Lets each feature ask before unsaved work is lost. False if the user keeps the tab. */
export async function confirmClose(tab: SourceTab): Promise<boolean> {
  for (const { mayClose } of features()) if (mayClose && !(await mayClose(tab))) return false;
  return true;
}

export async function closeTab(id: string): Promise<void> {
  const tab = sourceTab(id);
  if (tab && !(await confirmClose(tab))) return;
  removeTab(id);
  if (tab) await api.closeSource({ id });
}

/** The bytes at an address, up to the first that cannot be read. */
export async function readUntilGap(id: string, address: bigint, size: number): Promise<Uint8Array> {
  const { bytes, gaps } = await api.read({ id, address, size });
  return bytes.subarray(0, gaps[0] && Number(gaps[0].address - address));
}
