import { memo, type CSSProperties, type ReactNode } from 'react';
import { shallow } from 'zustand/shallow';
import {
  firstEndingAfter,
  intersect,
  rangeContains,
  rangeEnd,
  type Range,
} from '../../core/memory/range.ts';
import type { Region } from '../../core/memory/source.ts';
import { formatAddress, maxBigInt } from '../../core/numbers.ts';
import { formatRoundedSize } from '../../core/units.ts';
import type { CellFormat, Mark } from '../app/features.ts';
import { LOADING, UNREADABLE, type PageCache } from '../app/page-cache.ts';
import { describeRange } from '../app/selection.ts';
import { cellOffsets, spacingOf, type Geometry } from './geometry.ts';

/** Before the source's first byte or after its last. */
const OUTSIDE = -3;

interface ByteModel {
  value: number;
  className: string;
  color?: string;
  title?: string;
}

interface RowInputs {
  pages: PageCache;
  extent: Range;
  marks: readonly Mark[];
  selection: Range | undefined;
  cursor: bigint;
}

function kindOf(value: number): string {
  if (value === LOADING) return 'loading';
  if (value === UNREADABLE) return 'unreadable';
  if (value === 0) return 'zero';
  if (value >= 0x80) return 'high';
  return value < 0x20 || value === 0x7f ? 'control' : 'printable';
}

/** How each byte of a row looks. */
export function modelRow(row: Range, inputs: RowInputs): ByteModel[] {
  const { values, changed } = inputs.pages.peek(row.address, Number(row.size));
  const bytes = Array.from(values, (): ByteModel => ({ value: OUTSIDE, className: '' }));

  function paint(range: Range | undefined, apply: (byte: ByteModel, at: number) => void): void {
    const part = range && intersect(range, row);
    if (!part) return;
    const from = Number(part.address - row.address);
    for (let at = from; at < from + Number(part.size); at++) apply(bytes[at]!, at);
  }

  paint(inputs.extent, (byte, at) => {
    byte.value = values[at]!;
    byte.className = kindOf(byte.value) + (changed[at] ? ' changed' : '');
  });
  for (const mark of inputs.marks) {
    paint(mark, (byte) => {
      if (mark.className) byte.className += ` ${mark.className}`;
      byte.color = mark.color ?? byte.color;
      byte.title = mark.title ?? byte.title;
    });
  }
  paint(inputs.selection, (byte) => (byte.className += ' selected'));
  if (rangeContains(row, inputs.cursor)) {
    bytes[Number(inputs.cursor - row.address)]!.className += ' cursor';
  }
  return bytes;
}

function areEqual(a: readonly ByteModel[], b: readonly ByteModel[]): boolean {
  return a.every((byte, at) => {
    const { value, className, color, title } = b[at]!;
    return (
      byte.value === value &&
      byte.className === className &&
      byte.color === color &&
      byte.title === title
    );
  });
}

export const HEX_DIGITS = Array.from({ length: 256 }, (_, byte) =>
  byte.toString(16).padStart(2, '0'),
);

export function digitsOf(value: number): string {
  if (value === LOADING) return '··';
  return value === UNREADABLE ? '??' : (HEX_DIGITS[value] ?? '');
}

export function glyphOf(value: number): string {
  if (value < 0) return value === UNREADABLE ? '?' : '';
  return value >= 0x20 && value < 0x7f ? String.fromCharCode(value) : '.';
}

function paintOf({ className, color, title }: ByteModel, spacing = ''): object {
  if (color === undefined) return { className: `${spacing} ${className}`, title };
  const style = { '--mark': color } as CSSProperties;
  return { className: `${spacing} ${className} tinted`, title, style };
}

/** A word takes on the marks of all its bytes. One that is cut short shows the bytes it has. */
function wordOf(bytes: ByteModel[], cellFormat: CellFormat): ByteModel & { text: string } {
  const values = bytes.map((byte) => byte.value);
  const classes = bytes.flatMap((byte) => byte.className.split(' '));
  const kept = classes.filter((name) => !/^(zero|high|control|printable)$/.test(name));
  if (values.every((value) => value === 0)) kept.push('zero');
  const text = values.every((value) => value >= 0)
    ? cellFormat.format(new DataView(Uint8Array.from(values).buffer))
    : values.map(digitsOf).join('');
  const marked = bytes.find((byte) => byte.color !== undefined) ?? bytes[0]!;
  return { ...marked, value: Math.max(...values), className: [...new Set(kept)].join(' '), text };
}

interface ByteRowProps {
  address: bigint;
  bytes: ByteModel[];
  geometry: Geometry;
  cursorId: string;
}

export const ByteRow = memo(
  function ByteRow({ address, bytes, geometry, cursorId }: ByteRowProps): ReactNode {
    const { cellFormat, addressDigits } = geometry;
    const cells = cellOffsets(geometry).map((offset) => {
      const word = cellFormat && wordOf(bytes.slice(offset, offset + cellFormat.size), cellFormat);
      const cell = word ?? bytes[offset]!;
      const isKnown = cell.value !== LOADING && cell.value !== OUTSIDE;
      return (
        <span
          key={offset}
          role="gridcell"
          id={cell.className.includes('cursor') ? cursorId : undefined}
          aria-selected={cell.className.includes('selected') || undefined}
          data-address={isKnown ? formatAddress(address + BigInt(offset)) : undefined}
          {...paintOf(cell, spacingOf(offset, geometry))}
        >
          {word?.text ?? digitsOf(cell.value)}
        </span>
      );
    });
    return (
      <div role="row" className="hex-row">
        <span role="rowheader" className="hex-address">
          {maxBigInt(0n, address).toString(16).padStart(addressDigits, '0')}
        </span>
        <span className="hex-cells">{cells}</span>
        <span className="hex-text" aria-hidden>
          {bytes.map((byte, offset) => (
            <span key={offset} {...paintOf(byte)}>
              {glyphOf(byte.value)}
            </span>
          ))}
        </span>
      </div>
    );
  },
  (a, b) =>
    a.address === b.address && shallow(a.geometry, b.geometry) && areEqual(a.bytes, b.bytes),
);

interface FoldRowProps {
  range: Range;
  regions: readonly Region[];
  selected: boolean;
  /** Given when the cursor is in the fold. */
  cursorId?: string;
}

export function FoldRow({ range, regions, selected, cursorId }: FoldRowProps): ReactNode {
  const next = regions[firstEndingAfter(regions, range.address)];
  const isNamed = next !== undefined && next.address < rangeEnd(range);
  return (
    <div role="row" className="hex-row">
      <span
        role="gridcell"
        id={cursorId}
        className={`hex-fold${selected ? ' selected' : ''}${cursorId ? ' cursor' : ''}`}
        title={describeRange(range)}
      >
        {formatRoundedSize(range.size)} {isNamed ? 'not readable' : 'not mapped'}
      </span>
    </div>
  );
}

export function HeaderRow({ geometry }: { geometry: Geometry }): ReactNode {
  return (
    <div className="hex-row hex-header" aria-hidden>
      <span className="hex-address" />
      <span className="hex-cells">
        {cellOffsets(geometry).map((offset) => (
          <span key={offset} className={spacingOf(offset, geometry)}>
            {offset % geometry.groupSize === 0 || geometry.cellFormat ? HEX_DIGITS[offset] : ''}
          </span>
        ))}
      </span>
    </div>
  );
}
