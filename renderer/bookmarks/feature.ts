import './bookmarks.css';
import { Bookmark } from 'lucide-react';
import { intersect } from '../../core/memory/range.ts';
import { COLORS, sourceCommand, stepCommands, type Feature } from '../app/features.ts';
import { selectionOrCursor, stepFrom } from '../app/selection.ts';
import { goTo } from '../app/sources.ts';
import { hasBytes, type SourceTab } from '../app/tabs.ts';
import { editBookmark } from './bookmark-dialog.tsx';
import { BookmarksPane } from './bookmarks-pane.tsx';
import {
  bookmarkLists,
  BOOKMARKS_PANE,
  exportBookmarks,
  importBookmarks,
  watchBookmarks,
} from './bookmarks.ts';

const hasBookmarks = (tab: SourceTab): boolean => bookmarkLists.get(tab.id).bookmarks.length > 0;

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
    ...stepCommands({
      noun: 'bookmark',
      ids: ['bookmark-F2', 'bookmark-Shift+F2'],
      order: 400,
      keys: [['F2'], ['Shift+F2']],
      enabled: hasBookmarks,
      run({ id, view }, direction) {
        const { bookmarks } = bookmarkLists.get(id);
        goTo(id, bookmarks[stepFrom(view.cursor, bookmarks, direction)]!);
      },
    }).map(sourceCommand),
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
