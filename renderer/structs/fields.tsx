import { ChevronDown, ChevronRight } from 'lucide-react';
import { useState, type KeyboardEvent, type ReactNode } from 'react';
import { rangeContains } from '../../core/memory/range.ts';
import { extentOf } from '../../core/memory/source.ts';
import { fieldSize, formatField, VALUE_BYTES } from '../../core/structs/values.ts';
import { formatCount } from '../../core/units.ts';
import { describePointer } from '../../core/values/pointers.ts';
import { unsignedOf } from '../../core/values/scalars.ts';
import { goTo } from '../app/sources.ts';
import type { SourceTab } from '../app/tabs.ts';
import { knownBytes, useKnownBytes } from '../app/use-bytes.ts';
import { followPointer } from '../inspector/pointer.ts';
import { byteOrders } from '../inspector/words.tsx';
import { attempt } from '../ui/toast.tsx';
import { VirtualList } from '../ui/virtual-list.tsx';
import { ELEMENT_LIMIT, structViews, type FieldRow } from './structs.ts';

const isPointer = ({ type }: FieldRow): boolean =>
  type.kind === 'scalar' && type.meaning === 'pointer';

export function Fields(props: {
  tab: SourceTab;
  rows: readonly FieldRow[];
  address: bigint;
}): ReactNode {
  const { tab, rows, address } = props;
  const { id } = tab;
  const [chosen, setChosen] = useState<string>();
  const selected = rows.findIndex(({ path }) => path === chosen);

  /** Selecting a field moves the cursor, so the struct stops following it. */
  function select(row: FieldRow): void {
    const start = address + BigInt(row.offset);
    setChosen(row.path);
    structViews.set(id, { pinned: address });
    if (!rangeContains(extentOf(tab.source.regions), start + BigInt(fieldSize(row)) - 1n)) return;
    goTo(id, { address: start, size: BigInt(fieldSize(row)) });
  }

  function setOpen({ path }: FieldRow, isOpen: boolean): void {
    const others = structViews.get(id).open.filter((other) => other !== path);
    structViews.set(id, { open: isOpen ? [...others, path] : others });
  }

  function activate(row: FieldRow): void {
    if (row.isOpen !== undefined) return setOpen(row, !row.isOpen);
    if (!isPointer(row)) return;
    const { bytes } = knownBytes(
      tab.pages.peek(address + BigInt(row.offset), row.type.size).values,
    );
    if (bytes.length < row.type.size) return;
    followPointer(tab, unsignedOf(bytes, byteOrders.get(id).littleEndian));
    structViews.set(id, { pinned: undefined });
  }

  function onKeyDown({ key, altKey }: KeyboardEvent): void {
    const row = rows[selected];
    if (row?.isOpen === undefined || altKey) return;
    if (key === 'ArrowLeft' || key === 'ArrowRight') setOpen(row, key === 'ArrowRight');
  }

  return (
    // oxlint-disable-next-line no-static-element-interactions -- Keys come up from the list.
    <div className="fill struct-fields" onKeyDown={onKeyDown}>
      <VirtualList
        label="Fields"
        items={rows}
        rowHeight={38}
        selected={selected}
        onSelect={select}
        onActivate={(row) => attempt(() => activate(row))}
      >
        {(row) => {
          const Chevron = row.isOpen ? ChevronDown : ChevronRight;
          return (
            <>
              <span className="struct-expander" style={{ marginLeft: row.depth * 12 }}>
                {row.isOpen === undefined ? (
                  <span className="swatch" style={{ background: row.color }} />
                ) : (
                  <Chevron
                    style={{ color: row.isOpen ? undefined : row.color }}
                    onClick={() => setOpen(row, !row.isOpen)}
                  />
                )}
              </span>
              <FieldText {...{ tab, row, address }} />
            </>
          );
        }}
      </VirtualList>
    </div>
  );
}

function FieldText(props: { tab: SourceTab; row: FieldRow; address: bigint }): ReactNode {
  const { tab, row, address } = props;
  const { name, type, offset, bits, isOpen } = row;
  const { littleEndian } = byteOrders.use(tab.id);
  const size = Math.min(fieldSize(row), VALUE_BYTES);
  const { bytes, loading } = useKnownBytes(tab, address + BigInt(offset), size);
  const known = bytes.length === size;
  const value = known ? formatField(row, bytes, littleEndian) : loading ? '' : '??';
  const target = known && isPointer(row) ? unsignedOf(bytes, littleEndian) : 0n;
  const place = target > 0n ? describePointer(tab.source, target) : undefined;
  const isCut = isOpen && type.kind === 'array' && type.length > ELEMENT_LIMIT;
  const details = [
    `+${offset}${bits ? `.${bits.skip}` : ''}`,
    type.name + (bits ? ` : ${bits.width}` : '') + (place ? ` → ${place}` : ''),
    isCut && `the first ${formatCount(ELEMENT_LIMIT)}`,
  ];
  return (
    <div className="grow">
      <div className="row">
        <span className="truncate struct-name">{name}</span>{' '}
        <span className="grow truncate mono struct-value" title={value}>
          {value}
        </span>
      </div>{' '}
      <div className="truncate hint">{details.filter(Boolean).join(' · ')}</div>
    </div>
  );
}
