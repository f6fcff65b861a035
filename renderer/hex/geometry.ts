import { rangeEnd } from '../../core/memory/range.ts';
import { extentOf, type Region } from '../../core/memory/source.ts';
import type { CellFormat } from '../app/features.ts';

// In pixels, as in hex.css.
export const ROW_HEIGHT = 20;
const CHARACTER = 8;
const MARGINS = 56;

export interface Geometry {
  readonly bytesPerRow: number;
  readonly groupSize: number;
  readonly addressDigits: number;
  readonly cellFormat?: CellFormat;
}

export function addressDigitsOf(regions: readonly Region[]): number {
  const digits = (rangeEnd(extentOf(regions)) - 1n).toString(16).length;
  return Math.max(8, digits + (digits % 2));
}

function rowWidth({ bytesPerRow, groupSize, addressDigits, cellFormat }: Geometry): number {
  const cells = cellFormat
    ? (bytesPerRow / cellFormat.size) * (cellFormat.width + 1)
    : bytesPerRow * 2 + bytesPerRow / groupSize;
  const halves = Math.ceil(bytesPerRow / 8) - 1;
  return (addressDigits + cells + halves + bytesPerRow) * CHARACTER + MARGINS;
}

/** The row size that was asked for, or the largest power of two below it that fits. */
export function fittingBytesPerRow(wanted: Geometry, width: number): number {
  const least = Math.max(4, wanted.cellFormat?.size ?? wanted.groupSize);
  const sizes = [wanted.bytesPerRow, 32, 16, 8].filter(
    (size) => size <= wanted.bytesPerRow && size % least === 0,
  );
  return sizes.find((bytesPerRow) => rowWidth({ ...wanted, bytesPerRow }) <= width) ?? least;
}

/** The classes that space a cell from its neighbours. */
export function spacingOf(offset: number, { groupSize, cellFormat }: Geometry): string {
  const half = offset > 0 && offset % 8 === 0 ? ' half' : '';
  if (cellFormat) return `word${half}`;
  const opens = offset % groupSize === 0 ? ' opens' : '';
  return `byte${opens}${(offset + 1) % groupSize === 0 ? ' closes' : ''}${half}`;
}

export function cellOffsets({ bytesPerRow, cellFormat }: Geometry): number[] {
  const size = cellFormat?.size ?? 1;
  return Array.from({ length: bytesPerRow / size }, (_, index) => index * size);
}
