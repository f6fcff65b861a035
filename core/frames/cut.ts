import { MemspanError } from '../errors.ts';
import { appendRange, intersect, rangeEnd, type Range } from '../memory/range.ts';
import type { ByteSource } from '../memory/source.ts';
import { KiB, MiB } from '../units.ts';
import { pixelAddress, PIXELS, type FrameCut, type FrameLayout } from './layout.ts';

/** The most pixels in a cut that a front end may ask for. */
export const CUT_LIMIT = 2 ** 22;

const BATCH_SIZE = MiB;
/** Rows further apart are read one by one: reading this many unwanted bytes costs about one call. */
const WASTE_LIMIT = 64 * KiB;
const READS_AT_ONCE = 2;

export interface CutPixels {
  /** In the frame's own pixel format, with nothing between rows. */
  pixels: Uint8Array;
  /** A 1 for each pixel that could not be read. Left out if all could. */
  missing?: Uint8Array;
}

/** The pixels of a cut, and the unreadable ranges that touch them. It reads into `allocate`'s buffers. */
export async function readCut(
  source: ByteSource,
  layout: FrameLayout,
  cut: FrameCut,
  allocate = (size: number): Uint8Array => new Uint8Array(size),
): Promise<CutPixels & { gaps: Range[] }> {
  const { x, y, columns, rows, step } = cut;
  if (x + (columns - 1) * step >= layout.width || y + (rows - 1) * step >= layout.height) {
    throw new MemspanError('out-of-range', 'The cut does not lie within the frame.');
  }
  const { size } = PIXELS[layout.pixel];
  const span = ((columns - 1) * step + 1) * size;
  const pitch = layout.stride * step;
  const batch = pitch - span > WASTE_LIMIT ? 1 : Math.min(rows, Math.ceil(BATCH_SIZE / pitch));
  const pixels = new Uint8Array(columns * rows * size);
  const lost: Range[] = [];
  let missing: Uint8Array | undefined;

  function markMissing(row: number, address: bigint, gap: Range): void {
    const part = intersect(gap, { address, size: BigInt(span) });
    if (!part) return;
    const first = Math.ceil((Number(part.address - address) - size + 1) / (step * size));
    const end = Math.ceil(Number(rangeEnd(part) - address) / (step * size));
    missing ??= new Uint8Array(columns * rows);
    missing.fill(1, row * columns + Math.max(0, first), row * columns + end);
    lost.push(part);
  }

  let nextRow = 0;
  async function readBatches(): Promise<void> {
    const buffer = allocate((batch - 1) * pitch + span);
    for (let first; (first = nextRow) < rows;) {
      const count = Math.min(batch, rows - first);
      nextRow += count;
      const address = pixelAddress(layout, x, y + first * step);
      const gaps = await source.read(address, buffer.subarray(0, (count - 1) * pitch + span));
      for (let row = 0; row < count; row++) {
        const from = buffer.subarray(row * pitch, row * pitch + span);
        copyEveryNth(from, size, step, pixels.subarray((first + row) * columns * size));
        for (const gap of gaps) markMissing(first + row, address + BigInt(row * pitch), gap);
      }
    }
  }
  await Promise.all(Array.from({ length: READS_AT_ONCE }, readBatches));

  const gaps: Range[] = [];
  for (const gap of lost.sort((a, b) => Number(a.address - b.address))) appendRange(gaps, gap);
  return { pixels, missing, gaps };
}

function copyEveryNth(row: Uint8Array, size: number, step: number, into: Uint8Array): void {
  if (step === 1) return into.set(row);
  for (let byte = 0; byte < size; byte++) {
    for (let from = byte, to = byte; from < row.length; from += size * step, to += size) {
      into[to] = row[from]!;
    }
  }
}
