import { hasCode } from '../../../core/errors.ts';
import { viaNode } from '../error.ts';
import { fs } from '../node-fs.ts';
import { pathCalls } from '../paths.ts';
import type { FileStatus, Os } from '../types.ts';
import { openPosixFile, PosixFile } from './file.ts';
import { libc, MAP_PRIVATE, mapMemory, PROT_READ, PROT_WRITE } from './libc.ts';
import type { PosixVariant } from './variant.ts';

const exit = libc('void _exit(int)');

export function createPosixOs(variant: PosixVariant): Os {
  const { readMemory, copyMemorySync, preferLargePages } = variant;
  return {
    ...pathCalls,
    readMemory,
    copyMemorySync,
    preferLargePages,
    isMountPoint: variant.isMountPoint,
    bytesReadFromDevices: variant.bytesReadFromDevices,
    allocate: (size) =>
      mapMemory(size, PROT_READ | PROT_WRITE, MAP_PRIVATE | variant.anonymousMapFlags, -1),
    open: (path, options) => openPosixFile(variant, path, options),
    borrow: (descriptor) => new PosixFile(variant, Number(descriptor)),
    rename: (from, to, { replace }) =>
      replace ? viaNode(fs.promises.rename(from, to)) : renameExclusive(variant, from, to),

    async flushFolder(folder) {
      const file = await openPosixFile(variant, folder, { access: 'read' });
      await file.flush().finally(() => file.close());
    },

    exitNow(status) {
      exit.now(status);
      return process.exit(status);
    },
  };
}

async function renameExclusive(variant: PosixVariant, from: string, to: string): Promise<void> {
  try {
    return await variant.renameExclusive(from, to);
  } catch (error) {
    // A container's seccomp filter answers EPERM. A real lack of permission fails again in the
    // fallback below.
    if (!hasCode(error, 'unsupported', 'permission-denied')) throw error;
  }
  try {
    // NFS, some FUSE file systems and older C libraries cannot, but a link never replaces either.
    await viaNode(fs.promises.link(from, to));
  } catch (error) {
    if (hasCode(error, 'exists')) throw error;
    return renameOverPlaceholder(variant, from, to);
  }
  await pathCalls.remove(from);
}

/** Without links, only creating a file can claim a name. It is empty for an instant. */
async function renameOverPlaceholder(
  variant: PosixVariant,
  from: string,
  to: string,
): Promise<void> {
  try {
    await (await openPosixFile(variant, to, { access: 'write', create: 'new' })).close();
    await viaNode(fs.promises.rename(from, to));
  } catch (error) {
    if (hasCode(error, 'exists')) throw error;
    const status = (path: string): Promise<FileStatus | undefined> =>
      pathCalls.status(path, { followLinks: false });
    if ((await status(from)) && (await status(to))?.size === 0n) await pathCalls.remove(to);
    throw error;
  }
}
