import { formatCount, formatExactSize, KiB } from '../../units.ts';
import { SHORT_RUN } from '../bytes.ts';
import type { Finding, Pair } from '../pair.ts';
import { matchLength, type Reader } from '../reader.ts';
import { ANCHOR } from '../resync.ts';

const FEWEST_ROWS = 3;
const NARROWEST_ROW = 3;
/** Padding may be longer than its row only up to this, the alignment that graphics cards ask for. */
const LARGEST_ALIGNMENT = 256;

interface Layout {
  width: number;
  stride: number;
}

/** One side has the rows of a frame back to back, and the other has padding after each. */
export async function rowStride(pair: Pair): Promise<Finding | undefined> {
  const { shorter: packed, longer: strided, first, growth } = pair;
  if (packed.size < 12) return undefined;
  for (const layout of growth === 0 ? await layoutsByShift(pair) : layoutsBySize(pair)) {
    const { width, stride } = layout;
    const padding = stride - width;
    if (!Number.isInteger(padding) || padding > Math.max(width, LARGEST_ALIGNMENT)) continue;
    const rows = Math.min(packed.size / width, Math.ceil(strided.size / stride));
    // The rows before the first difference are the least likely to rule a layout out.
    const telling = Math.min(Math.floor(first / stride), rows);
    if (rows < FEWEST_ROWS || !(await rowsMatch(pair, layout, telling, rows))) continue;
    if (!(await rowsMatch(pair, layout, 0, telling))) continue;
    // Padding is all one value. Varied data that is missing at even steps points to short writes.
    if (growth < 0 && !(await isPlainPadding(strided, layout))) continue;
    return describe(pair, layout, rows);
  }
  return undefined;
}

/** The row lengths that divide the frame, longest first. The first row is always equal. */
function widthsOf({ shorter: { size }, first }: Pair): number[] {
  const widths = new Set<number>();
  for (let divisor = 1; divisor * divisor <= size; divisor++) {
    if (size % divisor === 0) widths.add(divisor).add(size / divisor);
  }
  return [...widths]
    .filter((width) => width >= NARROWEST_ROW && width <= Math.min(first, size / FEWEST_ROWS))
    .sort((a, b) => b - a);
}

/** The last row may have its padding or not. */
function layoutsBySize(pair: Pair): Layout[] {
  return widthsOf(pair).flatMap((width) => {
    const rows = pair.shorter.size / width;
    return [rows, rows - 1].map((pads) => ({
      width,
      stride: width + Math.abs(pair.growth) / pads,
    }));
  });
}

/** For a padded frame that was written with the size of a packed one. */
async function layoutsByShift(pair: Pair): Promise<Layout[]> {
  const { expected, actual, first } = pair;
  if (Math.max(first, await pair.suffix()) > expected.size / 2) return [];
  const found = await actual.find(
    await expected.copy(first, ANCHOR / 2),
    first + 1,
    first + 64 * KiB,
  );
  if (found < 0) return [];
  return widthsOf(pair).map((width) => ({
    width,
    stride: width + (found - first) / Math.floor(first / width),
  }));
}

async function rowsMatch(pair: Pair, layout: Layout, from: number, to: number): Promise<boolean> {
  const { shorter: packed, longer: strided } = pair;
  const { width, stride } = layout;
  for (let row = from; row < to;) {
    const x = await packed.view(row * width, (to - row) * width);
    const y = await strided.view(row * stride);
    const atHand = Math.floor(Math.min(x.length / width, y.length / stride));
    if (width <= SHORT_RUN && atHand > 0) {
      if (!narrowRowsMatch(x, y, layout, atHand)) return false;
      row += atHand;
    } else if (atHand > 0) {
      for (let index = 0; index < atHand; index++, row++) {
        if (!packed.tools.equal(x, index * width, y, index * stride, width)) return false;
      }
    } else {
      const size = Math.min(width, strided.size - row * stride);
      if ((await matchLength(packed, row * width, strided, row * stride, size)) < size)
        return false;
      row++;
    }
  }
  return true;
}

function narrowRowsMatch(x: Uint8Array, y: Uint8Array, layout: Layout, rows: number): boolean {
  const { width, stride } = layout;
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < width; column++) {
      if (x[row * width + column] !== y[row * stride + column]) return false;
    }
  }
  return true;
}

async function isPlainPadding(strided: Reader, { width, stride }: Layout): Promise<boolean> {
  const filler = (await strided.byteAt(width))!;
  for (let at = width; at < strided.size; at += stride) {
    if ((await strided.runOf(filler, at, stride - width)) < stride - width) return false;
  }
  return true;
}

function describe(pair: Pair, { width, stride }: Layout, rows: number): Finding {
  const { expected, actual, longer: strided, growth } = pair;
  const differences = pair.newList();
  let row = 0;
  for (; row < rows && !differences.full && row * stride + width <= strided.size; row++) {
    const at = row * stride + width;
    pair.addSurplus(
      differences,
      (row + 1) * width,
      at,
      Math.min(stride - width, strided.size - at),
    );
  }
  const ends = [row * width, Math.min(row * stride, strided.size)] as const;
  const [e, a] = growth < 0 ? [ends[1], ends[0]] : ends;
  differences.add(e, expected.size - e, a, actual.size - a);

  const eachRow = `Each of the ${formatCount(rows)} rows of ${formatExactSize(width)}`;
  const padding = `${formatExactSize(stride - width)} of padding (a stride of ${formatCount(stride)})`;
  const cut =
    growth === 0 ? ' The size is that of the rows alone, so the end of the frame is lost.' : '';
  return {
    kind: 'row-stride',
    message: `${eachRow} ${growth < 0 ? 'has lost its' : 'is followed by'} ${padding}.${cut}`,
    fix:
      growth < 0
        ? 'Write stride × height bytes, or compare with a frame that has no padding.'
        : 'Write the frame row by row: width × bytes a pixel from each, stepping by the stride.',
    differences,
  };
}
