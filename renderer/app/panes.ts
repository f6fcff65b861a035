import { create } from 'zustand';
import { allPanes, type Pane } from './features.ts';
import type { SourceTab } from './tabs.ts';

const roomy = matchMedia('(min-width: 900px)');

interface Panes {
  /** What the user has opened or closed. */
  chosen: Record<string, boolean>;
  front: Partial<Record<Pane['side'], string>>;
  hasRoom: boolean;
  /** Without room for both the left and the right, this one gives way. */
  yielding?: Pane['side'];
}

const OPPOSITE: Partial<Record<Pane['side'], Pane['side']>> = { left: 'right', right: 'left' };

export const usePanes = create<Panes>(() => ({ chosen: {}, front: {}, hasRoom: roomy.matches }));

roomy.addEventListener('change', () => usePanes.setState({ hasRoom: roomy.matches }));

export function openPanes(tab: SourceTab, side: Pane['side'], state = usePanes.getState()): Pane[] {
  if (!state.hasRoom && side === state.yielding) return [];
  return allPanes().filter(
    (pane) =>
      pane.side === side &&
      (pane.appliesTo?.(tab) ?? true) &&
      (state.chosen[pane.id] ?? (state.hasRoom && pane.openByDefault?.(tab))),
  );
}

/** The pane that is showing on that side. */
export function frontPane(
  tab: SourceTab,
  side: Pane['side'],
  state = usePanes.getState(),
): Pane | undefined {
  const open = openPanes(tab, side, state);
  return open.find((pane) => pane.id === state.front[side]) ?? open[0];
}

/** Unlike `showPane`, it does not open the pane for sources that would not have it by default. */
export function bringToFront(side: Pane['side'], id: string): void {
  usePanes.setState(({ front }) => ({ front: { ...front, [side]: id } }));
}

export function showPane(id: string): void {
  const { side } = allPanes().find((pane) => pane.id === id)!;
  usePanes.setState(({ chosen, yielding }) => ({
    chosen: { ...chosen, [id]: true },
    yielding: OPPOSITE[side] ?? yielding,
  }));
  bringToFront(side, id);
}

export function hidePane(id: string): void {
  usePanes.setState(({ chosen }) => ({ chosen: { ...chosen, [id]: false } }));
}
