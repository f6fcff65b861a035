import { useEffect, useEffectEvent, useRef, useState } from 'react';
import type { PointerEvent, ReactNode } from 'react';
import { formatAddress } from '../../core/numbers.ts';
import type { RowScale } from '../app/features.ts';
import type { SourceTab } from '../app/tab-types.ts';
import { updateTab } from '../app/tabs.ts';
import { bookmarkLists } from '../bookmarks/bookmarks.ts';
import { searches } from '../search/search.ts';
import { useSize } from '../ui/use-size.ts';
import { drawMap, STRIP_WIDTH, TERRAIN_COLORS } from './draw.ts';
import { maps, survey, terrainAt, useMapShown, versionOf, type SourceMap } from './maps.ts';

/** Each typed byte changes the source, and the map waits for a pause. */
const REMAP_MILLISECONDS = 600;
/** The rows of a new tab are read and drawn first. */
const FIRST_MAP_MILLISECONDS = 150;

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
  const [pointed, setPointed] = useState<number>();
  const height = size?.height ?? 0;

  const version = versionOf(tab);
  const start = useEffectEvent(() => void survey(tab));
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
    setPointed(fraction);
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
        aria-busy={map.settled !== true}
        width={STRIP_WIDTH}
        height={height}
        onPointerDown={point}
        onPointerMove={point}
        onPointerLeave={() => setPointed(undefined)}
        // The keys stay with the rows.
        onMouseDown={(event) => event.preventDefault()}
      />
      {pointed !== undefined && (
        <div
          role="tooltip"
          className="map-card"
          style={{ top: `${100 * pointed}%`, translate: `0 ${-100 * pointed}%` }}
        >
          <Card map={map} address={layout.addressAt(pointed)} />
        </div>
      )}
    </div>
  );
}

const percent = (share: number): string => `${Math.round(share * 100)}%`;

function Card({ map, address }: { map: SourceMap; address: bigint }): ReactNode {
  const terrain = terrainAt(map, address);
  if (map.error) return <p className="danger">{map.error.message}</p>;
  if (!terrain) return <p className="muted">Reading…</p>;
  const { kind, entropy, zeros, text } = terrain;
  return (
    <>
      <p className="row">
        <span className="swatch" style={{ background: TERRAIN_COLORS[kind] }} />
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
