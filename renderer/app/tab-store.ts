import { create } from 'zustand';
import { createTask, type Task } from '../ui/async.ts';
import { findTab, sourceTab, sourceTabs, useTabs, type Tab } from './tabs.ts';

/** What a feature keeps for each tab, by the tab's id. */
export interface TabStore<State> {
  get(id: string): State;
  use(id: string): State;
  /** Does nothing if the tab has been closed. */
  set(id: string, changes: Partial<State>): void;
  /** Back to the initial state. The tab's task is discarded. */
  reset(id: string): void;
  /** Begins work that updates the tab's state. The task before it is discarded. */
  startTask(id: string, changes: Partial<State>): Task<State>;
  cancelTask(id: string): void;
  subscribe(listener: () => void): unknown;
}

/** The one place for a feature's state about a tab. It resets itself as `onTabReset` says. */
export function tabStore<State extends object>(initial: State): TabStore<State> {
  const useStates = create<Record<string, State | undefined>>(() => ({}));
  const tasks = new Map<string, Task<State>>();
  const store: TabStore<State> = {
    get: (id) => useStates.getState()[id] ?? initial,
    use: function useTabState(id) {
      return useStates((states) => states[id] ?? initial);
    },
    set(id, changes) {
      if (findTab(id)) useStates.setState({ [id]: { ...store.get(id), ...changes } });
    },
    reset(id) {
      tasks.get(id)?.discard();
      tasks.delete(id);
      const { [id]: state, ...others } = useStates.getState();
      if (state) useStates.setState(others, true);
    },
    startTask(id, changes) {
      const task = createTask<State>((later) => store.set(id, later));
      tasks.get(id)?.discard();
      if (findTab(id)) tasks.set(id, task);
      else task.discard();
      task.update(changes);
      return task;
    },
    cancelTask: (id) => tasks.get(id)?.cancel(),
    subscribe: useStates.subscribe,
  };
  onTabReset(store.reset);
  return store;
}

/** Reading a source as another format gives its tab a new page cache, and new addresses. */
function isSameTab(tab: Tab, other: Tab | undefined): boolean {
  return tab.kind === 'source' && other?.kind === 'source' ? tab.pages === other.pages : !!other;
}

/** Calls `listener` when a tab closes, or its source is read as another format. */
export function onTabReset(listener: (id: string) => void): void {
  useTabs.subscribe((now, before) => {
    for (const tab of before.tabs) if (!isSameTab(tab, findTab(tab.id, now))) listener(tab.id);
  });
}

/** Calls `listener` for each open source, and then when one opens or is read as another format. */
export function onNewSource(listener: (id: string) => void): void {
  for (const { id } of sourceTabs()) listener(id);
  useTabs.subscribe((now, before) => {
    for (const tab of sourceTabs(now))
      if (!isSameTab(tab, sourceTab(tab.id, before))) listener(tab.id);
  });
}
