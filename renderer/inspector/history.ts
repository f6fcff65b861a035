import { goTo } from '../app/sources.ts';
import { tabStore } from '../app/tab-store.ts';
import { sourceTab, sourceTabs, useTabs } from '../app/tabs.ts';

const HISTORY_LIMIT = 200;
/** A move of more than a screenful is a jump, whatever made it. */
const JUMP_DISTANCE = 4096n;

type Direction = 'back' | 'forward';

export const histories = tabStore<Record<Direction, readonly bigint[]>>({ back: [], forward: [] });

let isOwnMove = false;

function move(id: string, address: bigint): void {
  isOwnMove = true;
  try {
    goTo(id, address);
  } finally {
    isOwnMove = false;
  }
}

function remember(id: string, place: bigint): void {
  histories.set(id, {
    back: [...histories.get(id).back, place].slice(-HISTORY_LIMIT),
    forward: [],
  });
}

/** Goes to an address, and records the move for Back however short it is. */
export function jumpTo(id: string, address: bigint): void {
  remember(id, sourceTab(id)!.view.cursor);
  move(id, address);
}

export function stepHistory(id: string, direction: Direction): void {
  const history = histories.get(id);
  const place = history[direction].at(-1);
  if (place === undefined) return;
  const other = direction === 'back' ? 'forward' : 'back';
  histories.set(id, {
    [direction]: history[direction].slice(0, -1),
    [other]: [...history[other], sourceTab(id)!.view.cursor],
  });
  move(id, place);
}

export function recordJumps(): void {
  useTabs.subscribe((now, before) => {
    for (const { id, view, source } of isOwnMove ? [] : sourceTabs(now)) {
      const old = sourceTab(id, before);
      if (old?.source.format !== source.format) continue;
      const distance = view.cursor - old.view.cursor;
      if (distance > JUMP_DISTANCE || distance < -JUMP_DISTANCE) remember(id, old.view.cursor);
    }
  });
}
