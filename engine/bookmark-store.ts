import { createHash } from 'node:crypto';
import { promises as fs } from 'node:fs';
import { dirname, join } from 'node:path';
import { delay, Semaphore } from '../core/async.ts';
import { BOOKMARK_LIMIT, type Bookmark } from '../core/bookmarks/bookmark.ts';
import { formatBookmarks, parseBookmarks } from '../core/bookmarks/file.ts';
import { MemspanError } from '../core/errors.ts';
import type { ByteStream } from '../core/memory/stream.ts';
import type { SaveResult } from '../core/save/result.ts';
import { formatCount } from '../core/units.ts';
import { os } from '../native/os/index.ts';
import type { SourceFile } from '../native/source-file.ts';
import type { SaveOptions } from './save/options.ts';
import { saveContent, textContent } from './save/save-content.ts';
import type { Source } from './sources/source.ts';
import { stateFolder } from './state-folder.ts';

const LOCK_PATIENCE_MILLISECONDS = 15_000;
const LOCK_PAUSE_MILLISECONDS = 10;

export type BookmarkChange = (bookmarks: readonly Bookmark[]) => Bookmark[];

/** The bookmarks of one source. */
export interface BookmarkStore {
  /** They outlast the source. */
  readonly kept: boolean;
  read(): Promise<Bookmark[]>;
  /** Applies `change` to the newest state, which another window may have made. */
  update(change: BookmarkChange): Promise<Bookmark[]>;
}

function withinLimit(bookmarks: Bookmark[]): Bookmark[] {
  if (bookmarks.length <= BOOKMARK_LIMIT) return bookmarks;
  const limit = formatCount(BOOKMARK_LIMIT);
  throw new MemspanError('too-large', `A source can have at most ${limit} bookmarks.`);
}

export function memoryStore(): BookmarkStore {
  let bookmarks: Bookmark[] = [];
  return {
    kept: false,
    read: async () => bookmarks,
    update: async (change) => (bookmarks = withinLimit(change(bookmarks))),
  };
}

/** Keeps this process's own changes in the order in which they were asked for. */
const turns = new Semaphore(1);

/** For a source that is a file. A dump's addresses and its raw offsets have a store each. */
export function fileStore({ parts }: Source): BookmarkStore | undefined {
  const { spec, format = 'raw', bytes } = parts;
  if (spec === undefined || !bytes.file || bytes.file.remote) return undefined;

  async function locate(): Promise<string> {
    const file = await os.resolveLinks(spec!).catch(() => spec!);
    const name = createHash('sha256').update(`${format} ${file}`).digest('hex').slice(0, 32);
    return join(stateFolder(), 'bookmarks', `${name}.json`);
  }

  async function update(change: BookmarkChange): Promise<Bookmark[]> {
    const path = await locate();
    return whileLocked(path, async () => {
      const bookmarks = withinLimit(change(await readStored(path)));
      await saveBookmarks(spec!, bookmarks, path, { force: true, hash: 'none' });
      return bookmarks;
    });
  }

  return {
    kept: true,
    read: () => turns.run(async () => readStored(await locate())),
    update: (change) => turns.run(() => update(change)),
  };
}

async function readStored(path: string): Promise<Bookmark[]> {
  const bytes = await fs.readFile(path).catch((error: NodeJS.ErrnoException) => {
    if (error.code === 'ENOENT' || error.code === 'ENOTDIR') return undefined;
    throw new MemspanError('io', `Cannot read the bookmarks: ${error.message}.`);
  });
  return bytes ? parseBookmarks(bytes, path) : [];
}

/** The lock goes with its process, so a crash leaves none behind. */
async function whileLocked<T>(path: string, work: () => Promise<T>): Promise<T> {
  const folder = dirname(path);
  const lock = await fs
    .mkdir(folder, { recursive: true, mode: 0o700 })
    .then(() => os.open(join(folder, 'lock'), { access: 'read-write', create: 'if-missing' }))
    .catch((error: Error) => {
      throw new MemspanError('io', `Cannot keep bookmarks in ${folder}: ${error.message}.`);
    });
  try {
    const deadline = performance.now() + LOCK_PATIENCE_MILLISECONDS;
    while (!(await lock.tryLock())) {
      if (performance.now() > deadline) {
        throw new MemspanError('busy', 'Another memspan is writing bookmarks. Try again.');
      }
      await delay(LOCK_PAUSE_MILLISECONDS);
    }
    return await work();
  } finally {
    await lock.close();
  }
}

/** `protectedFile` is the source's own, which the destination must not be. */
export function saveBookmarks(
  sourceName: string,
  bookmarks: readonly Bookmark[],
  destination: string,
  options: SaveOptions,
  protectedFile?: SourceFile,
): Promise<SaveResult> {
  const text = formatBookmarks(sourceName, bookmarks);
  const readAgain = (): ByteStream => textContent(text).stream;
  const origin = protectedFile && { file: protectedFile, whole: false };
  return saveContent({ ...textContent(text), origin, readAgain }, destination, options);
}
