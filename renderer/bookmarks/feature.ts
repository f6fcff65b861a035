import './bookmarks.css';
import { Bookmark } from 'lucide-react';
import { intersect } from '../../core/memory/range.ts';
import { COLORS, sourceCommand, type Command, type Feature } from '../app/features.ts';
import { selectionOrCursor } from '../app/selection.ts';
import { hasBytes, type SourceTab } from '../app/tabs.ts';
import { editBookmark } from './bookmark-dialog.tsx';
import { BookmarksPane } from './bookmarks-pane.tsx';
import {
  bookmarkLists,
  BOOKMARKS_PANE,
  exportBookmarks,
  goToBookmark,
  importBookmarks,
  watchBookmarks,
} from './bookmarks.ts';

const hasBookmarks = (tab: SourceTab): boolean => bookmarkLists.get(tab.id).bookmarks.length > 0;

function stepCommand(direction: 1 | -1, label: string, key: string): Command {
  return sourceCommand({
    id: `bookmark-${key}`,
    label,
    menu: 'Go',
    order: 400,
    keys: [key],
    enabled: hasBookmarks,
    run: (tab) => goToBookmark(tab, direction),
  });
}

export default {
  commands: [
    sourceCommand({
      id: 'bookmark',
      label: 'Bookmark…',
      menu: 'Edit',
      order: 500,
      keys: ['Mod+B'],
      icon: Bookmark,
      contextMenu: true,
      enabled: hasBytes,
      run: (tab) => editBookmark(tab.id, selectionOrCursor(tab.view)),
    }),
    stepCommand(1, 'Next bookmark', 'F2'),
    stepCommand(-1, 'Previous bookmark', 'Shift+F2'),
    sourceCommand({
      id: 'import-bookmarks',
      label: 'Import bookmarks…',
      menu: 'File',
      order: 610,
      run: importBookmarks,
    }),
    sourceCommand({
      id: 'export-bookmarks',
      label: 'Export bookmarks…',
      menu: 'File',
      order: 620,
      enabled: hasBookmarks,
      run: exportBookmarks,
    }),
  ],
  panes: [
    {
      id: BOOKMARKS_PANE,
      title: 'Bookmarks',
      side: 'left',
      order: 15,
      openByDefault: hasBookmarks,
      Component: BookmarksPane,
    },
  ],
  watch: [bookmarkLists],
  start: watchBookmarks,
  marks: (tab, visible) =>
    bookmarkLists
      .get(tab.id)
      .bookmarks.filter((bookmark) => intersect(bookmark, visible))
      // One inside another must be painted last.
      .sort((a, b) => Number(b.size - a.size))
      .map(({ address, size, name, color, note }) => ({
        address,
        size,
        color: COLORS[color],
        className: 'bookmarked',
        title: [name || 'Bookmark', note].filter(Boolean).join('\n'),
      })),
} satisfies Feature;
