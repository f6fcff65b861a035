import { hasCode } from '../../../core/errors.ts';
import { viaNode } from '../error.ts';
import { fs } from '../node-fs.ts';
import { pathCalls } from '../paths.ts';
import type { FileStatus, Os } from '../types.ts';
import { openPosixFile, PosixFile } from './file.ts';
import type { Flavour } from './flavour.ts';
import { libc, MAP_PRIVATE, mapMemory, PROT_READ, PROT_WRITE } from './libc.ts';

const exit = libc('void _exit(int)');

export function createPosixOs(flavour: Flavour): Os {
  const { readMemory, copyMemorySync, preferLargePages } = flavour;
  return {
    ...pathCalls,
    readMemory,
    copyMemorySync,
    preferLargePages,
    isMountPoint: flavour.isMountPoint,
    bytesReadFromDevices: flavour.bytesReadFromDevices,
    allocate: (size) =>
      mapMemory(size, PROT_READ | PROT_WRITE, MAP_PRIVATE | flavour.anonymousMapFlags, -1),
    open: (path, options) => openPosixFile(flavour, path, options),
    borrow: (descriptor) => new PosixFile(flavour, Number(descriptor)),
    rename: (from, to, { replace }) =>
      replace ? viaNode(fs.promises.rename(from, to)) : renameExclusive(flavour, from, to),

    async flushFolder(folder) {
      const file = await openPosixFile(flavour, folder, { access: 'read' });
      await file.flush().finally(() => file.close());
    },

    exitNow(status) {
      exit.now(status);
      return process.exit(status);
    },
  };
}

async function renameExclusive(flavour: Flavour, from: string, to: string): Promise<void> {
  try {
    return await flavour.renameExclusive(from, to);
  } catch (error) {
    // A container's filter of system calls refuses with EPERM. A true refusal comes again below.
    if (!hasCode(error, 'unsupported', 'permission-denied')) throw error;
  }
  try {
    // NFS, some FUSE file systems and older C libraries cannot, but a link never replaces either.
    await viaNode(fs.promises.link(from, to));
  } catch (error) {
    if (hasCode(error, 'exists')) throw error;
    return renameOverPlaceholder(flavour, from, to);
  }
  await pathCalls.remove(from);
}

/** Without links, only creating a file can claim a name. It is empty for an instant. */
async function renameOverPlaceholder(flavour: Flavour, from: string, to: string): Promise<void> {
  try {
    await (await openPosixFile(flavour, to, { access: 'write', create: 'new' })).close();
    await viaNode(fs.promises.rename(from, to));
  } catch (error) {
    if (hasCode(error, 'exists')) throw error;
    const status = (path: string): Promise<FileStatus | undefined> =>
      pathCalls.status(path, { followLinks: false });
    if ((await status(from)) && (await status(to))?.size === 0n) await pathCalls.remove(to);
    throw error;
  }
}
