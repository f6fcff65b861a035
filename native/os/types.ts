/**
 * All that memspan asks of an operating system for memory and files. Each method is one call, or
 * close to it, and fails with an `OsError`. Loops, retries and policy live above this interface, but
 * for one: on Windows, a call by path waits two seconds for a sharing violation to pass.
 */
export interface Os {
  /** Zeroed, page-aligned, readable and writable. `size` is above 0. */
  allocate(size: number): Mapping;
  /** Copies from our own address space through the kernel, so that a bad address is no crash. */
  readMemory(address: bigint, into: Uint8Array): Promise<void>;
  /** As `readMemory`, on the calling thread. Either address may be a bad one. */
  copyMemorySync(from: bigint, to: bigint, size: number): void;
  /** A hint that makes unbuffered transfers cheaper. Never fails. */
  preferLargePages(address: bigint, size: number): void;

  open(path: string, options: OpenOptions): Promise<OsFile>;
  /** A Node descriptor or, as a bigint on Windows, a HANDLE. Closing the result leaves it open. */
  borrow(descriptor: number | bigint): OsFile;
  /** Undefined if nothing is there. */
  status(path: string, options: { followLinks: boolean }): Promise<FileStatus | undefined>;
  /** The absolute path with every symbolic link followed, even if the last one dangles. */
  resolveLinks(path: string): Promise<string>;
  /** Fails unless the user may write to this existing file. */
  checkWritable(path: string): Promise<void>;
  /** Undefined where the file system does not say. */
  freeSpace(folder: string): Promise<bigint | undefined>;
  /**
   * Without `replace`, fails with `exists` rather than replace anything. Atomic on a local disk. On
   * a share it may fail after doing all of its work, or a part.
   */
  rename(from: string, to: string, options: { replace: boolean }): Promise<void>;
  remove(path: string): Promise<void>;
  /** Makes the folder's renames durable. */
  flushFolder(folder: string): Promise<void>;
  /** Whether something is mounted over this absolute path. Missing where only folders can be. */
  isMountPoint?(path: string): Promise<boolean>;
  /** All that this process has had devices read so far. Missing or undefined if nothing counts it. */
  bytesReadFromDevices?(): number | undefined;

  /** Ends the process without waiting for calls that are blocked on other threads. */
  exitNow(status: number): never;
}

export interface Mapping {
  readonly address: bigint;
  /** Call once. */
  release(): void;
}

export interface OpenOptions {
  access: 'read' | 'write' | 'read-write';
  /** `new` fails with `exists` if anything has the name. A created file is private to its owner. */
  create?: 'new' | 'if-missing';
  /** Default true. */
  followLinks?: boolean;
  /** Transfers bypass the page cache, and must be aligned to `SECTOR`. May be `unsupported`. */
  unbuffered?: boolean;
  writeThrough?: boolean;
  /** For pipes and devices: neither opening nor a transfer should wait for the other end. */
  nonBlocking?: boolean;
}

/** A multiple of every sector and page size in common use. */
export const SECTOR = process.platform === 'darwin' ? 16_384 : 4096;

export interface FileStatus {
  kind: 'file' | 'folder' | 'link' | 'pipe' | 'socket' | 'disk' | 'device' | 'terminal';
  /** For a `disk`, right only in the status of an open file. */
  size: bigint;
  /** The disk space that it takes. */
  allocated: bigint;
  /** Equal for two names or handles of the same file. Some shares give all files one, or vary it. */
  identity: string;
  /** Changes when the content is written, unless `canChangeUnseen`. */
  version: string;
  links: number;
  ownedByUser: boolean;
}

/**
 * An open file, pipe or device. An `offset` of undefined means the current position. The caller
 * keeps memory alive until a transfer settles, and hands over at most 1 GiB.
 */
export interface OsFile {
  /** Resolves to the count taken, which may be short. */
  write(address: bigint, size: number, offset: bigint | undefined): Promise<number>;
  writeSync(address: bigint, size: number, offset: bigint | undefined): number;
  /** Resolves to the count read, which may be short, and is 0 at the end. */
  read(into: Uint8Array, offset: bigint | undefined): Promise<number>;
  /** Waits up to `milliseconds`; true if a transfer would now do something, even fail. */
  poll(direction: 'read' | 'write', milliseconds: number): Promise<boolean>;
  status(): Promise<FileStatus>;
  /** Undefined for what has none, and for a file opened to append, where offsets are ignored. */
  position(): bigint | undefined;
  setPosition(offset: bigint): void;
  /** The end of the hole at `offset`, or else `offset`. Missing where the system does not tell. */
  endOfHole?(offset: bigint): Promise<bigint>;
  /** Allocates the range, and extends the file to its end if it is shorter. */
  reserve(offset: bigint, size: bigint): Promise<void>;
  truncate(size: bigint): Promise<void>;
  /** To the device, and through its cache. */
  flush(): Promise<void>;
  /** Drops flushed pages from the page cache, where the system allows. */
  evictCache(): Promise<void>;
  /** Whether `evictCache` is known to spare pages that are not yet flushed. */
  readonly canEvictWhileWriting?: boolean;
  /** False where even an unbuffered read is answered from memory: a driver's, or a server's. */
  readsReachDevice(): Promise<boolean>;
  /** Whether a store through a mapping could, from now on, leave the file's `version` as it is. */
  canChangeUnseen(): Promise<boolean>;
  /**
   * Exclusive, and gone with the process. False if another open file holds it. It is advisory, but
   * on CIFS it bars every other open file from reading and writing, even one from `reopen`.
   */
  tryLock(): Promise<boolean>;
  /**
   * Gives this file the permissions and, as far as allowed, the owner of the one at `path`. What
   * cannot be copied is narrowed, never widened.
   */
  copyPermissions(path: string): Promise<void>;
  /** Takes back what `copyPermissions` gave. Missing where that never gives a file away. */
  makePrivate?(): Promise<void>;
  /** The same file again, with other options. */
  reopen(options: OpenOptions): Promise<OsFile>;
  /** Read-only, from the file's start. `size` is above 0. The mapping outlives `close`. */
  map(size: number): Mapping;
  /** Asks the system to end transfers under way early, where it can. */
  cancelTransfers(): void;
  /** Waits for calls under way, so that none lands on a reused descriptor. Later calls fail. */
  close(): Promise<void>;
}
