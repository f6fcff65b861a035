import type { KeyboardEvent } from 'react';
import { Semaphore } from '../../core/async.ts';
import { NO_PATCH, type PatchState } from '../../core/memory/patch.ts';
import { rangeContains } from '../../core/memory/range.ts';
import { extentOf } from '../../core/memory/source.ts';
import { api, onEvent } from '../app/backend.ts';
import { UNREADABLE } from '../app/page-cache.ts';
import { movedTo } from '../app/selection.ts';
import { readUntilGap } from '../app/sources.ts';
import { onNewSource, tabStore } from '../app/tab-store.ts';
import { sourceTab, sourceTabs, updateTab, type SourceTab } from '../app/tabs.ts';
import { cellFormatOf } from '../inspector/words.tsx';
import { attempt, notify } from '../ui/toast.tsx';

/** With `typing`, keys in the hex view overwrite bytes. */
export const patches = tabStore<PatchState & { typing: boolean }>({ ...NO_PATCH, typing: false });

const edits = new Semaphore(1);

/** Runs edits one at a time: keys arrive faster than replies, and each edit builds on the last. */
export function queueEdit<T>(edit: () => Promise<T>): Promise<T> {
  return edits.run(edit);
}

/** The engine holds the patches: this follows what any window does to them. */
export function watchPatches(): void {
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

const CANNOT_PATCH = 'A byte that cannot be read cannot be patched.';

/** Set if the last key was the first of the two hex digits of the byte at `address`. */
const nibbles = tabStore<{ address?: bigint; high: number }>({ high: 0 });

export function typeOverBytes(event: KeyboardEvent, { id }: SourceTab): void {
  const { key } = event;
  if (!patches.get(id).typing || key === 'Shift') return;
  const tab = sourceTab(id)!;
  const { cursor: address, column } = tab.view;
  const pending = nibbles.get(id);
  nibbles.reset(id);
  const isShortcut = (event.ctrlKey || event.metaKey) && !event.getModifierState('AltGraph');
  if (isShortcut || [...key].length > 1) return;
  event.preventDefault();

  if (tab.pages.peek(address, 1).values[0] === UNREADABLE) return notify(CANNOT_PATCH);
  if (column === 'text') return write(tab, new TextEncoder().encode(key));
  if (cellFormatOf(tab)) return notify('Show the rows as bytes to type hex digits.');
  const digit = parseInt(key, 16);
  if (Number.isNaN(digit)) return;
  if (pending.address === address)
    return write(tab, Uint8Array.of((pending.high << 4) | digit), true);
  nibbles.set(id, { address, high: digit });
  attempt(() => queueEdit(() => writeHighDigit(id, address, digit)));
  updateTab(id, { view: movedTo(tab.view, address, false) });
}

/** The low digit is read from the source, since the view's copy may be stale or on its way. */
async function writeHighDigit(id: string, address: bigint, digit: number): Promise<void> {
  const [byte] = await readUntilGap(id, address, 1);
  if (byte === undefined) return notify(CANNOT_PATCH);
  const pattern = Uint8Array.of((digit << 4) | (byte & 0xf));
  await api.patch({ id, range: { address, size: 1n }, pattern });
}

function write({ id, view, source }: SourceTab, pattern: Uint8Array, amend = false): void {
  const range = { address: view.cursor, size: BigInt(pattern.length) };
  attempt(() => queueEdit(() => api.patch({ id, range, pattern, amend })));
  const next = view.cursor + range.size;
  const moves = rangeContains(extentOf(source.regions), next);
  updateTab(id, { view: movedTo(view, moves ? next : view.cursor, false) });
}
