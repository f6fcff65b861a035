import type { ReactNode } from 'react';
import { appendRange, type Range } from '../../core/memory/range.ts';
import { formatAddress } from '../../core/numbers.ts';
import { printable } from '../../core/text.ts';
import { formatSize } from '../../core/units.ts';
import type { Alignment, Column } from '../../core/verify/alignment.ts';
import { LOADING, UNREADABLE } from '../app/page-cache.ts';
import { digitsOf, glyphOf } from '../hex/rows.tsx';
import { SIDES, type LoadedComparison, type SideName } from './comparisons.ts';

export interface Shape {
  bytesPerRow: number;
  withText: boolean;
  addressDigits: number;
}

type PlacedColumn = Column & { position: bigint };

/** The widest row shape that fits in `width`. The pixel sizes are those of hex.css. */
export function fittingShape(width: number, addressDigits: number): Shape {
  const shapes = [16, 8, 4].flatMap((bytesPerRow) =>
    [true, false].map((withText) => ({ bytesPerRow, withText, addressDigits })),
  );
  const widthOf = ({ bytesPerRow, withText }: Shape): number =>
    2 *
    (28 +
      (bytesPerRow > 8 ? 8 : 0) +
      addressDigits * 8 +
      bytesPerRow * 24 +
      (withText ? 16 + bytesPerRow * 8 : 0));
  return shapes.find((shape) => widthOf(shape) <= width) ?? shapes.at(-1)!;
}

export function columnsOf(alignment: Alignment, row: Range): PlacedColumn[] {
  return Array.from({ length: Number(row.size) }, (_, index) => {
    const position = row.address + BigInt(index);
    return { ...alignment.at(position), position };
  });
}

export function rangesRead(columns: readonly Column[], side: SideName): Range[] {
  const ranges: Range[] = [];
  for (const { [side]: address } of columns)
    if (address !== undefined) appendRange(ranges, { address, size: 1n });
  return ranges;
}

/** A cell's classes, from the bytes as they are now: a live source may have changed since it was compared. */
function classesOf(value: number | undefined, other: number | undefined): string {
  if (value === undefined) return other === undefined ? '' : 'absent';
  if (value === LOADING) return 'loading';
  if (value === UNREADABLE) return 'unreadable';
  if (other === undefined) return 'differs alone';
  if (other !== LOADING && other !== value) return 'differs';
  return value === 0 ? 'zero' : '';
}

interface CompareRowProps {
  columns: readonly PlacedColumn[];
  pages: LoadedComparison['pages'];
  shape: Shape;
  cursor: bigint;
  cursorId: string;
}

export function CompareRow({
  columns,
  pages,
  shape,
  cursor,
  cursorId,
}: CompareRowProps): ReactNode {
  const values = SIDES.map((side) =>
    columns.map(({ [side]: address }) =>
      address === undefined ? undefined : pages[side].peek(address, 1).values[0],
    ),
  );
  return (
    <div role="row" className="compare-row">
      {SIDES.map((side, which) => {
        const cells = columns.map(({ [side]: address, position }, index) => {
          const value = values[which]![index];
          const classes =
            classesOf(value, values[1 - which]![index]) + (position === cursor ? ' cursor' : '');
          return { address, position, value, classes };
        });
        const start = cells.find(({ address }) => address !== undefined)?.address;
        return (
          <div key={side} className="hex-row" data-side={side}>
            <span role="gridcell" className="hex-address">
              {start?.toString(16).padStart(shape.addressDigits, '0')}
            </span>
            <span className="hex-cells">
              {cells.map(({ address, position, value, classes }, index) => (
                <span
                  key={index}
                  role="gridcell"
                  id={position === cursor && which === 0 ? cursorId : undefined}
                  className={`byte opens closes ${index === 8 ? 'half' : ''} ${classes}`}
                  aria-label={classes.startsWith('absent') ? 'no byte' : undefined}
                  aria-invalid={classes.startsWith('differs') || undefined}
                  data-position={position}
                  data-address={
                    address === undefined || value === LOADING ? undefined : formatAddress(address)
                  }
                >
                  {value === undefined ? '' : digitsOf(value)}
                </span>
              ))}
            </span>
            {shape.withText && (
              <span className="hex-text" aria-hidden>
                {cells.map(({ value, classes }, index) => (
                  <span key={index} className={classes}>
                    {value === undefined || value < 0 ? '' : glyphOf(value)}
                  </span>
                ))}
              </span>
            )}
          </div>
        );
      })}
    </div>
  );
}

export function SideHeading(props: {
  side: SideName;
  compared: LoadedComparison;
  cursor: bigint;
}): ReactNode {
  const { side, compared, cursor } = props;
  const address = compared.alignment.at(cursor)[side];
  const title = `${printable(compared.report[`${side}Name`])} · ${formatSize(compared.result[`${side}Size`])}`;
  return (
    <div className="row">
      <strong>{side === 'expected' ? 'Expected' : 'Actual'}</strong>
      <span className="grow truncate muted" title={title}>
        {title}
      </span>
      <code className="muted" title="The address at the cursor">
        {address === undefined ? 'no byte' : formatAddress(address)}
      </code>
    </div>
  );
}
