import { delay } from '../../../core/async.ts';
import { hasCode } from '../../../core/errors.ts';
import type { NativeFunction, Outcome } from '../../ffi.ts';
import { OsError } from '../error.ts';
import { OpenCalls } from '../open-calls.ts';
import type { FileStatus, Mapping, OpenOptions, OsFile } from '../types.ts';
import { accessOf, flagsOf, reopenHandle } from './create-file.ts';
import { IoCall, ReadFile, WriteFile, type Completion } from './io-call.ts';
import { checked, CloseHandle, failedWith, kernel32, type Handle } from './kernel32.ts';
import { tryLockHandle, unlockHandle } from './lock.ts';
import { mapFile } from './memory.ts';
import { countFromPipe, pipeIsFull, pollPipe } from './pipe.ts';
import { FilePointer, type Place } from './pointer.ts';
import { copySecurity } from './security.ts';
import {
  fileStatus,
  fileSystemName,
  kindOfHandle,
  readsReachDevice,
  streamStatus,
  type HandleKind,
} from './status.ts';

const FILE_END_OF_FILE_INFO = 6;
const LARGEST_FAT_FILE = 2n ** 32n - 1n;

export const FlushFileBuffers = kernel32('int FlushFileBuffers(intptr_t)');
export const SetFileInformationByHandle = kernel32(
  'int SetFileInformationByHandle(intptr_t, int, void *, uint32_t)',
);
const GetFileSizeEx = kernel32('int GetFileSizeEx(intptr_t, void *)');

/** A handle that is `owned` is overlapped. One that is not may be of either kind. */
export class Win32File implements OsFile {
  readonly #handle: Handle;
  readonly #owned: boolean;
  readonly #pointer: FilePointer;
  readonly #calls = new OpenCalls();
  readonly #transfers = new Set<IoCall>();
  #knownKind: HandleKind | undefined;
  #locked = false;

  constructor(handle: Handle, owned: boolean) {
    this.#handle = handle;
    this.#owned = owned;
    this.#pointer = new FilePointer(handle, owned);
  }

  get #kind(): HandleKind {
    return (this.#knownKind ??= kindOfHandle(this.#handle));
  }

  write(address: bigint, size: number, offset: bigint | undefined): Promise<number> {
    return this.#calls.run(async () => {
      const written = await this.#transfer(WriteFile, address, size, offset);
      await this.#checkGrowth(written, (offset ?? 0n) + BigInt(size));
      if (!this.#wasRefused(size, written)) return written.count;
      if (size === 1) throw pipeIsFull();
      return this.write(address, Math.ceil(size / 2), offset);
    });
  }

  writeSync(address: bigint, size: number, offset: bigint | undefined): number {
    this.#calls.assertOpen();
    const place = this.#place(offset);
    let written: Completion | undefined;
    try {
      written = new IoCall(
        WriteFile,
        this.#handle,
        (count) => [address, size, count],
        place.offset,
      ).now();
      checked(written);
      if (!this.#wasRefused(size, written)) return written.count;
    } finally {
      place.leave?.(written?.count ?? 0);
    }
    if (size === 1) throw pipeIsFull();
    return this.writeSync(address, Math.ceil(size / 2), offset);
  }

  read(into: Uint8Array, offset: bigint | undefined): Promise<number> {
    return this.#calls.run(async () => {
      const read = await this.#transfer(ReadFile, into, into.length, offset);
      if (this.#kind === 'pipe') return countFromPipe(this.#handle, read);
      if (!failedWith(read, 'ERROR_HANDLE_EOF')) checked(read);
      return read.count;
    });
  }

  /** Only a pipe can be waited for. Other transfers block, and end by `cancelTransfers`. */
  poll(direction: 'read' | 'write', milliseconds: number): Promise<boolean> {
    return this.#calls.run(async () => {
      if (this.#kind !== 'pipe') return true;
      if (direction === 'read') return pollPipe(this.#handle, milliseconds);
      // No call tells when a pipe has room again, so the next write finds out.
      await delay(1);
      return true;
    });
  }

  status(): Promise<FileStatus> {
    return this.#calls.run(async () =>
      this.#kind === 'file'
        ? fileStatus(this.#handle)
        : streamStatus(this.#kind, `handle ${this.#handle}`),
    );
  }

  position(): bigint | undefined {
    this.#calls.assertOpen();
    return this.#kind === 'file' && !this.#pointer.appendsOnly ? this.#pointer.get() : undefined;
  }

  setPosition(offset: bigint): void {
    this.#calls.assertOpen();
    this.#pointer.set(offset);
  }

  /** Moving the end of a file allocates all that lies before it. */
  reserve(offset: bigint, size: bigint): Promise<void> {
    return this.#calls.run(async () => {
      const current = new BigInt64Array(1);
      checked(await GetFileSizeEx.queued(this.#handle, current));
      if (current[0]! < offset + size) await this.#setEnd(offset + size);
    });
  }

  truncate(size: bigint): Promise<void> {
    return this.#calls.run(() => this.#setEnd(size));
  }

  flush(): Promise<void> {
    return this.#calls.run(async () => void checked(await FlushFileBuffers.queued(this.#handle)));
  }

  /** Windows has no call for it, and needs none: an unbuffered read goes to the device. */
  async evictCache(): Promise<void> {
    this.#calls.assertOpen();
  }

  readsReachDevice(): Promise<boolean> {
    return this.#calls.run(() => readsReachDevice(this.#handle));
  }

  /** A store through a mapped view need not move a file's time at all. */
  async canChangeUnseen(): Promise<boolean> {
    return true;
  }

  tryLock(): Promise<boolean> {
    return this.#calls.run(async () => {
      try {
        return (this.#locked ||= await tryLockHandle(this.#handle));
      } catch (error) {
        // On a file system without locks, nobody else can hold one either.
        if (hasCode(error, 'unsupported')) return true;
        throw error;
      }
    });
  }

  copyPermissions(path: string): Promise<void> {
    return this.#calls.run(() => copySecurity(this.#handle, path));
  }

  reopen(options: OpenOptions): Promise<OsFile> {
    return this.#calls.run(async () => {
      const handle = await reopenHandle(this.#handle, accessOf(options), flagsOf(options));
      return new Win32File(handle, true);
    });
  }

  map(size: number): Mapping {
    this.#calls.assertOpen();
    return mapFile(this.#handle, size);
  }

  cancelTransfers(): void {
    for (const transfer of this.#transfers) transfer.cancel();
  }

  close(): Promise<void> {
    return this.#calls.closeWith(async () => {
      if (this.#locked) await unlockHandle(this.#handle);
      if (this.#owned) checked(await CloseHandle.queued(this.#handle));
    });
  }

  /** What `SetEndOfFile` does, without the use of the file pointer. */
  async #setEnd(size: bigint): Promise<void> {
    const end = BigInt64Array.of(size);
    const set = SetFileInformationByHandle.queued(this.#handle, FILE_END_OF_FILE_INFO, end, 8);
    await this.#checkGrowth(await set, size);
  }

  /** FAT32 reports a file that would pass its limit as a full disk. */
  async #checkGrowth(outcome: Outcome, end: bigint): Promise<void> {
    const mayBeLimit = end > LARGEST_FAT_FILE && failedWith(outcome, 'ERROR_DISK_FULL');
    if (mayBeLimit && (await fileSystemName(this.#handle)).startsWith('FAT')) {
      throw new OsError('size-limit', 'ERROR_DISK_FULL', 'FAT32 takes only files under 4 GiB');
    }
    checked(outcome);
  }

  /** A pipe in non-blocking mode takes nothing of a write that is larger than the room it has. */
  #wasRefused(size: number, { count }: Completion): boolean {
    return count === 0 && size > 0 && this.#kind === 'pipe';
  }

  async #transfer(
    call: NativeFunction,
    memory: bigint | Uint8Array,
    size: number,
    offset: bigint | undefined,
  ): Promise<Completion> {
    const place = this.#place(offset);
    let transfer: IoCall | undefined;
    let transferred: Completion | undefined;
    try {
      transfer = new IoCall(call, this.#handle, (count) => [memory, size, count], place.offset);
      this.#transfers.add(transfer);
      return (transferred = await transfer.queued());
    } finally {
      if (transfer) this.#transfers.delete(transfer);
      place.leave?.(transferred?.count ?? 0);
    }
  }

  #place(offset: bigint | undefined): Place {
    if (this.#kind === 'file') return this.#pointer.enter(offset);
    return { offset: this.#owned || this.#kind === 'pipe' ? 0n : undefined };
  }
}
