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
import { formatAddress, parseNumber } from '../../core/numbers.ts';
import { rangeBetween, rangeContains, rangeEnd, type Range } from '../../core/range.ts';
import { untilGap } from '../../core/search/scope.ts';
import { extentOf, resolveRange } from '../../core/source.ts';
import { selectionOf } from '../app/selection.ts';
import { tabStore } from '../app/tab-store.ts';
import type { SourceTab } from '../app/tabs.ts';
import { parseTarget } from '../navigate/address.ts';
import { parseField } from '../ui/fields.tsx';

/** Without a height, a dump of many gigabytes would be a thread of a picture. */
const AUTOMATIC_HEIGHT_LIMIT = 8192;
const FALLBACK_WIDTH = 512;
/** A smaller selection is a match or a field, and no picture. */
const SMALLEST_SELECTION = 256n;

/** The fields as they were typed. Those that are blank are worked out. */
export interface FrameForm {
  /** Missing until the frame is first shown. */
  readonly start?: string;
  /** The size of the selection that it was made from. */
  readonly size?: bigint;
  /** The cursor and selection when it was last shown. */
  readonly seen?: string;
  readonly width: string;
  readonly height: string;
  readonly stride: string;
  readonly pixel: PixelFormat;
  readonly black: string;
  readonly white: string;
  /** Screen pixels for each of its own. Without it, the frame fits the view. */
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
 * Where the frame lies when it comes into view: on a new selection; in a file, else from the start;
 * in memory, else at the cursor, if that was moved out of the frame's reach.
 */
export function placeOnShowing(tab: SourceTab): Partial<FrameForm> {
  const { regions } = tab.source;
  const form = frameForms.get(tab.id);
  const place = placeAtCursor(tab);
  const seen = toJson(place);
  if (seen === form.seen) return {};
  if (place.size !== undefined) return { ...place, seen, height: '' };
  if (regions.length === 1)
    return { seen, start: form.start ?? formatAddress(regions[0]!.address) };
  const { value: room } = parseField(form.start ?? '', () => roomOf(tab, form));
  return room && rangeContains(room, tab.view.cursor) ? { seen } : { ...place, seen };
}

/** The bytes that the frame may take: its selection, or what can be read without a gap. */
export function roomOf({ source, view }: SourceTab, { start = '', size }: FrameForm): Range {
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
  const { address, size } = roomOf(tab, form);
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
