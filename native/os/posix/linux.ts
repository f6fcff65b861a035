import { constants } from 'node:fs';
import { addressOf, type Outcome } from '../../ffi.ts';
import { errnoError, errorNamed } from '../error.ts';
import { checked, libc } from './libc.ts';
import * as fileSystems from './linux-file-systems.ts';
import type { PosixVariant } from './variant.ts';

const MAP_ANONYMOUS = 0x20;
const MAP_NORESERVE = 0x4000;
const MADV_HUGEPAGE = 14;
const POSIX_FADV_DONTNEED = 4;
const BLKGETSIZE64 = 0x80081272;
const SEEK_DATA = 3;
const AT_FDCWD = -100;
const RENAME_NOREPLACE = 1;

const processVmRead = libc(
  'intptr_t process_vm_readv(int, const void *, size_t, const void *, size_t, size_t)',
);
const madvise = libc('int madvise(uintptr_t, size_t, int)');
const fallocate = libc('int fallocate(int, int, int64_t, int64_t)');
const fadvise = libc('int posix_fadvise(int, int64_t, int64_t, int)');
const fsync = libc('int fsync(int)');
const ioctl = libc('int ioctl(int, unsigned long, ...)');
const renameat2 = libc('int renameat2(int, const char *, int, const char *, unsigned int)');

/** The arguments of a `process_vm_readv` within our own process. The kernel checks both sides. */
function copyArguments(from: bigint, to: bigint, size: number): unknown[] {
  const iovec = (address: bigint): BigUint64Array => BigUint64Array.of(address, BigInt(size));
  return [process.pid, iovec(to), 1, iovec(from), 1, 0];
}

/** The copy stops short at the first page that is not there. */
function checkCopied(outcome: Outcome, size: number): void {
  if (checked(outcome) < size) throw errorNamed('EFAULT');
}

export const linux: PosixVariant = {
  ...fileSystems,
  anonymousMapFlags: MAP_ANONYMOUS | MAP_NORESERVE,
  unbufferedOpenFlag: constants.O_DIRECT,
  seekData: SEEK_DATA,
  makeUnbuffered() {},
  pathOf: (fd) => `/proc/self/fd/${fd}`,

  async readMemory(address, into) {
    const args = copyArguments(address, addressOf(into), into.length);
    checkCopied(await processVmRead.queued(...args), into.length);
  },
  copyMemorySync(from, to, size) {
    checkCopied(processVmRead.now(...copyArguments(from, to, size)), size);
  },
  preferLargePages(address, size) {
    madvise.now(address, size, MADV_HUGEPAGE);
  },

  diskSize(fd) {
    const size = new BigUint64Array(1);
    checked(ioctl.now(fd, BLKGETSIZE64, 'void *', size));
    return size[0]!;
  },
  async reserve(fd, offset, size) {
    checked(await fallocate.queued(fd, 0, offset, size));
  },
  async flush(fd) {
    checked(await fsync.queued(fd));
  },
  canEvictWhileWriting: true,
  async evictCache(fd) {
    // This one returns its error, and leaves errno alone.
    const { value } = await fadvise.queued(fd, 0, 0, POSIX_FADV_DONTNEED);
    if (value !== 0) throw errnoError(Number(value));
  },
  async renameExclusive(from, to) {
    checked(await renameat2.queued(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE));
  },
};
