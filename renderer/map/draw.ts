import type { Bookmark } from '../../core/bookmarks/bookmark.ts';
import { firstEndingAfter, rangeEnd, type Range } from '../../core/range.ts';
import type { RowScale } from '../app/features.ts';
import { COLORS, MATCH_COLOR } from '../inspect/colors.ts';
import { terrainAt, type SourceMap, type Terrain } from './maps.ts';

export const STRIP_WIDTH = 28;
const TICK_WIDTH = 4;
const TICK_HEIGHT = 3;
const HATCH = 6;
const BAR_WIDTH = STRIP_WIDTH - 2 * TICK_WIDTH - 2;

export const TERRAIN_COLORS: Record<Terrain['kind'], string> = {
  Unreadable: COLORS.red,
  Zeros: 'transparent',
  'Mostly zeros': '#8a93a3',
  Text: '#4fb383',
  Data: '#6c9be0',
  'Noise or compressed': '#a48ad4',
};

interface Drawing {
  map: SourceMap;
  layout: RowScale;
  matches: readonly Range[];
  bookmarks: readonly Bookmark[];
}

/** Bookmarks on the left, matches on the right, and between them bars as long as the entropy. */
export function drawMap(canvas: HTMLCanvasElement, drawing: Drawing): void {
  const { map, layout, matches, bookmarks } = drawing;
  const { height } = canvas;
  const pen = canvas.getContext('2d')!;
  const fill = (color: string, ...box: [number, number, number, number]): void => {
    pen.fillStyle = color;
    pen.fillRect(...box);
  };
  const yOf = (address: bigint): number => Math.floor(layout.fractionOf(address) * height);
  pen.clearRect(0, 0, STRIP_WIDTH, height);

  for (let y = 0; y < height; y++) {
    const terrain = terrainAt(map, layout.addressAt((y + 0.5) / height));
    if (terrain?.kind === 'Unreadable') {
      // Hatched, so that it differs from zeros by more than colour.
      for (let x = y % HATCH; x < BAR_WIDTH; x += HATCH) {
        fill(TERRAIN_COLORS.Unreadable, TICK_WIDTH + 1 + x, y, 1, 1);
      }
      continue;
    }
    const length = Math.max(2, Math.round((terrain?.entropy ?? 0) * BAR_WIDTH));
    if (terrain) fill(TERRAIN_COLORS[terrain.kind], TICK_WIDTH + 1, y, length, 1);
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
