import { promisify } from 'node:util';
import { viaNode } from '../error.ts';
import { fs } from '../node-fs.ts';
import type { PosixVariant } from './variant.ts';

export const OWNER_ONLY = 0o600;

/**
 * Gives a private file the owner, mode and access list of the one at `path`. After each step, and
 * so after a failure too, nobody may use it who may not use that one.
 */
export async function copyPermissions(
  variant: PosixVariant,
  fd: number,
  path: string,
): Promise<void> {
  const old = await viaNode(fs.promises.stat(path));
  const accessList = await variant.accessListOf(path);
  const fchown = promisify(fs.fchown);
  await fchown(fd, old.uid, old.gid)
    .catch(() => fchown(fd, -1, old.gid))
    .catch(() => {});
  // Some file systems accept a new owner and ignore it.
  const groupKept = (await viaNode(promisify(fs.fstat)(fd))).gid === old.gid;

  // Entries inherited from the folder would come into force with the mode.
  await variant.removeAccessList(fd);
  if (!groupKept) return setMode(fd, accessList ? old.mode & 0o700 : withoutGroup(old.mode));
  await accessList?.giveTo(fd);
  if (!accessList?.setsMode) await setMode(fd, old.mode & 0o777);
}

/**
 * The mode for a file that gets another group. That group must not gain what the old one had, and
 * the old one, whose members are others from now on, must not gain what others had.
 */
function withoutGroup(mode: number): number {
  return (mode & 0o700) | (mode & (mode >> 3) & 0o007);
}

export async function makePrivate(fd: number): Promise<void> {
  await setMode(fd, OWNER_ONLY);
  await viaNode(promisify(fs.fchown)(fd, process.geteuid!(), -1));
}

function setMode(fd: number, mode: number): Promise<void> {
  return viaNode(promisify(fs.fchmod)(fd, mode));
}
