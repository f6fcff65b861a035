import {
  useEffect,
  useMemo,
  useState,
  type CSSProperties,
  type MouseEvent,
  type ReactNode,
} from 'react';
import { shallow } from 'zustand/shallow';
import { arrangeMenu, type MenuNode } from '../../core/api/menu.ts';
import { intersect, rangeContains } from '../../core/memory/range.ts';
import { useSettings } from '../app/backend.ts';
import { CommandMenu } from '../app/command-menu.tsx';
import { allCommands, toMenuItem } from '../app/commands.ts';
import { features, useFeatureRevision } from '../app/features.ts';
import { PAGE_SIZE } from '../app/page-cache.ts';
import { selectionOf, type HexState } from '../app/selection.ts';
import { tabStore } from '../app/tab-store.ts';
import { titleOf, updateTab, type SourceTab } from '../app/tabs.ts';
import { usePageRevision } from '../app/use-bytes.ts';
import { EmptyState } from '../ui/states.tsx';
import { addressDigitsOf, fittingBytesPerRow } from './geometry.ts';
import { Grid, useGrid } from './grid.tsx';
import { ByteRow, FoldRow, HeaderRow, modelRow } from './rows.tsx';
import { usePointerSelection } from './use-pointer-selection.ts';

/**
 * A scroll that changes nothing else is kept here, so that it renders the rows and not the whole
 * tab. `top` stands in for the tab's own `view.top` for as long as that equals `from`.
 */
const scrolls = tabStore<{ from?: bigint; top: bigint }>({ top: 0n });

function contextMenu(): MenuNode[] {
  const commands = allCommands().filter((command) => command.contextMenu);
  return arrangeMenu(commands.map(toMenuItem));
}

/** A source as rows of address, hex and text, with all that the features add to them. */
export function HexView({ tab }: { tab: SourceTab }): ReactNode {
  const [menuAt, setMenuAt] = useState<{ left: number; top: number }>();

  function showMenu(event: MouseEvent): void {
    event.preventDefault();
    if (!(event.target as Element).closest('.hex-grid')) return;
    const cursor = event.currentTarget.querySelector('.cursor')?.getBoundingClientRect();
    const byKey = event.button !== 2 && cursor;
    setMenuAt(
      byKey
        ? { left: cursor.left, top: cursor.bottom }
        : { left: event.clientX, top: event.clientY },
    );
  }

  return (
    <div className="fill" onContextMenu={showMenu}>
      {tab.source.regions.length > 0 ? (
        <Rows tab={tab} />
      ) : (
        <div className="hex-view fill" data-testid="hex-view">
          <EmptyState title="No bytes">This source is empty.</EmptyState>
        </div>
      )}
      {menuAt && (
        <CommandMenu nodes={contextMenu} open onOpenChange={() => setMenuAt(undefined)}>
          <button
            type="button"
            tabIndex={-1}
            aria-label="Actions"
            style={{ position: 'fixed', ...menuAt }}
          />
        </CommandMenu>
      )}
    </div>
  );
}

function Rows({ tab }: { tab: SourceTab }): ReactNode {
  useFeatureRevision();
  const { pages } = tab;
  const { regions } = tab.source;
  const all = features();
  const { from, top } = scrolls.use(tab.id);
  const state = useMemo(
    () => (from === tab.view.top ? { ...tab.view, top } : tab.view),
    [tab.view, from, top],
  );

  function onChange(view: HexState): void {
    const onlyScrolls = shallow({ ...view, top }, { ...state, top });
    scrolls.set(tab.id, { from: onlyScrolls ? tab.view.top : undefined, top: view.top });
    if (!onlyScrolls) updateTab(tab.id, { view });
  }

  const { bytesPerRow: wanted, groupSize } = useSettings();
  const addressDigits = addressDigitsOf(regions);
  const cellFormat = all.map((feature) => feature.cellFormat?.(tab)).find(Boolean);
  const grid = useGrid({
    regions,
    bytesPerRow: (width) =>
      fittingBytesPerRow({ bytesPerRow: wanted, groupSize, addressDigits, cellFormat }, width),
    cellSize: cellFormat?.size,
    state,
    onChange,
  });
  const { layout, topRow, rows, shown, visible, cursorId } = grid;
  const geometry = { bytesPerRow: layout.bytesPerRow, groupSize, addressDigits, cellFormat };

  usePageRevision(pages);
  useEffect(() => {
    // A page after the rows in sight and a page before are read ahead, so scrolling seldom waits.
    const page = BigInt(Math.floor(PAGE_SIZE / layout.bytesPerRow));
    const near = [topRow + BigInt(rows) + page, topRow - page];
    const toLoad = [...shown, ...near.map((index) => layout.row(layout.clampRow(index)))];
    return pages.want(toLoad.filter((row) => row.kind === 'bytes'));
  }, [pages, layout, topRow, rows, shown]);

  const pointerHandlers = usePointerSelection(state, grid, onChange);
  const { cursor } = state;
  const selection = selectionOf(state);
  const marks = all.flatMap((feature) => feature.marks?.(tab, visible) ?? []);
  const inputs = { pages, extent: layout.extent, marks, selection, cursor };
  const widths = { '--address-digits': addressDigits, '--word-digits': cellFormat?.width };
  return (
    <div className="hex-view fill" data-testid="hex-view" style={widths as CSSProperties}>
      <HeaderRow geometry={geometry} />
      <Grid
        grid={grid}
        aria-label={`Bytes of ${titleOf(tab)}`}
        aria-multiselectable
        onKeyDown={(event) => all.forEach((feature) => feature.onHexKey?.(event, tab))}
        strip={all.map(({ Strip }, index) => Strip && <Strip key={index} {...{ tab, layout }} />)}
        {...pointerHandlers}
      >
        {shown.map((row) =>
          row.kind === 'fold' ? (
            <FoldRow
              key={row.address}
              range={row}
              regions={regions}
              selected={Boolean(selection && intersect(selection, row))}
              cursorId={rangeContains(row, cursor) ? cursorId : undefined}
            />
          ) : (
            <ByteRow
              key={row.address}
              address={row.address}
              bytes={modelRow(row, inputs)}
              {...{ geometry, cursorId }}
            />
          ),
        )}
      </Grid>
    </div>
  );
}
