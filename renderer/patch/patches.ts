import { NO_PATCH, type PatchState } from '../../core/patch.ts';
import { Semaphore } from '../../core/semaphore.ts';
import { api, onEvent } from '../app/backend.ts';
import { onNewSource, tabStore } from '../app/tab-store.ts';
import { sourceTab, sourceTabs } from '../app/tabs.ts';

/** With `typing`, keys in the hex view overwrite bytes. */
export const patches = tabStore<PatchState & { typing: boolean }>({ ...NO_PATCH, typing: false });

const turns = new Semaphore(1);

/** Keys come faster than answers, and each edit must see what the one before it did. */
export function inTurn<T>(edit: () => Promise<T>): Promise<T> {
  return turns.run(edit);
}

/** The engine holds the patches: this follows what any window does to them. */
export function followPatches(): void {
  const load = (id: string): void =>
    void api.describePatch({ id }).then(
      (patch) => (patch.canUndo || patch.canRedo) && show(id, patch),
      // A source that has been closed meanwhile has none.
      () => {},
    );
  onNewSource(load);
  onEvent('reconnected', () => sourceTabs().forEach(({ id }) => load(id)));
  onEvent('patch', ({ id, patch }) => show(id, patch));
}

function show(id: string, patch: PatchState): void {
  sourceTab(id)?.pages.invalidate();
  patches.set(id, patch);
}
