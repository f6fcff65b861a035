import {
  useEffect,
  useEffectEvent,
  useRef,
  useState,
  type PointerEvent,
  type ReactNode,
} from 'react';
import type { Bookmark } from '../../core/bookmarks/bookmark.ts';
import { firstEndingAfter, rangeEnd, type Range } from '../../core/memory/range.ts';
import { formatAddress } from '../../core/numbers.ts';
import { COLORS, MATCH_COLOR, type RowScale } from '../app/features.ts';
import { updateTab, type SourceTab } from '../app/tabs.ts';
import { bookmarkLists } from '../bookmarks/bookmarks.ts';
import { searches } from '../search/search.ts';
import { explain } from '../ui/remedies.tsx';
import { useSize } from '../ui/use-size.ts';
import {
  buildMap,
  maps,
  summaryAt,
  useMapShown,
  versionOf,
  type CellSummary,
  type SourceMap,
} from './maps.ts';

/** Each typed byte changes the source, so the map is rebuilt only once the typing pauses. */
const REMAP_MILLISECONDS = 600;
/** The rows of a new tab are read and drawn first. */
const FIRST_MAP_MILLISECONDS = 150;

const STRIP_WIDTH = 28;
const TICK_WIDTH = 4;
const TICK_HEIGHT = 3;
const HATCH = 6;
const BAR_WIDTH = STRIP_WIDTH - 2 * TICK_WIDTH - 2;

const KIND_COLORS: Record<CellSummary['kind'], string> = {
  Unreadable: COLORS.red,
  Zeros: 'transparent',
  'Mostly zeros': '#8a93a3',
  Text: '#4fb383',
  Data: '#6c9be0',
  'Noise or compressed': '#a48ad4',
};

interface StripProps {
  tab: SourceTab;
  layout: RowScale;
}

export function MapStrip(props: StripProps): ReactNode {
  return useMapShown() && <Strip {...props} />;
}

function Strip({ tab, layout }: StripProps): ReactNode {
  const { id } = tab;
  const map = maps.use(id);
  const { matches } = searches.use(id);
  const { bookmarks } = bookmarkLists.use(id);
  const canvas = useRef<HTMLCanvasElement>(null);
  const [ref, size] = useSize();
  const [hovered, setHovered] = useState<number>();
  const height = size?.height ?? 0;

  const version = versionOf(tab);
  const start = useEffectEvent(() => void buildMap(tab));
  useEffect(() => {
    if (map.version === version) return undefined;
    const timer = setTimeout(start, map.version ? REMAP_MILLISECONDS : FIRST_MAP_MILLISECONDS);
    return () => clearTimeout(timer);
  }, [id, version, map.version]);

  useEffect(
    () => drawMap(canvas.current!, { map, layout, matches, bookmarks }),
    [map, layout, matches, bookmarks, height],
  );

  function point(event: PointerEvent): void {
    const { top } = event.currentTarget.getBoundingClientRect();
    const fraction = Math.min(1, Math.max(0, (event.clientY - top) / height));
    setHovered(fraction);
    if (event.type === 'pointerdown' && event.button === 0) {
      event.currentTarget.setPointerCapture(event.pointerId);
    }
    if (!event.currentTarget.hasPointerCapture(event.pointerId)) return;
    updateTab(id, { view: { ...tab.view, reveal: layout.addressAt(fraction) } });
  }

  return (
    <div ref={ref} className="map-strip" style={{ width: STRIP_WIDTH }}>
      <canvas
        ref={canvas}
        role="img"
        aria-label="Map of entropy, zeros and text"
        aria-busy={map.finished !== true}
        width={STRIP_WIDTH}
        height={height}
        onPointerDown={point}
        onPointerMove={point}
        onPointerLeave={() => setHovered(undefined)}
        // The keyboard focus stays on the rows.
        onMouseDown={(event) => event.preventDefault()}
      />
      {hovered !== undefined && (
        <div
          role="tooltip"
          className="map-card raised"
          style={{ top: `${100 * hovered}%`, translate: `0 ${-100 * hovered}%` }}
        >
          <Tooltip map={map} address={layout.addressAt(hovered)} />
        </div>
      )}
    </div>
  );
}

const percent = (share: number): string => `${Math.round(share * 100)}%`;

function Tooltip({ map, address }: { map: SourceMap; address: bigint }): ReactNode {
  const summary = summaryAt(map, address);
  if (map.error) return <p className="danger">{explain(map.error)}</p>;
  if (!summary) return <p className="muted">Reading…</p>;
  const { kind, entropy, zeros, text } = summary;
  return (
    <>
      <p className="row">
        <span className="swatch" style={{ background: KIND_COLORS[kind] }} />
        <strong className="grow">{kind}</strong>
        <span className="mono">{formatAddress(address)}</span>
      </p>
      <p className="hint" hidden={kind === 'Unreadable'}>
        Entropy {(entropy * 8).toFixed(1)} of 8 · {percent(zeros)} zeros · {percent(text)} text
        {map.exact ? '' : ' · sampled'}
      </p>
    </>
  );
}

interface Drawing {
  map: SourceMap;
  layout: RowScale;
  matches: readonly Range[];
  bookmarks: readonly Bookmark[];
}

/** Bookmarks on the left, matches on the right, and between them bars as long as the entropy. */
function drawMap(canvas: HTMLCanvasElement, drawing: Drawing): void {
  const { map, layout, matches, bookmarks } = drawing;
  const { height } = canvas;
  const context = canvas.getContext('2d')!;
  const fill = (color: string, ...box: [number, number, number, number]): void => {
    context.fillStyle = color;
    context.fillRect(...box);
  };
  const yOf = (address: bigint): number => Math.floor(layout.fractionOf(address) * height);
  context.clearRect(0, 0, STRIP_WIDTH, height);

  for (let y = 0; y < height; y++) {
    const summary = summaryAt(map, layout.addressAt((y + 0.5) / height));
    if (summary?.kind === 'Unreadable') {
      // Hatched, so that it differs from zeros by more than colour.
      for (let x = y % HATCH; x < BAR_WIDTH; x += HATCH) {
        fill(KIND_COLORS.Unreadable, TICK_WIDTH + 1 + x, y, 1, 1);
      }
      continue;
    }
    const length = Math.max(2, Math.round((summary?.entropy ?? 0) * BAR_WIDTH));
    if (summary) fill(KIND_COLORS[summary.kind], TICK_WIDTH + 1, y, length, 1);
  }
  for (const bookmark of bookmarks) {
    const top = Math.min(yOf(bookmark.address), height - TICK_HEIGHT);
    const extent = Math.max(TICK_HEIGHT, yOf(rangeEnd(bookmark) - 1n) - top);
    fill(COLORS[bookmark.color], 0, top, TICK_WIDTH, extent);
  }
  // One tick for each line of pixels, however many matches share it.
  for (let index = 0; index < matches.length;) {
    const y = yOf(matches[index]!.address);
    const top = Math.min(y, height - TICK_HEIGHT);
    fill(MATCH_COLOR, STRIP_WIDTH - TICK_WIDTH, top, TICK_WIDTH, TICK_HEIGHT);
    const below = y + 1 < height ? layout.addressAt((y + 1) / height) : rangeEnd(layout.extent);
    index = Math.max(index + 1, firstEndingAfter(matches, below));
  }
}
