import type { BookmarkList } from '../../core/api/inspect.ts';
import { IMPORT_LIMIT, type Bookmark } from '../../core/bookmarks/bookmark.ts';
import { MemspanError, toErrorInfo, type ErrorInfo } from '../../core/errors.ts';
import { printable } from '../../core/text.ts';
import { formatQuantity, formatRoundedSize } from '../../core/units.ts';
import { api, host } from '../app/backend.ts';
import { showPane } from '../app/panes.ts';
import { onNewSource, tabStore } from '../app/tab-store.ts';
import { sourceTabs, type SourceTab } from '../app/tabs.ts';
import { exportName } from '../save/file-name.ts';
import { attempt, notify } from '../ui/toast.tsx';

export const BOOKMARKS_PANE = 'bookmarks';

export const bookmarkLists = tabStore<BookmarkList & { loaded: boolean; error?: ErrorInfo }>({
  bookmarks: [],
  kept: true,
  loaded: false,
});

function show(id: string, { bookmarks, kept }: BookmarkList): void {
  bookmarkLists.set(id, { bookmarks, kept, loaded: true, error: undefined });
}

export function loadBookmarks(id: string): void {
  api.listBookmarks({ id }).then(
    (list) => show(id, list),
    (error: unknown) => bookmarkLists.set(id, { error: toErrorInfo(error) }),
  );
}

/** They are loaded again when the window gets the focus: another window may have changed them. */
export function watchBookmarks(): void {
  onNewSource(loadBookmarks);
  addEventListener('focus', () => sourceTabs().forEach(({ id }) => loadBookmarks(id)));
}

export async function putBookmark(id: string, bookmark: Bookmark): Promise<void> {
  show(id, await api.putBookmark({ id, bookmark }));
}

export async function removeBookmark(id: string, { address, size }: Bookmark): Promise<void> {
  show(id, await api.removeBookmark({ id, range: { address, size } }));
}

export async function exportBookmarks({ id, source }: SourceTab): Promise<void> {
  const suggestedName = exportName(source, undefined, 'bookmarks.json');
  const picked = await host().pickDestination({ title: 'Export bookmarks', suggestedName });
  if (typeof picked !== 'object') return;
  await api.exportBookmarks({ id, destination: picked.destination, force: picked.replaces });
}

/** The page reads the file itself, so this works against an agent too. */
export function importBookmarks({ id }: SourceTab): void {
  const input = Object.assign(document.createElement('input'), { type: 'file', accept: '.json' });
  input.addEventListener('change', () => attempt(() => importFile(id, input.files![0]!)));
  input.click();
}

async function importFile(id: string, file: File): Promise<void> {
  const name = printable(file.name).slice(0, 255);
  if (file.size > IMPORT_LIMIT) {
    const limit = formatRoundedSize(IMPORT_LIMIT);
    throw new MemspanError(
      'too-large',
      `${name} is not a bookmark file: one has at most ${limit}.`,
    );
  }
  const bytes = new Uint8Array(await file.arrayBuffer());
  const { added, skipped, ...list } = await api.importBookmarks({ id, name, bytes });
  show(id, list);
  showPane(BOOKMARKS_PANE);
  const note = skipped > 0 ? ` Skipped ${skipped} whose range is already bookmarked.` : '';
  notify(`Imported ${formatQuantity(added, 'bookmark')}.${note}`);
}
