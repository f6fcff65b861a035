import { MemspanError } from '../core/errors.ts';
import {
  checkLayout,
  frameRange,
  rowSize,
  rowsWithin,
  SIDE_LIMIT,
  type FrameLayout,
  type PixelFormat,
} from '../core/frames/layout.ts';
import { suggestWidths, WIDTH_SAMPLE } from '../core/frames/widths.ts';
import type { Range } from '../core/memory/range.ts';
import { resolveRange, untilGap, type RangeRequest } from '../core/memory/source.ts';
import { formatAddress } from '../core/numbers.ts';
import { formatQuantity, formatSize } from '../core/units.ts';
import type { Source } from '../engine/facade.ts';

export interface FrameRequest extends RangeRequest {
  width?: number;
  height?: number;
  stride?: number;
  pixel?: PixelFormat;
}

/** Fills in what the request leaves out. `notes` tell of bytes that make no whole row. */
export async function resolveFrame(
  source: Source,
  request: FrameRequest,
): Promise<{ layout: FrameLayout; notes: string[] }> {
  const range = resolveRange(source.regions, request);
  const { width, pixel = 'gray16le' } = request;
  if (width === undefined) throw await missingWidth(source, range, pixel);
  const { stride = rowSize({ width, pixel }) } = request;
  const { height = Math.max(1, rowsWithin({ width, stride, pixel }, range.size)) } = request;
  const layout = { address: range.address, width, height, stride, pixel };
  const unbroken = untilGap(source.regions, range);
  if (request.height === undefined && height > SIDE_LIMIT && unbroken.size < range.size) {
    const rows = formatQuantity(rowsWithin(layout, unbroken.size), 'row');
    throw new MemspanError('usage', `Give the frame's --height. Up to the next gap: ${rows}.`);
  }
  checkLayout(layout);
  const { size } = frameRange(layout);
  if (size > range.size) {
    throw new MemspanError(
      'out-of-range',
      `A frame of ${width} × ${height} ${pixel} pixels takes ${formatSize(size)}, ` +
        `but the range at ${formatAddress(range.address)} has ${formatSize(range.size)}.`,
    );
  }
  const spare = range.size - BigInt(stride) * BigInt(height);
  const uneven = request.height === undefined && spare > 0n;
  return {
    layout,
    notes: uneven ? [`Left out after the last whole row: ${formatSize(spare)}.`] : [],
  };
}

async function missingWidth(source: Source, range: Range, pixel: PixelFormat): Promise<Error> {
  const start = new Uint8Array(Math.min(WIDTH_SAMPLE, Number(range.size)));
  const [gap] = await source.read(range.address, start);
  const readable = start.subarray(0, gap && Number(gap.address - range.address));
  const likely = suggestWidths(pixel, readable, range.size).map(({ width, stride }) =>
    stride === rowSize({ width, pixel }) ? width : `${width} with --stride ${stride}`,
  );
  const hint = likely.length > 0 ? ` Likely for ${pixel}: ${likely.join(', ')}.` : '';
  return new MemspanError('usage', `Give the frame's --width in pixels.${hint}`);
}
