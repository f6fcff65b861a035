/** What Linux's file systems do with caches, times and access lists, where they differ. */
import { promises as fs } from 'node:fs';
import { hasCode } from '../../../core/errors.ts';
import { checked, libc } from './libc.ts';
import type { PosixVariant } from './variant.ts';

// The numbers by which `statfs` names them, from linux/magic.h.
const EXT4 = 0xef53;
const XFS = 0x58465342;
const BTRFS = 0x9123683e;
const F2FS = 0xf2f52010;
const BCACHEFS = 0xca451a4e;
const FAT = 0x4d44;
const EXFAT = 0x2011bab0;
const NTFS3 = 0x7366746e;
const OVERLAY = 0x794c7630;
const PROC = 0x9fa0;
const SYSFS = 0x62656572;
const DEBUGFS = 0x64626720;
const TRACEFS = 0x74726163;

/** These file systems read their device through the page cache, and have no other cache of data. */
const ON_A_DEVICE = [EXT4, XFS, BTRFS, F2FS, BCACHEFS, FAT, EXFAT, NTFS3];
/** These file systems generate a file for each read, and reading one may have side effects. */
const MADE_UP = [PROC, SYSFS, DEBUGFS, TRACEFS];

const FS_IOC_FIEMAP = 0xc020660b;
/** The same number on every architecture. Linux has it from 6.5 on. */
const SYS_CACHESTAT = 451;

/** A file has at most one of these, and setting it sets the mode too. */
const ACCESS_LISTS = ['system.posix_acl_access', 'system.nfs4_acl'] as const;
const XATTR_SIZE_MAX = 65_536;

const fstatfs = libc('int fstatfs(int, void *)');
// Linux passes variable arguments as it does fixed ones, which koffi can call on the pool.
const ioctl = libc('int ioctl(int, unsigned long, void *)');
const syscall = libc('long syscall(long, long, void *, void *, long)');
const getxattr = libc('intptr_t getxattr(const char *, const char *, void *, size_t)');
const fsetxattr = libc('int fsetxattr(int, const char *, const void *, size_t, int)');
const fremovexattr = libc('int fremovexattr(int, const char *)');

async function typeOf(fd: number): Promise<number> {
  // struct statfs, which starts with the type.
  const status = new Uint32Array(64);
  checked(await fstatfs.queued(fd, status));
  return status[0]!;
}

export async function readsReachDevice(fd: number): Promise<boolean> {
  const type = await typeOf(fd);
  if (type !== OVERLAY) return ON_A_DEVICE.includes(type);
  // An overlay passes this on to its upper layer, which has extents only if it is on a device.
  const firstByte = BigUint64Array.of(0n, 1n, 0n, 0n);
  return (await ioctl.queued(fd, FS_IOC_FIEMAP, firstByte)).value === 0;
}

/** Undefined where the kernel keeps no count: it has then not counted our writes either. */
export function bytesReadFromDevices(): number | undefined {
  const { fsRead, fsWrite } = process.resourceUsage();
  return fsWrite > 0 ? fsRead * 512 : undefined;
}

/** A store through a mapping moves the time only when it makes a clean page dirty. */
export async function canChangeUnseen(fd: number): Promise<boolean> {
  const type = await typeOf(fd);
  if (!ON_A_DEVICE.includes(type)) return !MADE_UP.includes(type);
  const wholeFile = new BigUint64Array(2);
  // struct cachestat { nr_cache, nr_dirty, … }
  const pages = new BigUint64Array(5);
  const { value } = await syscall.queued(SYS_CACHESTAT, fd, wholeFile, pages, 0);
  return value !== 0 || pages[1]! > 0n;
}

export async function isMountPoint(path: string): Promise<boolean> {
  const mounts = await fs.readFile('/proc/self/mountinfo', 'utf8').catch(() => '');
  const escaped = path.replace(/[ \t\n\\]/g, (blank) => {
    return `\\${blank.charCodeAt(0).toString(8).padStart(3, '0')}`;
  });
  return mounts.split('\n').some((mount) => mount.split(' ')[4] === escaped);
}

export const accessListOf: PosixVariant['accessListOf'] = async (path) => {
  const list = new Uint8Array(XATTR_SIZE_MAX);
  for (const name of ACCESS_LISTS) {
    const size = await unlessAbsent(async () =>
      checked(await getxattr.queued(path, name, list, list.length)),
    );
    if (size === undefined) continue;
    return {
      setsMode: true,
      giveTo: async (fd) => void checked(await fsetxattr.queued(fd, name, list, size, 0)),
    };
  }
  return undefined;
};

export async function removeAccessList(fd: number): Promise<void> {
  await unlessAbsent(async () => checked(await fremovexattr.queued(fd, ACCESS_LISTS[0])));
}

/** Undefined if the file has no such attribute, or its file system has none at all. */
async function unlessAbsent<T>(call: () => Promise<T>): Promise<T | undefined> {
  try {
    return await call();
  } catch (error) {
    if (hasCode(error, 'unsupported')) return undefined;
    if (hasCode(error, 'io') && error.systemCode === 'ENODATA') return undefined;
    throw error;
  }
}
