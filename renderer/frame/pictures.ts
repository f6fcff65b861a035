import type { FrameCut, FrameLayout } from '../../core/frames/layout.ts';
import { statisticsOf, type Picture, type Statistics } from '../../core/frames/levels.ts';
import { samplesOf } from '../../core/frames/samples.ts';
import { suggestWidths, WIDTH_SAMPLE, type WidthSuggestion } from '../../core/frames/widths.ts';
import { toJson } from '../../core/json.ts';
import type { Range } from '../../core/memory/range.ts';
import { api } from '../app/backend.ts';
import { readUntilGap } from '../app/sources.ts';

/** In a frame of up to this many pixels, the histogram counts them all. */
const EXACT_PIXELS = 2 ** 20;
const MIN_SAMPLE_PIXELS = 2 ** 17;
/** Reads are rounded out to tiles of this many pixels a side, so a short scroll needs no new read. */
const TILE = 64;
const CUT_SIDE_LIMIT = 1900;

/** A frame in the source `id`, at one `generation` of that source's page cache. */
export interface FrameSnapshot {
  readonly id: string;
  readonly generation: number;
  readonly layout: FrameLayout;
}

const pendingReads = new Map<string, Promise<Picture>>();

/** The view and the levels often want the same cut at the same time, and then share one read. */
export function readPicture(frame: FrameSnapshot, cut: FrameCut): Promise<Picture> {
  const { id, layout } = frame;
  const { pixel } = layout;
  const key = toJson([frame, cut]);
  const picture =
    pendingReads.get(key) ??
    api
      .readFrame({ id, layout, cut })
      .then(({ pixels, missing }) => ({ pixel, samples: samplesOf(pixel, pixels), missing }))
      .finally(() => pendingReads.delete(key));
  pendingReads.set(key, picture);
  return picture;
}

export interface Measurement {
  statistics?: Statistics;
  sampled: boolean;
  /** Some pixels cannot be read. */
  hasGaps: boolean;
}

/** A large frame is sampled at about the resolution that it is shown with at `zoom`. */
export async function measure(frame: FrameSnapshot, zoom: number): Promise<Measurement> {
  const { width, height } = frame.layout;
  const sampled = width * height > EXACT_PIXELS;
  const stepFor = (pixels: number): number => Math.ceil(Math.sqrt((width * height) / pixels));
  const wanted = Math.max(
    stepFor(EXACT_PIXELS),
    Math.min(stepFor(MIN_SAMPLE_PIXELS), stepAt(zoom)),
  );
  const step = sampled ? wanted | 1 : 1;
  const cut = {
    x: 0,
    y: 0,
    columns: Math.ceil(width / step),
    rows: Math.ceil(height / step),
    step,
  };
  const picture = await readPicture(frame, cut);
  return { statistics: statisticsOf(picture), sampled, hasGaps: picture.missing !== undefined };
}

export async function likelyWidths(
  id: string,
  { address, size }: Range,
  pixel: FrameLayout['pixel'],
): Promise<WidthSuggestion[]> {
  const bytes = await readUntilGap(id, address, Math.min(WIDTH_SAMPLE, Number(size)));
  return suggestWidths(pixel, bytes, size);
}

/** Every n-th pixel is read. Above 2, n is odd, so that it samples every colour of a Bayer mosaic. */
function stepAt(zoom: number): number {
  const step = Math.max(1, Math.floor(1 / (zoom * devicePixelRatio)));
  return step > 2 ? step | 1 : step;
}

/** What must be read to draw a box of the zoomed frame, at no more than the screen's resolution. */
export function cutFor(layout: FrameLayout, zoom: number, box: DOMRectReadOnly): FrameCut {
  const longest = Math.max(
    Math.min(layout.width, box.width / zoom),
    Math.min(layout.height, box.height / zoom),
  );
  const step = Math.max(stepAt(zoom), Math.ceil(longest / CUT_SIDE_LIMIT));
  const span = (from: number, to: number, side: number): [number, number] => {
    const tile = TILE * step;
    const first = Math.floor(Math.min(side - 1, from / zoom) / tile) * tile;
    const end = Math.min(side, Math.ceil(to / zoom / tile) * tile);
    return [first, Math.max(1, Math.ceil((end - first) / step))];
  };
  const [x, columns] = span(box.left, box.right, layout.width);
  const [y, rows] = span(box.top, box.bottom, layout.height);
  return { x, y, columns, rows, step };
}
