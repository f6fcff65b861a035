import { promisify } from 'node:util';
import { hasCode } from '../../../core/errors.ts';
import { maxBigInt, toSafeNumber } from '../../../core/numbers.ts';
import { errorNamed, OsError, retryOf, viaNode } from '../error.ts';
import { fs } from '../node-fs.ts';
import { OpenCalls } from '../open-calls.ts';
import { toFileStatus } from '../paths.ts';
import type { FileStatus, Mapping, OpenOptions, OsFile } from '../types.ts';
import { checked, libc, MAP_SHARED, mapMemory, PROT_READ } from './libc.ts';
import { copyPermissions, makePrivate, OWNER_ONLY } from './permissions.ts';
import type { PosixVariant } from './variant.ts';

// These have the same values on Linux and macOS.
const POLLIN = 1;
const POLLOUT = 4;
const LOCK_EX = 2;
const LOCK_NB = 4;
const SEEK_SET = 0;
const SEEK_CUR = 1;
const F_GETFL = 3;
const ENXIO = 6;

/** A pipe that polls as writable takes this much without blocking. */
const PIPE_BUF = process.platform === 'darwin' ? 512 : 4096;

/** A write to a stalled pipe keeps one of libuv's four threads. Any further one writes what fits. */
const MOST_BLOCKING_WRITES = 2;
let blockingWrites = 0;

const write = libc('intptr_t write(int, uintptr_t, size_t)');
const pwrite = libc('intptr_t pwrite(int, uintptr_t, size_t, int64_t)');
const read = libc('intptr_t read(int, void *, size_t)');
const pread = libc('intptr_t pread(int, void *, size_t, int64_t)');
const poll = libc('int poll(void *, unsigned long, int)');
const lseek = libc('int64_t lseek(int, int64_t, int)');
const flock = libc('int flock(int, int)');
const fcntl = libc('int fcntl(int, int, ...)');
const isatty = libc('int isatty(int)');

export async function openPosixFile(
  variant: PosixVariant,
  path: string,
  options: OpenOptions,
): Promise<OsFile> {
  const fd = await viaNode(promisify(fs.open)(path, openFlags(variant, options), OWNER_ONLY)).catch(
    (error: unknown) => {
      // A FIFO that nobody reads yet.
      const noReader = options.nonBlocking && hasCode(error, 'io') && error.systemCode === 'ENXIO';
      throw noReader ? new OsError('busy', 'ENXIO', 'Nothing is reading it', 'would-block') : error;
    },
  );
  const file = new PosixFile(variant, fd, path);
  try {
    if (options.unbuffered) variant.makeUnbuffered(fd);
    return file;
  } catch (error) {
    await file.close();
    throw error;
  }
}

function openFlags(variant: PosixVariant, options: OpenOptions): number {
  const { constants } = fs;
  const access = {
    read: constants.O_RDONLY,
    write: constants.O_WRONLY,
    'read-write': constants.O_RDWR,
  };
  let flags = access[options.access] | constants.O_NOCTTY;
  if (options.create) flags |= constants.O_CREAT;
  if (options.create === 'new') flags |= constants.O_EXCL;
  if (options.followLinks === false) flags |= constants.O_NOFOLLOW;
  if (options.unbuffered) flags |= variant.unbufferedOpenFlag;
  if (options.writeThrough) flags |= constants.O_DSYNC;
  if (options.nonBlocking) flags |= constants.O_NONBLOCK;
  return flags;
}

export class PosixFile implements OsFile {
  readonly canEvictWhileWriting?: boolean;
  readonly #variant: PosixVariant;
  readonly #descriptor: number;
  /** Undefined for a descriptor that is borrowed. */
  readonly #path: string | undefined;
  readonly #calls = new OpenCalls();

  constructor(variant: PosixVariant, descriptor: number, path?: string) {
    this.canEvictWhileWriting = variant.canEvictWhileWriting;
    this.#variant = variant;
    this.#descriptor = descriptor;
    this.#path = path;
  }

  get #fd(): number {
    this.#calls.assertOpen();
    return this.#descriptor;
  }

  #run<T>(call: (fd: number) => Promise<T>): Promise<T> {
    return this.#calls.run(() => call(this.#descriptor));
  }

  write(address: bigint, size: number, offset: bigint | undefined): Promise<number> {
    return this.#run(async (fd) => {
      if (offset !== undefined) return checked(await pwrite.queued(fd, address, size, offset));
      if (!this.#canBlock()) return checked(await write.queued(fd, address, size));
      if (blockingWrites >= MOST_BLOCKING_WRITES) {
        if (!(await this.poll('write', 0))) throw errorNamed('EAGAIN');
        return checked(await write.queued(fd, address, Math.min(size, PIPE_BUF)));
      }
      blockingWrites++;
      return checked(await write.queued(fd, address, size).finally(() => blockingWrites--));
    });
  }

  /** Whether it is a pipe, socket or terminal in blocking mode, which is not ours to change. */
  #canBlock(): boolean {
    if (this.#path || checked(fcntl.now(this.#fd, F_GETFL)) & fs.constants.O_NONBLOCK) return false;
    return lseek.now(this.#fd, 0, SEEK_CUR).value < 0;
  }

  writeSync(address: bigint, size: number, offset: bigint | undefined): number {
    const fd = this.#fd;
    return checked(
      offset === undefined ? write.now(fd, address, size) : pwrite.now(fd, address, size, offset),
    );
  }

  read(into: Uint8Array, offset: bigint | undefined): Promise<number> {
    const size = into.length;
    return this.#run((fd) =>
      offset === undefined ? read.queued(fd, into, size) : pread.queued(fd, into, size, offset),
    ).then(checked);
  }

  poll(direction: 'read' | 'write', milliseconds: number): Promise<boolean> {
    return this.#run(async (fd) => {
      // struct pollfd { int fd; short events; short revents; }
      const request = Int32Array.of(fd, 0);
      new Int16Array(request.buffer)[2] = direction === 'read' ? POLLIN : POLLOUT;
      try {
        if (checked(poll.now(request, 1, 0)) > 0) return true;
        return milliseconds > 0 && checked(await poll.queued(request, 1, milliseconds)) > 0;
      } catch (error) {
        if (retryOf(error)) return false;
        throw error;
      }
    });
  }

  status(): Promise<FileStatus> {
    return this.#run(async (fd) => {
      const status = toFileStatus(await viaNode(promisify(fs.fstat)(fd, { bigint: true })));
      if (status.kind === 'disk') status.size = this.#variant.diskSize(fd);
      if (status.kind === 'device' && isatty.now(fd).value === 1) status.kind = 'terminal';
      return status;
    });
  }

  position(): bigint | undefined {
    if (checked(fcntl.now(this.#fd, F_GETFL)) & fs.constants.O_APPEND) return undefined;
    const position = BigInt(lseek.now(this.#fd, 0, SEEK_CUR).value);
    return position < 0n ? undefined : position;
  }

  setPosition(offset: bigint): void {
    checked(lseek.now(this.#fd, offset, SEEK_SET));
  }

  async endOfHole(offset: bigint): Promise<bigint> {
    const { seekData } = this.#variant;
    // `SEEK_DATA` moves the file position, which the owner of a borrowed descriptor relies on.
    if (seekData === undefined || !this.#path) return offset;
    const { value, errorCode } = await this.#run((fd) => lseek.queued(fd, offset, seekData));
    if (value >= 0) return BigInt(value);
    return errorCode === ENXIO ? maxBigInt(offset, (await this.status()).size) : offset;
  }

  reserve(offset: bigint, size: bigint): Promise<void> {
    return this.#run((fd) => this.#variant.reserve(fd, offset, size));
  }

  truncate(size: bigint): Promise<void> {
    return this.#run((fd) => viaNode(promisify(fs.ftruncate)(fd, toSafeNumber(size, 'The size'))));
  }

  flush(): Promise<void> {
    return this.#run((fd) => this.#variant.flush(fd));
  }

  evictCache(): Promise<void> {
    return this.#run((fd) => this.#variant.evictCache(fd));
  }

  readsReachDevice(): Promise<boolean> {
    return this.#run((fd) => this.#variant.readsReachDevice(fd));
  }

  canChangeUnseen(): Promise<boolean> {
    return this.#run((fd) => this.#variant.canChangeUnseen(fd));
  }

  tryLock(): Promise<boolean> {
    return this.#run(async (fd) => {
      for (;;) {
        try {
          checked(await flock.queued(fd, LOCK_EX | LOCK_NB));
          return true;
        } catch (error) {
          if (retryOf(error) === 'interrupted') continue;
          // CIFS says EACCES of a lock that is held, and then refuses to read the file too.
          if (hasCode(error, 'permission-denied') && error.systemCode === 'EACCES') {
            return (await pread.queued(fd, new Uint8Array(1), 1, 0)).value >= 0;
          }
          // On a file system without locks, nobody else can hold one either.
          return retryOf(error) !== 'would-block';
        }
      }
    });
  }

  copyPermissions(path: string): Promise<void> {
    return this.#run((fd) => copyPermissions(this.#variant, fd, path));
  }

  makePrivate(): Promise<void> {
    return this.#run(makePrivate);
  }

  reopen(options: OpenOptions): Promise<OsFile> {
    return this.#run(async (fd) => {
      const open = (path: string): Promise<OsFile> => openPosixFile(this.#variant, path, options);
      const again = await open(this.#variant.pathOf(fd)).catch((error: unknown) => {
        // Linux has no path for a descriptor where /proc is not mounted.
        if (!this.#path || !hasCode(error, 'not-found')) throw error;
        return open(this.#path);
      });
      try {
        const [ours, found] = await Promise.all([this.status(), again.status()]);
        if (found.identity !== ours.identity) throw errorNamed('ENOENT');
        return again;
      } catch (error) {
        await again.close();
        throw error;
      }
    });
  }

  map(size: number): Mapping {
    return mapMemory(size, PROT_READ, MAP_SHARED, this.#fd);
  }

  /** POSIX cannot cancel a transfer, so those that may wait for ever are made non-blocking instead. */
  cancelTransfers(): void {}

  close(): Promise<void> {
    return this.#calls.closeWith(async () => {
      if (this.#path) await viaNode(promisify(fs.close)(this.#descriptor));
    });
  }
}
