import { fstat, ftruncate } from 'node:fs';
import { promisify } from 'node:util';
import { hasCode } from '../../../core/errors.ts';
import { toSafeNumber } from '../../../core/numbers.ts';
import type { Outcome } from '../../ffi.ts';
import { errnoError, errorNamed, viaNode } from '../error.ts';
import { checked, libc, MAP_SHARED, mapMemory, PROT_READ } from './libc.ts';
import type { PosixVariant } from './variant.ts';

// From the headers of xnu: sys/fcntl.h, sys/mman.h, sys/stdio.h, sys/disk.h and mach/kern_return.h;
// and of its C library: sys/acl.h.
const F_PREALLOCATE = 42;
const F_NOCACHE = 48;
const F_LOG2PHYS = 49;
const F_GETPATH = 50;
const F_FULLFSYNC = 51;
const F_ALLOCATEALL = 4;
const F_PEOFPOSMODE = 3;
const MAP_ANON = 0x1000;
const MS_INVALIDATE = 2;
const RENAME_EXCL = 4;
const DKIOCGETBLOCKSIZE = 0x40046418;
const DKIOCGETBLOCKCOUNT = 0x40086419;
const KERN_RESOURCE_SHORTAGE = 6;
const MAXPATHLEN = 1024;
const ACL_TYPE_EXTENDED = 0x100;

const fcntl = libc('int fcntl(int, int, ...)');
const fixedFcntl = libc(
  'int fcntl(int, int, void *, void *, void *, void *, void *, void *, void *)',
);
const ioctl = libc('int ioctl(int, unsigned long, ...)');
const fsync = libc('int fsync(int)');
const msync = libc('int msync(uintptr_t, size_t, int)');
const renamex = libc('int renamex_np(const char *, const char *, unsigned int)');
const aclGetFile = libc('uintptr_t acl_get_file(const char *, int)');
const aclInit = libc('uintptr_t acl_init(int)');
const aclSetFd = libc('int acl_set_fd_np(int, uintptr_t, int)');
const aclFree = libc('int acl_free(uintptr_t)');
const taskSelf = libc('unsigned int task_self_trap()');
const machRead = libc(
  'int mach_vm_read_overwrite(unsigned int, uint64_t, uint64_t, void *, void *)',
);

/**
 * A slow `fcntl`, on the pool, where koffi makes no variadic calls. The function looks for its
 * argument in the third register on x64, and on arm64 on the stack, where a ninth argument goes.
 */
function queuedFcntl(
  fd: number,
  command: number,
  argument: ArrayBufferView | null,
): Promise<Outcome> {
  return fixedFcntl.queued(fd, command, argument, null, null, null, null, null, argument);
}

let ownTask: Outcome['value'] | undefined;

/** The arguments of a copy within our own task. The kernel checks both sides. */
function copyArguments(from: bigint, to: bigint | Uint8Array, size: number): unknown[] {
  return [(ownTask ??= taskSelf.now().value), from, size, to, new BigUint64Array(1)];
}

/** Mach calls return their error, and copy all or nothing. */
function checkCopied({ value }: Outcome): void {
  if (value !== 0) throw errorNamed(value === KERN_RESOURCE_SHORTAGE ? 'ENOMEM' : 'EFAULT');
}

async function sizeOf(fd: number): Promise<bigint> {
  return (await viaNode(promisify(fstat)(fd, { bigint: true }))).size;
}

/** Gives a file the access list that a call returned, and frees the list. */
async function setAccessList(fd: number, { value: list, errorCode }: Outcome): Promise<void> {
  if (!list) throw errnoError(errorCode);
  checked(await aclSetFd.queued(fd, list, ACL_TYPE_EXTENDED).finally(() => aclFree.now(list)));
}

export const darwin: PosixVariant = {
  anonymousMapFlags: MAP_ANON,
  unbufferedOpenFlag: 0,
  makeUnbuffered: (fd) => void checked(fcntl.now(fd, F_NOCACHE, 'int', 1)),

  // Opening /dev/fd/N would share the descriptor's flags and position.
  pathOf(fd) {
    const path = Buffer.alloc(MAXPATHLEN);
    checked(fcntl.now(fd, F_GETPATH, 'void *', path));
    return path.toString('utf8', 0, path.indexOf(0));
  },

  async readMemory(address, into) {
    checkCopied(await machRead.queued(...copyArguments(address, into, into.length)));
  },
  copyMemorySync(from, to, size) {
    checkCopied(machRead.now(...copyArguments(from, to, size)));
  },
  preferLargePages() {},

  diskSize(fd) {
    const blockSize = new Uint32Array(1);
    const blocks = new BigUint64Array(1);
    checked(ioctl.now(fd, DKIOCGETBLOCKSIZE, 'void *', blockSize));
    checked(ioctl.now(fd, DKIOCGETBLOCKCOUNT, 'void *', blocks));
    return blocks[0]! * BigInt(blockSize[0]!);
  },

  async reserve(fd, offset, size) {
    const end = offset + size;
    const current = await sizeOf(fd);
    if (current >= end) return;
    // fstore_t { unsigned flags; int posmode; off_t offset, length, bytesalloc; }
    const request = BigInt64Array.of(0n, 0n, current > offset ? end - current : size, 0n);
    new Uint32Array(request.buffer).set([F_ALLOCATEALL, F_PEOFPOSMODE]);
    checked(await queuedFcntl(fd, F_PREALLOCATE, request));
    // That allocates, and leaves the length as it was.
    await viaNode(promisify(ftruncate)(fd, toSafeNumber(end, 'The size')));
  },

  // A plain fsync stops at the drive's cache. Node's own would hide an I/O error behind one.
  async flush(fd) {
    try {
      checked(await queuedFcntl(fd, F_FULLFSYNC, null));
    } catch (error) {
      const refused =
        hasCode(error, 'unsupported') || (hasCode(error, 'io') && error.systemCode === 'ENOTTY');
      if (!refused) throw error;
      checked(await fsync.queued(fd));
    }
  },

  // F_NOCACHE keeps new pages out of the cache, but still reads those that are in it.
  async evictCache(fd) {
    const size = toSafeNumber(await sizeOf(fd), 'The size');
    if (size === 0) return;
    const mapping = mapMemory(size, PROT_READ, MAP_SHARED, fd);
    checked(await msync.queued(mapping.address, size, MS_INVALIDATE).finally(mapping.release));
  },

  // Only a file system on a disk can say where on it a file lies.
  async readsReachDevice(fd) {
    const { value } = await queuedFcntl(fd, F_LOG2PHYS, new Uint8Array(20));
    return value === 0;
  },

  // A mapped file's time moves only when its pages are written out.
  canChangeUnseen: async () => true,

  async accessListOf(path) {
    const { value: list, errorCode } = await aclGetFile.queued(path, ACL_TYPE_EXTENDED);
    if (!list) {
      const error = errnoError(errorCode);
      if (hasCode(error, 'not-found', 'unsupported')) return undefined;
      throw error;
    }
    aclFree.now(list);
    return {
      setsMode: false,
      giveTo: async (fd) => setAccessList(fd, await aclGetFile.queued(path, ACL_TYPE_EXTENDED)),
    };
  },

  async removeAccessList(fd) {
    await setAccessList(fd, aclInit.now(0)).catch((error: unknown) => {
      if (!hasCode(error, 'unsupported')) throw error;
    });
  },

  async renameExclusive(from, to) {
    checked(await renamex.queued(from, to, RENAME_EXCL));
  },
};
