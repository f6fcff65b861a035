import { rangeEnd, type Range } from '../../core/memory/range.ts';
import { maxBigInt, minBigInt } from '../../core/numbers.ts';
import { movedTo, type HexState } from '../app/selection.ts';
import type { RowLayout } from './row-layout.ts';

export interface Viewport {
  readonly layout: RowLayout;
  readonly topRow: bigint;
  /** Rows that fit whole. */
  readonly rows: number;
  /** From the first byte in sight to the last, folds included. */
  readonly visible: Range;
}

export function lastTopRow(layout: RowLayout, rows: number): bigint {
  return maxBigInt(0n, layout.rowCount - BigInt(rows));
}

/** A nearby `reveal` is scrolled just into view. A distant one is put a third of the way down. */
export function topRowOf(state: HexState, layout: RowLayout, rows: number): bigint {
  const count = BigInt(rows);
  let top = minBigInt(layout.rowOf(state.top), lastTopRow(layout, rows));
  if (state.reveal !== undefined) {
    const row = layout.rowOf(state.reveal);
    if (row < top - 2n || row > top + count + 1n) top = row - count / 3n;
    else top = maxBigInt(minBigInt(top, row), row - count + 1n);
  }
  return maxBigInt(0n, minBigInt(top, lastTopRow(layout, rows)));
}

export function scrolledTo(state: HexState, { layout, rows }: Viewport, row: bigint): HexState {
  const top = layout.row(layout.clampRow(minBigInt(row, lastTopRow(layout, rows)))).address;
  return { ...state, top: maxBigInt(0n, top), reveal: undefined };
}

/** The same column some rows away, stepping over a fold. */
function rowsAway(layout: RowLayout, address: bigint, rows: bigint): bigint {
  const from = layout.rowOf(address);
  const here = layout.row(from);
  const column = here.kind === 'bytes' ? address - here.address : 0n;
  const to = layout.clampRow(from + rows);
  const past = layout.row(to).kind === 'fold' ? to + (rows < 0n ? -1n : 1n) : to;
  return layout.row(past).address + column;
}

function bytesAway(layout: RowLayout, address: bigint, bytes: bigint): bigint {
  const row = layout.row(layout.rowOf(address + bytes));
  if (row.kind === 'bytes') return address + bytes;
  return bytes < 0n ? row.address + bytes : rangeEnd(row);
}

/** The state after a key such as `Shift+ArrowDown`, or nothing if the key does not move. */
export function afterKey(
  key: string,
  state: HexState,
  viewport: Viewport,
  cellSize: number,
): HexState | undefined {
  const { layout, topRow } = viewport;
  const cursor = layout.clamp(state.cursor);
  const page = BigInt(Math.max(1, viewport.rows - 1));
  const row = layout.row(layout.rowOf(cursor));
  const move = (address: bigint, from = state): HexState =>
    movedTo(from, layout.clamp(address), key.includes('Shift+'));
  const turnPage = (rows: bigint): HexState =>
    move(rowsAway(layout, cursor, rows), scrolledTo(state, viewport, topRow + rows));

  switch (key.replace('Shift+', '')) {
    case 'ArrowLeft':
      return move(bytesAway(layout, cursor, BigInt(-cellSize)));
    case 'ArrowRight':
      return move(bytesAway(layout, cursor, BigInt(cellSize)));
    case 'ArrowUp':
      return move(rowsAway(layout, cursor, -1n));
    case 'ArrowDown':
      return move(rowsAway(layout, cursor, 1n));
    case 'PageUp':
      return turnPage(-page);
    case 'PageDown':
      return turnPage(page);
    case 'Home':
      return move(row.address);
    case 'End':
      return move(rangeEnd(row) - 1n);
    case 'Mod+Home':
      return move(layout.extent.address);
    case 'Mod+End':
      return move(rangeEnd(layout.extent));
    case 'Mod+ArrowUp':
      return scrolledTo(state, viewport, topRow - 1n);
    case 'Mod+ArrowDown':
      return scrolledTo(state, viewport, topRow + 1n);
    case 'Escape':
      return state.anchor === undefined ? undefined : { ...state, anchor: undefined };
    default:
      return undefined;
  }
}
