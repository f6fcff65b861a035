import { basename } from 'node:path';
import type { EngineApi } from '../../core/api/index.ts';
import type { BookmarkList } from '../../core/api/inspect.ts';
import { mergeBookmarks, parseBookmarks, withoutBookmark } from '../../core/bookmarks/file.ts';
import { resolveRange } from '../../core/memory/source.ts';
import {
  fileStore,
  memoryStore,
  saveBookmarks,
  type BookmarkChange,
  type BookmarkStore,
} from '../bookmark-store.ts';
import type { EngineContext } from './context.ts';

type BookmarkHandlers = Pick<EngineApi, Extract<keyof EngineApi, `${string}Bookmark${'' | 's'}`>>;

export function bookmarkHandlers({ sources, jobs }: EngineContext): BookmarkHandlers {
  const inMemory = new Map<string, BookmarkStore>();

  function storeOf(id: string): BookmarkStore {
    const store = fileStore(sources.get(id)) ?? inMemory.get(id);
    if (store) return store;
    const open = new Set(sources.list().map((source) => source.id));
    for (const known of inMemory.keys()) if (!open.has(known)) inMemory.delete(known);
    return inMemory.set(id, memoryStore()).get(id)!;
  }

  async function update(id: string, change: BookmarkChange): Promise<BookmarkList> {
    const store = storeOf(id);
    return { kept: store.kept, bookmarks: await store.update(change) };
  }

  return {
    async listBookmarks({ id }) {
      const store = storeOf(id);
      return { kept: store.kept, bookmarks: await store.read() };
    },

    async putBookmark({ id, bookmark }) {
      resolveRange(sources.get(id).regions, { at: bookmark.address, size: bookmark.size });
      return update(id, (bookmarks) => mergeBookmarks(bookmarks, [bookmark]));
    },

    removeBookmark: ({ id, range }) => update(id, (bookmarks) => withoutBookmark(bookmarks, range)),

    async importBookmarks({ id, name, bytes }) {
      const imported = parseBookmarks(bytes, name);
      let before = 0;
      const list = await update(id, (bookmarks) => {
        before = bookmarks.length;
        return mergeBookmarks(imported, bookmarks);
      });
      const added = list.bookmarks.length - before;
      return { ...list, added, skipped: imported.length - added };
    },

    async exportBookmarks({ id, destination, force }) {
      const store = storeOf(id);
      return jobs.start('save', basename(destination), (control) =>
        sources
          .get(id)
          .use(async ({ name, file }) =>
            saveBookmarks(name, await store.read(), destination, { force, ...control }, file),
          ),
      );
    },
  };
}
