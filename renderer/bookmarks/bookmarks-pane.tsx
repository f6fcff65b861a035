import { Download, Pencil, Plus, Upload } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { Bookmark } from '../../core/bookmarks/bookmark.ts';
import { formatRange } from '../../core/memory/range.ts';
import { regionsWithin } from '../../core/memory/source.ts';
import { formatAddress } from '../../core/numbers.ts';
import { printable } from '../../core/text.ts';
import { formatRoundedSize } from '../../core/units.ts';
import { runCommand } from '../app/commands.ts';
import { COLORS } from '../app/features.ts';
import { describeKey } from '../app/keys.ts';
import { goTo } from '../app/sources.ts';
import type { SourceTab } from '../app/tabs.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { EmptyState, ErrorState, Loading } from '../ui/states.tsx';
import { notify } from '../ui/toast.tsx';
import { VirtualList } from '../ui/virtual-list.tsx';
import { editBookmark } from './bookmark-dialog.tsx';
import { bookmarkLists, loadBookmarks } from './bookmarks.ts';

export function BookmarksPane({ tab }: { tab: SourceTab }): ReactNode {
  const { id } = tab;
  const { bookmarks, loaded, error } = bookmarkLists.use(id);
  const [chosen, setChosen] = useState(-1);
  const selected = Math.min(chosen, bookmarks.length - 1);
  const edit = (bookmark: Bookmark): void => void editBookmark(id, bookmark);

  function select(bookmark: Bookmark, index: number): void {
    setChosen(index);
    if (regionsWithin(tab.source.regions, bookmark).length > 0) goTo(id, bookmark);
    else notify(`${formatRange(bookmark)} is not in this source.`);
  }

  if (error) {
    return (
      <ErrorState title="The bookmarks cannot be read" error={error}>
        <Button onClick={() => loadBookmarks(id)}>Try again</Button>
      </ErrorState>
    );
  }
  if (!loaded) return <Loading>Reading…</Loading>;
  return (
    <>
      <div className="control-bar">
        <div className="button-group grow">
          <IconButton icon={Plus} label="Add a bookmark" onClick={() => runCommand('bookmark')} />
          <IconButton
            icon={Pencil}
            label="Edit or remove the bookmark"
            disabled={selected < 0}
            onClick={() => edit(bookmarks[selected]!)}
          />
          <span className="grow" />
          <IconButton
            icon={Download}
            label="Import bookmarks"
            onClick={() => runCommand('import-bookmarks')}
          />
          <IconButton
            icon={Upload}
            label="Export bookmarks"
            disabled={bookmarks.length === 0}
            onClick={() => runCommand('export-bookmarks')}
          />
        </div>
      </div>
      {bookmarks.length === 0 ? (
        <EmptyState title="No bookmarks">Select bytes and press {describeKey('Mod+B')}.</EmptyState>
      ) : (
        <VirtualList
          label="Bookmarks"
          items={bookmarks}
          rowHeight={42}
          selected={selected}
          onSelect={select}
          onActivate={edit}
        >
          {({ address, size, name, color, note }) => (
            <>
              <span className="swatch" style={{ background: COLORS[color] }} />
              <div className="grow" title={note}>
                <div className="truncate">{printable(name) || formatAddress(address)}</div>
                <div className="truncate hint">
                  {[formatAddress(address), formatRoundedSize(size), note]
                    .filter(Boolean)
                    .join(' · ')}
                </div>
              </div>
            </>
          )}
        </VirtualList>
      )}
    </>
  );
}
