// The hex grid, which both a source's hex view and a comparison are drawn in.
//
// A browser caps an element's height long before a dump ends, so nothing here scrolls natively. The
// scroll position is an address in a `HexState`, which the caller keeps. `RowLayout` numbers the
// rows of the address space, `useGrid` picks those in sight, and the caller draws only these. The
// wheel, the keys (navigation.ts) and the scrollbar each turn the state into a new one.

import './hex.css';
import {
  useEffectEvent,
  useId,
  useLayoutEffect,
  useMemo,
  useRef,
  type ComponentProps,
  type KeyboardEvent,
  type PointerEvent,
  type ReactNode,
  type RefCallback,
  type WheelEvent,
} from 'react';
import { rangeBetween, rangeContains, rangeEnd } from '../../core/memory/range.ts';
import type { Region } from '../../core/memory/source.ts';
import { keyOf } from '../app/keys.ts';
import type { HexState } from '../app/selection.ts';
import { useSize } from '../ui/use-size.ts';
import { ROW_HEIGHT } from './geometry.ts';
import { afterKey, lastTopRow, scrolledTo, topRowOf, type Viewport } from './navigation.ts';
import { RowLayout, scale, type Row } from './row-layout.ts';

interface GridOptions {
  /** At least one. */
  regions: readonly Region[];
  /** For a width in pixels, which is infinite until the grid has been measured. */
  bytesPerRow(width: number): number;
  /** The bytes that the left and right arrows move by. Default 1. */
  cellSize?: number;
  state: HexState;
  onChange(state: HexState): void;
}

interface GridModel extends Viewport {
  readonly state: HexState;
  readonly width: number | undefined;
  /** The rows to draw: those that fit whole, and one more. */
  readonly shown: readonly Row[];
  /** The id to give the cell that has the cursor. */
  readonly cursorId: string;
  readonly sizeRef: RefCallback<HTMLElement>;
  scrollTo(topRow: bigint): void;
  /** Moves the cursor or scrolls. False if the key does neither. */
  press(key: string): boolean;
}

/** Works out which rows are in sight, and keeps the cursor among them. Give the result to `Grid`. */
export function useGrid(options: GridOptions): GridModel {
  const { regions, state, onChange, cellSize = 1 } = options;
  const cursorId = useId();
  const [sizeRef, size] = useSize();
  const bytesPerRow = options.bytesPerRow(size?.width ?? Infinity);
  const layout = useMemo(() => new RowLayout(regions, bytesPerRow), [regions, bytesPerRow]);
  const rows = Math.max(1, Math.floor((size?.height ?? 0) / ROW_HEIGHT));
  const topRow = topRowOf(state, layout, rows);
  const shown = useMemo(() => {
    const length = Math.min(rows + 1, Number(layout.rowCount - topRow));
    return Array.from({ length }, (_, index) => layout.row(topRow + BigInt(index)));
  }, [layout, topRow, rows]);
  const visible = rangeBetween(layout.clamp(shown[0]!.address), rangeEnd(shown.at(-1)!));
  const viewport = { layout, topRow, rows, visible };
  const scrollTo = (row: bigint): void => onChange(scrolledTo(state, viewport, row));

  // The state's `reveal` and `press` can be carried out only once the grid has its size.
  const isPending = (state.reveal ?? state.press) !== undefined && size !== undefined;
  const applyPending = useEffectEvent(() => {
    const { press: key, ...rest } = state;
    if (key === undefined) scrollTo(topRow);
    else onChange(afterKey(key, rest, viewport, cellSize) ?? rest);
  });
  useLayoutEffect(() => void (isPending && applyPending()), [isPending, state]);

  // If a notice or a pane shrinks the grid, a cursor that was visible is scrolled back into view.
  const rowsWithCursor = useRef(0);
  useLayoutEffect(() => {
    const isCursorHidden = rows < rowsWithCursor.current && !isPending;
    rowsWithCursor.current = rangeContains(visible, state.cursor) ? rows : 0;
    if (isCursorHidden) onChange({ ...state, reveal: state.cursor });
  });

  function press(key: string): boolean {
    const next = afterKey(key, state, viewport, cellSize);
    if (next) onChange(next);
    return next !== undefined;
  }

  return { ...viewport, state, width: size?.width, shown, cursorId, sizeRef, scrollTo, press };
}

interface GridProps extends ComponentProps<'div'> {
  grid: GridModel;
  /** Sees keys first, and calls `preventDefault` on those that it takes. */
  onKeyDown(event: KeyboardEvent): void;
  /** Drawn between the rows and the scrollbar. */
  strip: ReactNode;
}

/** The wheel, the keys and the scrollbar, around the rows that are its children. */
export function Grid({ grid, onKeyDown, strip, ...attributes }: GridProps): ReactNode {
  const { state, rows, topRow, visible, cursorId, sizeRef, scrollTo, press } = grid;
  const id = useId();

  // A touchpad scrolls by less than a row at a time, and those fractions must add up.
  const fraction = useRef(0);
  function onWheel({ deltaY, deltaMode, ctrlKey }: WheelEvent): void {
    if (ctrlKey) return;
    fraction.current += deltaY * ([1 / ROW_HEIGHT, 1, rows][deltaMode] ?? 1);
    const whole = Math.trunc(fraction.current);
    fraction.current -= whole;
    if (whole !== 0) scrollTo(topRow + BigInt(whole));
  }

  return (
    <div className="hex-body" onWheel={onWheel}>
      <div
        ref={sizeRef}
        id={id}
        role="grid"
        tabIndex={0}
        className="hex-grid"
        data-column={state.column}
        data-main-focus
        aria-activedescendant={rangeContains(visible, state.cursor) ? cursorId : undefined}
        onKeyDown={(event) => {
          onKeyDown(event);
          if (!event.defaultPrevented && press(keyOf(event))) event.preventDefault();
        }}
        {...attributes}
      />
      {strip}
      <Scrollbar grid={grid} controls={id} />
    </div>
  );
}

function Scrollbar({ grid, controls }: { grid: GridModel; controls: string }): ReactNode {
  const { layout, rows, topRow, scrollTo } = grid;
  const thumb = useRef<HTMLDivElement>(null);
  /** The pointer's distance from the top of the thumb, during a drag. */
  const dragOffset = useRef(0);
  const last = lastTopRow(layout, rows);
  const fraction = last > 0n ? Number(topRow) / Number(last) : 0;

  function drag(event: PointerEvent): void {
    if (!event.currentTarget.hasPointerCapture(event.pointerId)) return;
    const track = event.currentTarget.getBoundingClientRect();
    const travel = track.height - thumb.current!.offsetHeight;
    scrollTo(scale(last, (event.clientY - dragOffset.current - track.top) / Math.max(1, travel)));
  }

  function startDrag(event: PointerEvent): void {
    if (event.button !== 0 || !thumb.current) return;
    event.currentTarget.setPointerCapture(event.pointerId);
    const { top, height } = thumb.current.getBoundingClientRect();
    const onThumb = event.target === thumb.current;
    dragOffset.current = onThumb ? event.clientY - top : height / 2;
    if (!onThumb) drag(event);
  }

  const style = {
    height: `${(100 * rows) / Number(layout.rowCount)}%`,
    top: `${100 * fraction}%`,
    translate: `0 ${-100 * fraction}%`,
  };
  return (
    <div
      role="scrollbar"
      tabIndex={-1}
      className="hex-scrollbar"
      aria-label="Position in the source"
      aria-controls={controls}
      aria-valuenow={Math.round(100 * fraction)}
      onPointerDown={startDrag}
      onPointerMove={drag}
      // The keyboard focus stays on the rows.
      onMouseDown={(event) => event.preventDefault()}
    >
      {last > 0n && <div ref={thumb} className="hex-thumb" style={style} />}
    </div>
  );
}
