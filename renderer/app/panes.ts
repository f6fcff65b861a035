import { create } from 'zustand';
import { allPanes, type Pane } from './features.ts';
import type { SourceTab } from './tabs.ts';

const wideWindow = matchMedia('(min-width: 900px)');

interface Panes {
  /** What the user has opened or closed. */
  chosen: Record<string, boolean>;
  front: Partial<Record<Pane['side'], string>>;
  isWide: boolean;
  /** The side that is hidden while the window is too narrow for both left and right. */
  collapsed?: Pane['side'];
}

const OPPOSITE: Partial<Record<Pane['side'], Pane['side']>> = { left: 'right', right: 'left' };

export const usePanes = create<Panes>(() => ({
  chosen: {},
  front: {},
  isWide: wideWindow.matches,
}));

wideWindow.addEventListener('change', () => usePanes.setState({ isWide: wideWindow.matches }));

export function openPanes(tab: SourceTab, side: Pane['side']): Pane[] {
  const state = usePanes.getState();
  if (!state.isWide && side === state.collapsed) return [];
  return allPanes().filter(
    (pane) =>
      pane.side === side &&
      (pane.appliesTo?.(tab) ?? true) &&
      (state.chosen[pane.id] ?? (state.isWide && pane.openByDefault?.(tab))),
  );
}

/** The pane that is showing on that side. */
export function frontPane(tab: SourceTab, side: Pane['side']): Pane | undefined {
  const open = openPanes(tab, side);
  return open.find((pane) => pane.id === usePanes.getState().front[side]) ?? open[0];
}

/** Unlike `showPane`, it does not open the pane for sources that would not have it by default. */
export function bringToFront(side: Pane['side'], id: string): void {
  usePanes.setState(({ front }) => ({ front: { ...front, [side]: id } }));
}

export function showPane(id: string): void {
  const { side } = allPanes().find((pane) => pane.id === id)!;
  usePanes.setState(({ chosen, collapsed }) => ({
    chosen: { ...chosen, [id]: true },
    collapsed: OPPOSITE[side] ?? collapsed,
  }));
  bringToFront(side, id);
}

export function hidePane(id: string): void {
  usePanes.setState(({ chosen }) => ({ chosen: { ...chosen, [id]: false } }));
}
