import { defaultRangeExtractor, useVirtualizer, type Range } from '@tanstack/react-virtual';
import {
  useCallback,
  useEffect,
  useId,
  useRef,
  useState,
  type KeyboardEvent,
  type ReactNode,
} from 'react';
import { EmptyState } from './states.tsx';

const PAGE_ROWS = 10;

interface VirtualListProps<Item> {
  label: string;
  id?: string;
  items: readonly Item[];
  /** Default 26. */
  rowHeight?: number;
  /** -1 for none. It is kept in sight. */
  selected: number;
  /** By a click or by the arrow keys. */
  onSelect(item: Item, index: number): void;
  /** By Enter or a double click; with `activateOnClick`, by one click. */
  onActivate?(item: Item, index: number): void;
  activateOnClick?: boolean;
  /** A row's content, which is laid out as a flex row. */
  children(item: Item): ReactNode;
}

function handleKey<Item>(event: KeyboardEvent, list: VirtualListProps<Item>): void {
  const { items, selected, onSelect, onActivate = onSelect } = list;
  const count = items.length;
  const steps: Record<string, number> = {
    ArrowUp: -1,
    ArrowDown: 1,
    PageUp: -PAGE_ROWS,
    PageDown: PAGE_ROWS,
    ...(event.target instanceof HTMLInputElement ? {} : { Home: -count, End: count }),
  };
  const step = steps[event.key];
  if (count === 0 || (step === undefined && event.key !== 'Enter')) return;
  event.preventDefault();
  const index = Math.max(0, Math.min(count - 1, selected + (step ?? 0)));
  (step === undefined ? onActivate : onSelect)(items[index]!, index);
}

function withRow(rows: number[], row: number, count: number): number[] {
  if (row < 0 || row >= count || rows.includes(row)) return rows;
  return [...rows, row].sort((a, b) => a - b);
}

/** A list box that draws only the rows in sight. It fills a flex column. */
export function VirtualList<Item>(props: VirtualListProps<Item>): ReactNode {
  const { items, rowHeight = 26, selected, onSelect, onActivate, activateOnClick } = props;
  const ownId = useId();
  const id = props.id ?? ownId;
  const ref = useRef<HTMLDivElement>(null);
  const virtualizer = useVirtualizer({
    count: items.length,
    getScrollElement: () => ref.current,
    estimateSize: () => rowHeight,
    overscan: 8,
    // The selected row is always drawn, even before the list is measured: screen readers are pointed at it.
    initialRect: { width: 0, height: rowHeight },
    rangeExtractor: useCallback(
      (range: Range) => withRow(defaultRangeExtractor(range), selected, range.count),
      [selected],
    ),
  });
  useEffect(() => {
    if (selected >= 0) virtualizer.scrollToIndex(selected);
  }, [virtualizer, selected]);

  const rows = virtualizer.getVirtualItems();
  const isShowing = rows.some((row) => row.index === selected);
  return (
    <div
      ref={ref}
      id={id}
      role="listbox"
      tabIndex={0}
      className="list"
      aria-label={props.label}
      aria-activedescendant={isShowing ? `${id}-${selected}` : undefined}
      onKeyDown={(event) => handleKey(event, props)}
    >
      <div style={{ position: 'relative', height: virtualizer.getTotalSize() }}>
        {rows.map(({ index, start }) => (
          // oxlint-disable-next-line click-events-have-key-events, interactive-supports-focus -- The list has the focus and the keys.
          <div
            key={index}
            id={`${id}-${index}`}
            role="option"
            className="list-row row"
            aria-selected={index === selected}
            aria-posinset={index + 1}
            aria-setsize={items.length}
            style={{ top: start, height: rowHeight }}
            onClick={() => (activateOnClick ? onActivate : onSelect)?.(items[index]!, index)}
            onDoubleClick={() => activateOnClick || onActivate?.(items[index]!, index)}
          >
            {props.children(items[index]!)}
          </div>
        ))}
      </div>
    </div>
  );
}

interface FilterListProps<Item> extends Omit<VirtualListProps<Item>, 'selected' | 'onSelect'> {
  /** Also the field's name. */
  placeholder: string;
  query: string;
  onQuery(query: string): void;
  /** Without it, the list keeps its own selection, which a new query resets to the first item. */
  selected?: number;
  onSelect?(item: Item, index: number): void;
  /** Shown while there are no items because they are loading, or failed to. */
  fallback?: ReactNode;
}

/** A search field over the `items` that match it. The arrow keys and Enter work from the field. */
export function FilterList<Item>(props: FilterListProps<Item>): ReactNode {
  const { items, query, placeholder, label } = props;
  const id = useId();
  const [own, setOwn] = useState(0);
  const list = {
    ...props,
    selected: Math.min(props.selected ?? own, items.length - 1),
    onSelect(item: Item, index: number): void {
      setOwn(index);
      props.onSelect?.(item, index);
    },
  };
  const isEmpty = items.length === 0;
  return (
    <div className="fill">
      <input
        role="combobox"
        className="input list-filter"
        autoComplete="off"
        spellCheck={false}
        aria-label={placeholder}
        aria-expanded={!isEmpty}
        aria-controls={isEmpty ? undefined : id}
        aria-activedescendant={list.selected >= 0 ? `${id}-${list.selected}` : undefined}
        placeholder={placeholder}
        value={query}
        onChange={(event) => {
          setOwn(0);
          props.onQuery(event.target.value);
        }}
        onKeyDown={(event) => handleKey(event, list)}
      />
      {isEmpty ? (
        props.fallback || (
          <EmptyState title={query ? 'Nothing matches' : `No ${label.toLowerCase()}`} />
        )
      ) : (
        <VirtualList {...list} id={id} />
      )}
    </div>
  );
}
