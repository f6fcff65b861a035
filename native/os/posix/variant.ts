import type { Os } from '../types.ts';

export interface AccessList {
  /** The mode is a part of the list, and setting it afterwards would change the list. */
  readonly setsMode: boolean;
  giveTo(fd: number): Promise<void>;
}

/** Where Linux and macOS differ. */
export interface PosixVariant extends Pick<
  Os,
  'readMemory' | 'copyMemorySync' | 'preferLargePages' | 'isMountPoint' | 'bytesReadFromDevices'
> {
  /** `mmap` flags for zeroed memory that takes room only once it is touched. */
  readonly anonymousMapFlags: number;
  /** Added to the flags of `open` for unbuffered transfers. */
  readonly unbufferedOpenFlag: number;
  /** `SEEK_DATA`, where it can be relied on. */
  readonly seekData?: number;
  /** Finishes what `unbufferedOpenFlag` began. */
  makeUnbuffered(fd: number): void;
  /** A path that opens the descriptor's file anew. */
  pathOf(fd: number): string;
  diskSize(fd: number): bigint;
  reserve(fd: number, offset: bigint, size: bigint): Promise<void>;
  flush(fd: number): Promise<void>;
  evictCache(fd: number): Promise<void>;
  readonly canEvictWhileWriting?: boolean;
  readsReachDevice(fd: number): Promise<boolean>;
  canChangeUnseen(fd: number): Promise<boolean>;
  /** Undefined for a file that has only a mode. */
  accessListOf(path: string): Promise<AccessList | undefined>;
  removeAccessList(fd: number): Promise<void>;
  /** Fails with `exists`; with `unsupported` where the file system cannot do it. */
  renameExclusive(from: string, to: string): Promise<void>;
}
