import { basename, dirname, resolve } from 'node:path';
import { delay } from '../../../core/async.ts';
import { hasCode, MemspanError } from '../../../core/errors.ts';
import { OsError, viaNode } from '../error.ts';
import { fs } from '../node-fs.ts';
import type { Os } from '../types.ts';
import {
  DELETE,
  FILE_READ_ATTRIBUTES,
  FILE_WRITE_DATA,
  GENERIC_WRITE,
  openEntry,
  READ_CONTROL,
} from './create-file.ts';
import { FlushFileBuffers, SetFileInformationByHandle } from './file.ts';
import { checked, isWin32Error, kernel32, win32Error, withHandle } from './kernel32.ts';
import { fullPath, streamKind, systemPath } from './names.ts';
import { fileStatus, streamStatus } from './status.ts';

const MOVEFILE_REPLACE_EXISTING = 1;
const MOVEFILE_WRITE_THROUGH = 8;
const FILE_RENAME_INFO_EX = 22;
/** FILE_RENAME_FLAG_REPLACE_IF_EXISTS with FILE_RENAME_FLAG_POSIX_SEMANTICS. */
const REPLACE_EVEN_IF_OPEN = 3;
const LINK_LIMIT = 63;
const PAUSES_MILLISECONDS = [10, 20, 40, 80, 150, 300, 400, 500, 500];

const MoveFileExW = kernel32('int MoveFileExW(str16, str16, uint32_t)');
const DeleteFileW = kernel32('int DeleteFileW(str16)');
const GetDiskFreeSpaceExW = kernel32('int GetDiskFreeSpaceExW(str16, void *, void *, void *)');

/**
 * Retries while a virus scanner or an indexer has the file open, as they do for a moment after each
 * change.
 */
export async function retryWhileInUse<T>(attempt: () => Promise<T>): Promise<T> {
  for (const pause of PAUSES_MILLISECONDS) {
    try {
      return await attempt();
    } catch (error) {
      if (!isWin32Error(error, 'ERROR_SHARING_VIOLATION')) throw error;
      await delay(pause);
    }
  }
  return attempt();
}

/** `MoveFileExW` replaces no file that is open, however it is shared. NTFS has a call that does. */
async function replaceOpenFile(from: string, to: string): Promise<void> {
  // This fails with the true cause, if that is a lack of permission or a refusal to share.
  await withHandle(await openEntry(to, DELETE + GENERIC_WRITE, false), () => {});
  const name = Buffer.from(`${systemPath(to)}\0`, 'utf16le');
  // FILE_RENAME_INFO
  const request = Buffer.alloc(24 + name.length);
  request.writeUInt32LE(REPLACE_EVEN_IF_OPEN, 0);
  request.writeUInt32LE(name.length - 2, 16);
  name.copy(request, 20);
  await withHandle(await openEntry(from, DELETE, false), async (handle) => {
    const details = [FILE_RENAME_INFO_EX, request, request.length];
    if ((await SetFileInformationByHandle.queued(handle, ...details)).value) return;
    const problem = 'It is open or mapped, and cannot be replaced until it is closed';
    throw new OsError('busy', 'ERROR_SHARING_VIOLATION', problem, 'transient');
  });
}

async function rename(from: string, to: string, replace: boolean): Promise<void> {
  const flags = MOVEFILE_WRITE_THROUGH + (replace ? MOVEFILE_REPLACE_EXISTING : 0);
  try {
    checked(await MoveFileExW.queued(systemPath(from), systemPath(to), flags));
  } catch (error) {
    if (!replace || !isWin32Error(error, 'ERROR_ACCESS_DENIED')) throw error;
    await replaceOpenFile(from, to).catch((cause: unknown) => {
      throw hasCode(cause, 'not-found') ? error : cause;
    });
  }
}

type PathCall =
  'status' | 'resolveLinks' | 'checkWritable' | 'freeSpace' | 'rename' | 'remove' | 'flushFolder';

export const pathCalls: Pick<Os, PathCall> = {
  async status(path, { followLinks }) {
    const kind = streamKind(path);
    if (kind) return streamStatus(kind, fullPath(path).toLowerCase());
    try {
      // Neither access right can cause a sharing violation.
      const handle = await openEntry(path, FILE_READ_ATTRIBUTES + READ_CONTROL, followLinks).catch(
        () => openEntry(path, FILE_READ_ATTRIBUTES, followLinks),
      );
      return await withHandle(handle, fileStatus);
    } catch (error) {
      if (hasCode(error, 'not-found')) return undefined;
      throw error;
    }
  },

  async resolveLinks(path) {
    let current = fullPath(path);
    if (basename(current).includes(':')) {
      throw new MemspanError('invalid-argument', 'A file name cannot hold a colon on Windows.');
    }
    for (let hops = 0; hops < LINK_LIMIT; hops++) {
      const folder = await pathCalls.status(dirname(current), { followLinks: true });
      if (folder?.kind !== 'folder') throw win32Error('ERROR_PATH_NOT_FOUND');
      const status = await pathCalls.status(current, { followLinks: false });
      if (status?.kind !== 'link') return current;
      const target = await viaNode(fs.promises.readlink(current));
      current = resolve(await viaNode(fs.promises.realpath(dirname(current))), target);
    }
    throw win32Error('ERROR_CANT_RESOLVE_FILENAME');
  },

  // Only opening it consults both its access list and the programs that have it open.
  checkWritable: (path) =>
    retryWhileInUse(async () => withHandle(await openEntry(path, GENERIC_WRITE), () => {})),

  async freeSpace(folder) {
    const available = new BigUint64Array(1);
    const name = systemPath(folder).replace(/\\?$/, '\\');
    checked(await GetDiskFreeSpaceExW.queued(name, available, null, null));
    return available[0];
  },

  rename: (from, to, { replace }) => retryWhileInUse(() => rename(from, to, replace)),

  remove: (path) =>
    retryWhileInUse(async () => void checked(await DeleteFileW.queued(systemPath(path)))),

  async flushFolder(folder) {
    try {
      const handle = await openEntry(folder, FILE_WRITE_DATA);
      checked(await withHandle(handle, () => FlushFileBuffers.queued(handle)));
    } catch (error) {
      // A network share cannot flush a folder, and there the rename itself was written through.
      if (!hasCode(error, 'unsupported')) throw error;
    }
  },
};
