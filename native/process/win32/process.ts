// A live process on Windows. One handle keeps its pid from being reused. regions.ts lists its
// memory with `VirtualQueryEx`, read.ts copies it with `ReadProcessMemory`, pause.ts attaches as a
// debugger, and dump.ts appends the memory to a small minidump that Windows writes.
import type { ImageDetails } from '../../../core/formats/details.ts';
import type { Range } from '../../../core/memory/range.ts';
import { readByRegion } from '../../../core/memory/source.ts';
import type { DumpEstimate } from '../../../core/sources/process.ts';
import { OpenCalls } from '../../os/open-calls.ts';
import { CloseHandle, kernel32, type Handle } from '../../os/win32/kernel32.ts';
import { processGone } from '../errors.ts';
import type { DumpOptions, LiveProcess, Pause, ProcessDump, ProcessOs } from '../types.ts';
import { dumpProcess, estimateOf } from './dump.ts';
import { isRunning, openProcessHandle, READ_ACCESS } from './handle.ts';
import { listProcesses, systemProcesses, type SystemProcess } from './list.ts';
import { pauseProcess } from './pause.ts';
import { PageReader } from './read.ts';
import { readRegions, type ProcessRegion } from './regions.ts';
import { openSharedMemory } from './shared-memory.ts';

const MACHINES: Record<number, string> = { 0x14c: 'x86', 0x1c4: 'arm', 0x8664: 'x86_64' };

const IsWow64Process2 = kernel32('int IsWow64Process2(intptr_t, void *, void *)');

/** Undefined for a 64-bit process on Arm, where this call cannot tell x64 from ARM64. */
function architectureOf(handle: Handle): string | undefined {
  const [emulated, native] = [new Uint16Array(1), new Uint16Array(1)];
  IsWow64Process2.now(handle, emulated, native);
  return MACHINES[emulated[0] || native[0]!];
}

class Win32Process implements LiveProcess {
  readonly dumpFormat = 'minidump';
  readonly pid: number;
  readonly name: string;
  readonly regions: readonly ProcessRegion[];
  readonly details: ImageDetails;
  readonly #handle: Handle;
  readonly #reader: PageReader;
  readonly #calls = new OpenCalls();

  private constructor(
    handle: Handle,
    facts: Pick<Win32Process, 'pid' | 'name' | 'regions' | 'details'>,
  ) {
    this.#handle = handle;
    this.#reader = new PageReader(handle, () => this.#assertRunning());
    this.pid = facts.pid;
    this.name = facts.name;
    this.regions = facts.regions;
    this.details = facts.details;
  }

  static async open(pid: number): Promise<Win32Process> {
    const listed = async (): Promise<SystemProcess | undefined> =>
      (await systemProcesses()).find((each) => each.pid === pid);
    // `OpenProcess` ignores the two lowest bits of a pid, and would open a neighbouring process.
    const before = await listed();
    if (!before) throw processGone(pid);
    const handle = openProcessHandle(pid, before.name, READ_ACCESS);
    try {
      // Listed again, because the pid could be reused until the handle was open.
      const { name, threadIds } = (await listed()) ?? before;
      const { regions, modules } = await readRegions(handle, threadIds);
      if (!isRunning(handle)) throw processGone(pid, name);
      const threads = threadIds.map((id) => ({ id }));
      const details = { arch: architectureOf(handle), modules, threads, warnings: [] };
      return new Win32Process(handle, { pid, name, regions, details });
    } catch (error) {
      CloseHandle.now(handle);
      throw error;
    }
  }

  read(address: bigint, into: Uint8Array): Promise<Range[]> {
    return this.#whileRunning(async () => {
      const gaps = await readByRegion(this.regions, address, into, (_region, start, part) =>
        this.#reader.read(start, part),
      );
      this.#assertRunning();
      return gaps;
    });
  }

  reopen(): Promise<Win32Process> {
    return this.#whileRunning(() => Win32Process.open(this.pid));
  }

  pause(signal: AbortSignal | undefined): Promise<Pause> {
    return this.#whileRunning(() => pauseProcess(this.pid, this.name, signal));
  }

  async estimateDump(): Promise<DumpEstimate> {
    const now = await this.reopen();
    await now.close();
    return estimateOf(now);
  }

  dump(options: DumpOptions): Promise<ProcessDump> {
    return this.#whileRunning(() => dumpProcess(this, options));
  }

  close(): Promise<void> {
    return this.#calls.closeWith(async () => void (await CloseHandle.queued(this.#handle)));
  }

  #assertRunning(): void {
    if (!isRunning(this.#handle)) throw processGone(this.pid, this.name);
  }

  /** If the process has ended, any failure of `work` is reported as `process-gone`. */
  #whileRunning<T>(work: () => Promise<T>): Promise<T> {
    return this.#calls.run(async () => {
      this.#assertRunning();
      return work().catch((error: unknown) => {
        this.#assertRunning();
        throw error;
      });
    });
  }
}

export const win32Processes: ProcessOs = {
  list: listProcesses,
  open: (pid) => Win32Process.open(pid),
  openSharedMemory,
};
