// The window is a shell and a list of features. Each `FOLDER/feature.ts` exports a `Feature`, and
// the shell builds its menus, keys, panes and bars from them. app/ holds what features share: the
// back end, the tabs, the jobs, and `tabStore` for whatever a feature keeps about a tab.

import type { LucideIcon } from 'lucide-react';
import type { ComponentType, KeyboardEvent } from 'react';
import { create } from 'zustand';
import type { MenuItem } from '../../core/api/host.ts';
import type { Job, JobKind } from '../../core/api/jobs.ts';
import type { Bookmark } from '../../core/bookmarks/bookmark.ts';
import type { Range } from '../../core/memory/range.ts';
import type { Fixes } from '../ui/remedies.tsx';
import type { Direction } from './selection.ts';
import type { SourceTab } from './tabs.ts';

/** One action, for the menus, the keys and the palette. `tab` is the active tab, if a source. */
export interface Command<Tab = SourceTab | undefined> {
  id: string;
  label: string;
  menu: MenuItem['menu'];
  submenu?: string;
  /** Sorts the menu. Commands with the same hundreds digit form a group between separators. */
  order: number;
  /** As in `Mod+Shift+A`, with modifiers in the order Mod, Ctrl, Alt, Shift. The first is shown. */
  keys?: string[];
  icon?: LucideIcon;
  /** Gives it a button in the toolbar. */
  toolbar?: boolean;
  /** Offers it on the first screen and under Open. */
  firstScreen?: { order: number; label: string; hint: string };
  /** Offers it on a right click in the hex view. */
  contextMenu?: boolean;
  /** False hides it everywhere: the host cannot do it. */
  available?(): boolean;
  enabled?(tab: Tab): boolean;
  checked?(tab: Tab): boolean;
  /** What it throws or rejects with is shown to the user. */
  run(tab: Tab): unknown;
}

/** A command that is enabled only while a source is showing. */
export function sourceCommand(command: Command<SourceTab>): Command {
  const { enabled, checked, run } = command;
  return {
    ...command,
    enabled: (tab) => tab !== undefined && (enabled?.(tab) ?? true),
    checked: checked && ((tab) => tab !== undefined && checked(tab)),
    run: (tab) => tab && run(tab),
  };
}

interface Steps<Tab> {
  noun: string;
  /** Default: `next-NOUN` and `previous-NOUN`. */
  ids?: [next: string, previous: string];
  order: number;
  keys: [next: string[], previous: string[]];
  enabled?(tab: Tab, direction: Direction): boolean;
  run(tab: Tab, direction: Direction): unknown;
}

/** "Next NOUN" and "Previous NOUN" in the Go menu. */
export function stepCommands<Tab = SourceTab>(steps: Steps<Tab>): Command<Tab>[] {
  return ([1, -1] as const).map((direction, index) => ({
    id: steps.ids?.[index] ?? `${direction > 0 ? 'next' : 'previous'}-${steps.noun}`,
    label: `${direction > 0 ? 'Next' : 'Previous'} ${steps.noun}`,
    menu: 'Go',
    order: steps.order,
    keys: steps.keys[index],
    enabled: (tab) => steps.enabled?.(tab, direction) ?? true,
    run: (tab) => steps.run(tab, direction),
  }));
}

export type TabComponent = ComponentType<{ tab: SourceTab }>;

/** A way to show a source, as in Hex | Frame | Strings. It gets a command in the View menu. */
export interface ViewMode {
  id: string;
  label: string;
  order: number;
  Component: TabComponent;
}

/** Open panes of one side share it as tabs. Each gets a command in the View menu. */
export interface Pane {
  id: string;
  title: string;
  side: 'left' | 'right' | 'bottom';
  order: number;
  keys?: string[];
  appliesTo?(tab: SourceTab): boolean;
  /** Until the user opens or closes it, and only in a window with room for it. */
  openByDefault?(tab: SourceTab): boolean;
  Component: TabComponent;
}

/** Paints bytes. Where marks overlap, the classes add up and the last colour wins. */
export interface Mark extends Range {
  /** Any CSS colour. It is drawn as a light tint, which keeps the digits readable. */
  readonly color?: string;
  /** `underlined`, `boxed` and `changed` are styled already. */
  readonly className?: string;
  readonly title?: string;
}

/** For marks and canvases. Each is a middle tone, which shows on both themes. */
export const COLORS = {
  yellow: '#d9b310',
  orange: '#ee8422',
  red: '#e8505b',
  purple: '#a870e8',
  blue: '#3d94f0',
  green: '#35ab6b',
} satisfies Record<Bookmark['color'], string>;

export const MATCH_COLOR = COLORS.orange;

/** Shows words in place of bytes. */
export interface CellFormat {
  readonly size: 2 | 4 | 8;
  /** The most characters that `format` returns. */
  readonly width: number;
  format(word: DataView): string;
}

/** Converts between an address and how far down the hex view's rows it lies, from 0 to 1. */
export interface RowScale {
  readonly extent: Range;
  fractionOf(address: bigint): number;
  addressAt(fraction: number): bigint;
}

export type DoneJob<Kind extends JobKind> = Extract<Job<Kind>, { state: 'done' }>;

/** A kind without an entry is in the job bar only while it runs, or if it fails. */
export type JobViews = {
  [Kind in JobKind]?: 'hidden' | ComponentType<{ job: DoneJob<Kind> }>;
};

/** The default export of `renderer/FOLDER/feature.ts` or `.tsx`, which is found by its name. */
export interface Feature {
  commands?: Command[] | (() => Command[]);
  modes?: ViewMode[];
  panes?: Pane[];
  jobs?: JobViews;
  /** What the job bar can offer to do about a failed job. */
  fixesFor?(job: Job): Fixes | undefined;
  /** Stores that the functions here read: a change in one redraws menus, marks and cells. */
  watch?: { subscribe(listener: () => void): unknown }[];
  /** Called once, when the back end is there. */
  start?(): void;

  /** Across the window, above the tabs' content. */
  Notice?: ComponentType;
  /** Above a source's view. */
  Banner?: TabComponent;
  /** In the status bar. */
  Status?: TabComponent;
  /** Beside the hex view's scrollbar, at its full height. */
  Strip?: ComponentType<{ tab: SourceTab; layout: RowScale }>;

  marks?(tab: SourceTab, visible: Range): readonly Mark[];
  cellFormat?(tab: SourceTab): CellFormat | undefined;
  /** Sees keys before the hex view does, and calls `preventDefault` on those that it takes. */
  onHexKey?(event: KeyboardEvent, tab: SourceTab): void;

  /** False keeps the tab open. */
  mayClose?(tab: SourceTab): Promise<boolean>;
}

let registered: readonly Feature[] = [];

/** Changes whenever a store that some feature watches does. */
export const useFeatureRevision = create(() => 0);

export function registerFeatures(all: readonly Feature[]): void {
  registered = all;
  for (const store of all.flatMap((feature) => feature.watch ?? [])) {
    store.subscribe(() => useFeatureRevision.setState((revision) => revision + 1, true));
  }
}

export function features(): readonly Feature[] {
  return registered;
}

export function byOrder(a: { order: number }, b: { order: number }): number {
  return a.order - b.order;
}

export function viewModes(): ViewMode[] {
  return registered.flatMap((feature) => feature.modes ?? []).sort(byOrder);
}

export function viewMode(id: string): ViewMode {
  return viewModes().find((mode) => mode.id === id)!;
}

export function allPanes(): Pane[] {
  return registered.flatMap((feature) => feature.panes ?? []).sort(byOrder);
}
