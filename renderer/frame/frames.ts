import { MemspanError } from '../../core/errors.ts';
import {
  checkLayout,
  frameRange,
  PIXELS,
  rowSize,
  rowsWithin,
  STRIDE_LIMIT,
  type FrameLayout,
  type PixelFormat,
} from '../../core/frames/layout.ts';
import type { WidthSuggestion } from '../../core/frames/widths.ts';
import { toJson } from '../../core/json.ts';
import { rangeBetween, rangeContains, rangeEnd, type Range } from '../../core/memory/range.ts';
import { extentOf, resolveRange, untilGap } from '../../core/memory/source.ts';
import { formatAddress, parseNumber } from '../../core/numbers.ts';
import { selectionOf } from '../app/selection.ts';
import { tabStore } from '../app/tab-store.ts';
import type { SourceTab } from '../app/tabs.ts';
import { parseTarget } from '../navigate/address.ts';
import { parseField } from '../ui/fields.tsx';

/** Caps the default height, which for a dump of gigabytes would be millions of rows. */
const AUTOMATIC_HEIGHT_LIMIT = 8192;
const FALLBACK_WIDTH = 512;
/** A smaller selection is probably a search match or a field, so it sets only the frame's start. */
const SMALLEST_SELECTION = 256n;

/** The fields as they were typed. Those that are blank are worked out. */
export interface FrameForm {
  /** Missing until the frame is first shown. */
  readonly start?: string;
  /** The size of the selection that it was made from. */
  readonly size?: bigint;
  /** The cursor and selection when it was last shown. */
  readonly lastPlace?: string;
  readonly width: string;
  readonly height: string;
  readonly stride: string;
  readonly pixel: PixelFormat;
  readonly black: string;
  readonly white: string;
  /** Screen pixels per frame pixel. Without it, the frame fits the view. */
  readonly zoom?: number;
}

export const frameForms = tabStore<FrameForm>({
  width: '',
  height: '',
  stride: '',
  pixel: 'gray16le',
  black: '',
  white: '',
});

type Place = Pick<FrameForm, 'start' | 'size'>;

/** The selection, or else from the cursor on. */
export function placeAtCursor({ view }: SourceTab): Place {
  const selection = selectionOf(view);
  const size = selection && selection.size >= SMALLEST_SELECTION ? selection.size : undefined;
  return { start: formatAddress(selection?.address ?? view.cursor), size };
}

/**
 * Where the frame starts when its view is shown. A new selection always wins. Otherwise a source
 * with one region keeps its start, which is the first byte by default, and a source with several
 * follows the cursor if that has left the frame's available range.
 */
export function initialPlace(tab: SourceTab): Partial<FrameForm> {
  const { regions } = tab.source;
  const form = frameForms.get(tab.id);
  const place = placeAtCursor(tab);
  const lastPlace = toJson(place);
  if (lastPlace === form.lastPlace) return {};
  if (place.size !== undefined) return { ...place, lastPlace, height: '' };
  if (regions.length === 1)
    return { lastPlace, start: form.start ?? formatAddress(regions[0]!.address) };
  const { value: available } = parseField(form.start ?? '', () => availableRange(tab, form));
  return available && rangeContains(available, tab.view.cursor)
    ? { lastPlace }
    : { ...place, lastPlace };
}

/** The bytes that the frame may take: its selection, or what can be read without a gap. */
export function availableRange(
  { source, view }: SourceTab,
  { start = '', size }: FrameForm,
): Range {
  const extent = extentOf(source.regions);
  const address = start.trim() === '' ? extent.address : parseTarget(start, extent, view.cursor);
  const rest = rangeBetween(address, rangeEnd(extent));
  if (size !== undefined && size <= rest.size) return { address, size };
  return untilGap(source.regions, rest);
}

function countOf(text: string, what: string): number | undefined {
  if (text.trim() === '') return undefined;
  const count = Number(parseNumber(text));
  if (count >= 1 && count <= STRIDE_LIMIT) return count;
  throw new MemspanError('invalid-argument', `The ${what} cannot be ${text}.`);
}

export function layoutOf(
  tab: SourceTab,
  form: FrameForm,
  likely: WidthSuggestion | undefined,
): FrameLayout {
  const { pixel } = form;
  const { address, size } = availableRange(tab, form);
  const side = Math.floor(Math.sqrt(Number(size) / PIXELS[pixel].size));
  const given = countOf(form.width, 'width');
  const width = given ?? likely?.width ?? Math.max(1, Math.min(FALLBACK_WIDTH, side));
  const stride =
    countOf(form.stride, 'stride') ??
    (given ? undefined : likely?.stride) ??
    rowSize({ width, pixel });
  const rows = Math.min(AUTOMATIC_HEIGHT_LIMIT, rowsWithin({ width, stride, pixel }, size));
  const height = countOf(form.height, 'height') ?? Math.max(1, rows);
  const layout = { address, width, height, stride, pixel };
  checkLayout(layout);
  resolveRange(tab.source.regions, { at: address, size: frameRange(layout).size });
  return layout;
}
