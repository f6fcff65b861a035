import {
  useEffect,
  useMemo,
  type CSSProperties,
  type KeyboardEvent,
  type MouseEvent,
  type PointerEvent,
  type ReactNode,
} from 'react';
import { rangeContains, rangeEnd, type Range } from '../../core/memory/range.ts';
import { formatRoundedSize } from '../../core/units.ts';
import { goTo } from '../app/sources.ts';
import { usePageRevision } from '../app/use-bytes.ts';
import { addressDigitsOf, ROW_HEIGHT } from '../hex/geometry.ts';
import { Grid, useGrid } from '../hex/grid.tsx';
import type { Viewport } from '../hex/navigation.ts';
import { RowLayout, scale } from '../hex/row-layout.ts';
import { focusMainView } from '../ui/focus.ts';
import { explain } from '../ui/remedies.tsx';
import { Callout } from '../ui/states.tsx';
import { columnsOf, CompareRow, fittingShape, rangesRead, SideHeading } from './compare-row.tsx';
import { comparisons, SIDES, type LoadedComparison, type SideName } from './comparisons.ts';

/** Both sides in the same rows, so that they scroll together and matching bytes line up. */
export function CompareGrid({
  id,
  compared,
}: {
  id: string;
  compared: LoadedComparison;
}): ReactNode {
  const { request, alignment, regions, pages } = compared;
  const { view: state } = comparisons.use(id);
  const digits = Math.max(
    ...SIDES.map((side) => addressDigitsOf([{ ...compared[side], readable: true }])),
  );
  const grid = useGrid({
    regions,
    bytesPerRow: (width) => fittingShape(width, digits).bytesPerRow,
    state,
    // A comparison has a cursor, but no selection.
    onChange: (next) => comparisons.set(id, { view: { ...next, anchor: undefined } }),
  });
  const { layout, width, cursorId } = grid;
  const shape = fittingShape(width ?? Infinity, digits);
  const shown = useMemo(
    () =>
      grid.shown.map((row) => ({
        row,
        columns: row.kind === 'bytes' ? columnsOf(alignment, row) : [],
      })),
    [alignment, grid.shown],
  );
  useEffect(() => void (document.activeElement === document.body && focusMainView()), []);

  usePageRevision(pages.expected);
  usePageRevision(pages.actual);
  useEffect(() => {
    const stops = SIDES.map((side) =>
      pages[side].want(shown.flatMap(({ columns }) => rangesRead(columns, side))),
    );
    return () => stops.forEach((stop) => stop());
  }, [pages, shown]);

  function showInSource(side: SideName, position: bigint): void {
    const address = alignment.at(position)[side];
    if (address !== undefined) goTo(request[side].id, address);
  }

  function onKeyDown({ key, shiftKey }: KeyboardEvent): void {
    if (key === 'Enter') showInSource(shiftKey ? 'actual' : 'expected', state.cursor);
  }

  function onClick({ target, detail }: MouseEvent): void {
    const { position } = (target as HTMLElement).dataset;
    if (position === undefined) return;
    comparisons.set(id, { view: { ...state, cursor: layout.clamp(BigInt(position)) } });
    const side = (target as HTMLElement).closest<HTMLElement>('[data-side]')!.dataset
      .side as SideName;
    if (detail === 2) showInSource(side, BigInt(position));
  }

  const error = pages.expected.error ?? pages.actual.error;
  return (
    <div
      className="hex-view fill"
      data-testid="compare-view"
      style={{ '--address-digits': digits } as CSSProperties}
    >
      {error && <Callout tone="error">{explain(error)}</Callout>}
      <div className="compare-sides" style={{ width }}>
        {SIDES.map((side) => (
          <SideHeading key={side} side={side} compared={compared} cursor={state.cursor} />
        ))}
      </div>
      <Grid
        className="hex-grid compare-grid"
        aria-label="Expected and actual bytes, side by side"
        strip={<Overview places={alignment.places} viewport={grid} onScroll={grid.scrollTo} />}
        {...{ grid, onKeyDown, onClick }}
      >
        {shown.map(({ row, columns }) =>
          row.kind === 'bytes' ? (
            <CompareRow
              key={row.address}
              {...{ columns, pages, shape, cursorId }}
              cursor={state.cursor}
            />
          ) : (
            <div key={row.address} role="row" className="hex-row">
              <span
                role="gridcell"
                className="hex-fold"
                id={rangeContains(row, state.cursor) ? cursorId : undefined}
              >
                {formatRoundedSize(row.size)} that neither side can read
              </span>
            </div>
          ),
        )}
      </Grid>
    </div>
  );
}

const BANDS = 200;

interface OverviewProps {
  places: readonly Range[];
  viewport: Viewport;
  onScroll(topRow: bigint): void;
}

/** Cuts the height into bands, and gives those that hold a difference as an SVG path. */
function bandsPath(places: readonly Range[], layout: RowLayout): string {
  const edge = (row: bigint): number => (Number(row) / Number(layout.rowCount)) * BANDS;
  const marked = new Uint8Array(BANDS);
  for (const place of places) {
    const start = Math.min(BANDS - 1, Math.floor(edge(layout.rowOf(place.address))));
    marked.fill(
      1,
      start,
      Math.max(start + 1, Math.ceil(edge(layout.rowOf(rangeEnd(place) - 1n) + 1n))),
    );
  }
  return Array.from(marked, (isMarked, band) => (isMarked ? `M0 ${band}h1v1h-1z` : '')).join('');
}

/** A strip that marks where the differences lie. Keyboard users have the list of differences. */
function Overview({ places, viewport: { layout, rows }, onScroll }: OverviewProps): ReactNode {
  const path = useMemo(() => bandsPath(places, layout), [places, layout]);

  function jump({ currentTarget, clientY, buttons }: PointerEvent): void {
    if (buttons !== 1) return;
    const { top, height } = currentTarget.getBoundingClientRect();
    onScroll(scale(layout.rowCount, (clientY - top) / height) - BigInt(rows >> 1));
  }

  return (
    <svg
      className="compare-overview"
      data-testid="compare-overview"
      viewBox={`0 0 1 ${BANDS}`}
      preserveAspectRatio="none"
      // A short comparison does not fill the view, and its marks stay beside their rows.
      style={{
        maxHeight: layout.rowCount < rows ? Number(layout.rowCount) * ROW_HEIGHT : undefined,
      }}
      aria-hidden
      onPointerDown={jump}
      onPointerMove={jump}
    >
      <path d={path} />
    </svg>
  );
}
