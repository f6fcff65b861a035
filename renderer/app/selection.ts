import { formatRange, rangeBetween, rangeEnd, type Range } from '../../core/memory/range.ts';
import type { Region } from '../../core/memory/source.ts';
import { maxBigInt, minBigInt } from '../../core/numbers.ts';
import { formatSize } from '../../core/units.ts';

/** The cursor, the selection and the scroll position of a hex grid. */
export interface HexState {
  /** An address in the top row. */
  readonly top: bigint;
  readonly cursor: bigint;
  /** The selection's other end. Both ends are selected. */
  readonly anchor?: bigint;
  readonly column: 'hex' | 'text';
  /** An address to scroll into sight. The grid sets `top` to suit, and clears this. */
  readonly reveal?: bigint;
  /** A key to act on, such as `Home`, since only the grid knows its rows. The grid clears it. */
  readonly press?: string;
}

/** With the cursor on the first byte that can be read. */
export function initialState(regions: readonly Region[]): HexState {
  const start = (regions.find((region) => region.readable) ?? regions[0])?.address ?? 0n;
  return { top: start, cursor: start, column: 'hex' };
}

export function selectionOf({ anchor, cursor }: HexState): Range | undefined {
  if (anchor === undefined) return undefined;
  return rangeBetween(minBigInt(anchor, cursor), maxBigInt(anchor, cursor) + 1n);
}

/** The selection, or else the byte at the cursor. */
export function selectionOrCursor(state: HexState): Range {
  return selectionOf(state) ?? { address: state.cursor, size: 1n };
}

/** With the cursor on the address, or on the first byte of the range, which is selected. */
export function selecting(state: HexState, target: bigint | Range): HexState {
  const range = typeof target === 'bigint' ? { address: target, size: 0n } : target;
  const anchor = range.size > 0n ? rangeEnd(range) - 1n : undefined;
  return { ...state, cursor: range.address, anchor, reveal: range.address };
}

export function movedTo(state: HexState, cursor: bigint, extend: boolean): HexState {
  const anchor = extend ? (state.anchor ?? state.cursor) : undefined;
  return { ...state, cursor, anchor, reveal: cursor };
}

export type Direction = 1 | -1;

/** Index of the nearest of the sorted ranges that starts on that side of the cursor, wrapping around. */
export function stepFrom(cursor: bigint, ranges: readonly Range[], direction: Direction): number {
  const index =
    direction > 0
      ? ranges.findIndex(({ address }) => address > cursor)
      : ranges.findLastIndex(({ address }) => address < cursor);
  if (index >= 0) return index;
  return direction > 0 ? 0 : ranges.length - 1;
}

export function describeRange(range: Range): string {
  return `${formatSize(range.size)}, ${formatRange(range)}`;
}
