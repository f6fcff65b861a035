import { useEffect, useEffectEvent, useRef, useState, type PointerEvent } from 'react';
import { rangeContains, type Range } from '../../core/memory/range.ts';
import { maxBigInt, minBigInt } from '../../core/numbers.ts';
import { selectionOf, type HexState } from '../app/selection.ts';
import { ROW_HEIGHT } from './geometry.ts';
import { scrolledTo, type Viewport } from './navigation.ts';

const SCROLL_MILLISECONDS = 40;

interface Point {
  clientX: number;
  clientY: number;
}

interface Drag {
  grid: Element;
  column: HexState['column'];
  /** The cell where the selection began. */
  from: Range;
}

type Handlers = Record<
  'onPointerDown' | 'onPointerMove' | 'onLostPointerCapture',
  (event: PointerEvent) => void
>;

/** Click, Shift+click and drag. A drag past the top or the bottom scrolls. */
export function usePointerSelection(
  state: HexState,
  viewport: Viewport,
  onChange: (state: HexState) => void,
): Handlers {
  const [drag, setDrag] = useState<Drag>();
  const pointer = useRef<Point>({ clientX: 0, clientY: 0 });
  const { layout, topRow, rows } = viewport;

  const lineAt = (grid: Element, { clientY }: Point): number =>
    Math.floor((clientY - grid.getBoundingClientRect().top) / ROW_HEIGHT);

  function cellAt({ grid, column }: Omit<Drag, 'from'>, point: Point, top = topRow): Range {
    const line = Math.max(0, Math.min(rows, lineAt(grid, point)));
    const row = layout.row(layout.clampRow(top + BigInt(line)));
    if (row.kind === 'fold') return { address: row.address - 1n, size: 1n };
    const cells = [...grid.querySelector(column === 'hex' ? '.hex-cells' : '.hex-text')!.children];
    const index = cells.findLastIndex((cell) => cell.getBoundingClientRect().left <= point.clientX);
    const size = BigInt(layout.bytesPerRow / cells.length);
    return { address: layout.clamp(row.address + BigInt(Math.max(0, index)) * size), size };
  }

  function extend({ from, column }: Drag, to: Range, base: HexState): void {
    if (to.address === from.address && base.anchor === undefined) return;
    const first = minBigInt(from.address, to.address);
    const last = layout.clamp(maxBigInt(from.address + from.size, to.address + to.size) - 1n);
    const [anchor, cursor] = to.address < from.address ? [last, first] : [first, last];
    if (base === state && anchor === state.anchor && cursor === state.cursor) return;
    onChange({ ...base, anchor, cursor, column });
  }

  const scrollToPointer = useEffectEvent((held: Drag) => {
    const line = lineAt(held.grid, pointer.current);
    const beyond = line < 0 ? line : Math.max(0, line - rows + 1);
    if (beyond === 0) return;
    const scrolled = scrolledTo(state, viewport, topRow + BigInt(beyond));
    extend(held, cellAt(held, pointer.current, layout.rowOf(scrolled.top)), scrolled);
  });

  useEffect(() => {
    if (!drag) return undefined;
    const timer = setInterval(() => scrollToPointer(drag), SCROLL_MILLISECONDS);
    return () => clearInterval(timer);
  }, [drag]);

  return {
    onPointerDown(event) {
      const grid = event.currentTarget;
      const text = grid.querySelector('.hex-text');
      if (!text) return;
      const column = event.clientX >= text.getBoundingClientRect().left - 8 ? 'text' : 'hex';
      const cell = cellAt({ grid, column }, event);
      const selection = selectionOf(state);
      if (event.button !== 0 && selection && rangeContains(selection, cell.address)) return;
      getSelection()?.removeAllRanges();
      const from = event.shiftKey ? { address: state.anchor ?? state.cursor, size: 1n } : cell;
      if (event.shiftKey) extend({ grid, column, from }, cell, state);
      else onChange({ ...state, cursor: cell.address, anchor: undefined, column });
      if (event.button !== 0) return;
      pointer.current = event;
      grid.setPointerCapture(event.pointerId);
      setDrag({ grid, column, from });
    },
    onPointerMove(event) {
      pointer.current = event;
      if (drag && event.buttons === 1) extend(drag, cellAt(drag, event), state);
    },
    onLostPointerCapture: () => setDrag(undefined),
  };
}
