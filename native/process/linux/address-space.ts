import { promises as fs } from 'node:fs';
import { constants } from 'node:os';
import { hasCode, MemspanError } from '../../../core/errors.ts';
import { errnoError, viaNode } from '../../os/error.ts';
import { OpenCalls } from '../../os/open-calls.ts';
import { libc } from '../../os/posix/libc.ts';
import { processGone, processLabel } from '../errors.ts';
import { denied } from './denial.ts';
import { readMappings, type Mapping } from './mappings.ts';
import type { ProcFolder } from './proc-folder.ts';

const pread = libc('intptr_t pread(int, void *, size_t, int64_t)');
const processVmRead = libc(
  'intptr_t process_vm_readv(int, const void *, size_t, const void *, size_t, size_t)',
);

const LAYOUT_MILLISECONDS = 1000;
const OPEN_ATTEMPTS = 8;

/** The memory of the one program that a process was running when this was opened. */
export class AddressSpace {
  readonly folder: ProcFolder;
  readonly name: string;
  readonly #memory: fs.FileHandle;
  readonly #pagemap: fs.FileHandle | undefined;
  readonly #calls = new OpenCalls();
  #tid: number;
  #layout: { sizes: string; expires: number; mappings: Promise<Mapping[]> } | undefined;

  private constructor(
    folder: ProcFolder,
    name: string,
    tid: number,
    files: [fs.FileHandle, fs.FileHandle | undefined],
  ) {
    this.folder = folder;
    this.name = name;
    this.#tid = tid;
    [this.#memory, this.#pagemap] = files;
  }

  /** Takes over `folder`. `knownAs` names the process if it turns out to have gone. */
  static async open(folder: ProcFolder, knownAs?: string): Promise<AddressSpace> {
    let failure: unknown;
    // The thread that is chosen may end at once, as all but one do in an `exec`.
    for (let attempt = 0; attempt < OPEN_ATTEMPTS; attempt++) {
      const tid = folder.liveThread()?.tid;
      if (tid === undefined && (folder.status()?.threads ?? 0) <= 1) break;
      if (tid === undefined) continue;
      try {
        const { name } = await folder.describe(tid);
        // Opening this file needs the same right as reading the memory does.
        const memory = await viaNode(fs.open(folder.path(`task/${tid}/mem`)));
        const pagemap = await fs.open(folder.path(`task/${tid}/pagemap`)).catch(() => undefined);
        return new AddressSpace(folder, name, tid, [memory, pagemap]);
      } catch (cause) {
        failure = hasCode(cause, 'permission-denied') ? denied(folder.pid, folder) : cause;
      }
    }
    const error = failure && folder.liveThread() ? failure : processGone(folder.pid, knownAs);
    await folder.close();
    throw error;
  }

  /** The address space that the same process has now. */
  async reopen(): Promise<AddressSpace> {
    const folder = await this.#calls
      .run(() => this.folder.duplicate())
      .catch((error: unknown) => {
        throw hasCode(error, 'released', 'no-resources') ? error : this.#gone();
      });
    return AddressSpace.open(folder, this.name);
  }

  /** Undefined on a kernel that has no page map. Valid only within `use`. */
  get pagemap(): number | undefined {
    return this.#pagemap?.fd;
  }

  /** The path of `name` within `folder`, for a thread that is still alive. */
  entry(name: string): string {
    return `task/${this.#tid}/${name}`;
  }

  /**
   * Runs `work`, which may use the methods below, and then fails if the process has exited or called
   * `exec`. /proc gives empty files and no error for such a process, so the result would be wrong.
   */
  use<T>(work: () => Promise<T>): Promise<T> {
    return this.#calls.run(async () => {
      const working = work();
      await working.catch(() => {});
      // Nothing is mapped at 0, so this fails while the memory exists, and gives 0 bytes after.
      const probe = await pread.queued(this.#memory.fd, new Uint8Array(1), 1, 0);
      if (probe.value === 0) throw this.#gone();
      return working;
    });
  }

  /** From `smaps`, with flags and page counts. This is slow: the kernel walks every page table. */
  mappings(): Promise<Mapping[]> {
    return this.#readMappings('smaps').catch((error: unknown) => {
      if (hasCode(error, 'not-found')) return this.#readMappings('maps');
      throw error;
    });
  }

  /** From `maps`, which is quick. It is cached for a second, or until the sizes in `statm` change. */
  layout(): Promise<Mapping[]> {
    const [total, , , , , data] = this.folder.text(this.entry('statm'))?.split(' ') ?? [];
    const sizes = `${total} ${data}`;
    if (this.#layout?.sizes !== sizes || performance.now() > this.#layout.expires) {
      const mappings = this.#readMappings('maps').finally(() => {
        layout.expires = performance.now() + LAYOUT_MILLISECONDS;
      });
      const layout = (this.#layout = { sizes, expires: Infinity, mappings });
    }
    return this.#layout.mappings;
  }

  /** One `process_vm_readv`: the count of bytes copied before the first that cannot be read. */
  copy(local: BigUint64Array, remote: BigUint64Array): Promise<number> {
    return this.#withLiveThread(async (tid) => {
      const count = local.length / 2;
      const { value, errorCode } = await processVmRead.queued(tid, local, count, remote, count, 0);
      if (value >= 0) return Number(value);
      if (errorCode === constants.errno.EFAULT) return 0;
      throw errnoError(errorCode);
    });
  }

  /**
   * As `copy`, for one range, but whatever its permissions are, as a debugger reads. It reaches the
   * registers of a mapped device too, so the caller must know that none is there.
   */
  async copyForced(address: bigint, into: Uint8Array): Promise<number> {
    const { value, errorCode } = await pread.queued(this.#memory.fd, into, into.length, address);
    if (value >= 0) return Number(value);
    if (errorCode === constants.errno.EIO) return 0;
    throw errnoError(errorCode);
  }

  close(): Promise<void> {
    return this.#calls.closeWith(async () => {
      await Promise.all([this.#memory.close(), this.#pagemap?.close(), this.folder.close()]);
    });
  }

  #readMappings(file: 'maps' | 'smaps'): Promise<Mapping[]> {
    return this.#withLiveThread(async (tid) => {
      const mappings = await readMappings(this.folder.path(`task/${tid}/${file}`));
      if (mappings.length === 0) throw errnoError(constants.errno.ESRCH);
      return mappings;
    });
  }

  /** Memory is reached through a thread. If that one has ended, another takes its place. */
  async #withLiveThread<T>(call: (tid: number) => Promise<T>): Promise<T> {
    for (;;) {
      const tid = this.#tid;
      try {
        const result = await call(tid);
        if (this.folder.hasThread(tid)) return result;
      } catch (error) {
        if (this.folder.status(tid)?.residentBytes !== undefined) {
          throw hasCode(error, 'permission-denied') ? denied(this.folder.pid, this.folder) : error;
        }
      }
      const other = this.folder.liveThread();
      if (!other) throw this.#gone();
      this.#tid = other.tid;
    }
  }

  #gone(): MemspanError {
    if (!this.folder.liveThread()) return processGone(this.folder.pid, this.name);
    return new MemspanError(
      'process-gone',
      `${processLabel(this.folder.pid, this.name)} has replaced itself with another program, so ` +
        'its old memory has gone. Reread it, or open it again.',
    );
  }
}
