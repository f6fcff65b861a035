import { constants, type BigIntStats } from 'node:fs';
import { basename, dirname, isAbsolute, join, sep } from 'node:path';
import { hasCode } from '../../core/errors.ts';
import { errorNamed, viaNode } from './error.ts';
import { fs } from './node-fs.ts';
import type { FileStatus, Os } from './types.ts';

const LINK_LIMIT = 40;

export function toFileStatus(stats: BigIntStats): FileStatus {
  return {
    kind: kindOf(stats),
    size: stats.size,
    allocated: stats.blocks * 512n,
    identity: `${stats.dev}:${stats.ino}`,
    version: `${stats.size}:${stats.mtimeNs}`,
    links: Number(stats.nlink),
    ownedByUser: !process.geteuid || Number(stats.uid) === process.geteuid(),
  };
}

function kindOf(stats: BigIntStats): FileStatus['kind'] {
  if (stats.isFile()) return 'file';
  if (stats.isDirectory()) return 'folder';
  if (stats.isSymbolicLink()) return 'link';
  if (stats.isFIFO()) return 'pipe';
  if (stats.isSocket()) return 'socket';
  return stats.isBlockDevice() ? 'disk' : 'device';
}

type PathCall = 'status' | 'resolveLinks' | 'checkWritable' | 'freeSpace' | 'remove';

/** The part of `Os` that Node does the same way on every system. */
export const pathCalls: Pick<Os, PathCall> = {
  async status(path, { followLinks }) {
    try {
      const stats = (followLinks ? fs.promises.stat : fs.promises.lstat)(path, { bigint: true });
      return toFileStatus(await viaNode(stats));
    } catch (error) {
      if (hasCode(error, 'not-found')) return undefined;
      throw error;
    }
  },

  async resolveLinks(path) {
    let current = path;
    for (let hops = 0; hops < LINK_LIMIT; hops++) {
      // The system resolves the folder: `link/..` is not what removing both parts gives.
      const folder = await viaNode(fs.promises.realpath(dirname(current)));
      current = join(folder, basename(current));
      const status = await pathCalls.status(current, { followLinks: false });
      if (status?.kind !== 'link') return current;
      const target = await viaNode(fs.promises.readlink(current));
      current = isAbsolute(target) ? target : folder + sep + target;
    }
    throw errorNamed('ELOOP');
  },

  checkWritable: (path) => viaNode(fs.promises.access(path, constants.W_OK)),

  async freeSpace(folder) {
    const { blocks, bfree, bavail, bsize } = await viaNode(
      fs.promises.statfs(folder, { bigint: true }),
    );
    if (blocks === 0n) return undefined;
    return (process.geteuid?.() === 0 ? bfree : bavail) * bsize;
  },

  remove: (path) => viaNode(fs.promises.unlink(path)),
};
