// A live process on Linux, reached through its folder in /proc.
//
// Reading a page through a process makes the kernel give it that page. So a read first splits its
// range by where the bytes are (pieces.ts, from mappings.ts and pagemap.ts): in the process, in a
// mapped file, or nowhere because they were never touched. read.ts then copies each piece from there.
// pause.ts holds the threads with `ptrace`, and core-dump.ts builds an ELF core from both.
import { promises as fs } from 'node:fs';
import { forEachYielding } from '../../../core/async.ts';
import { hasCode, MemspanError } from '../../../core/errors.ts';
import type { Region } from '../../../core/memory/source.ts';
import { processGone, processLabel } from '../errors.ts';
import type { LiveProcess } from '../types.ts';
import { AddressSpace } from './address-space.ts';
import { dumpCore, estimateCore } from './core-dump.ts';
import { denied } from './denial.ts';
import { machineOf } from './machine.ts';
import { modulesOf, regionOf } from './mappings.ts';
import { pauseThreads } from './pause.ts';
import { ProcFolder } from './proc-folder.ts';
import { countUntouched, readMemory } from './read.ts';

const PF_KTHREAD = 0x0020_0000;

/** The id of a thread opens the process that it belongs to. */
export async function openLinuxProcess(pid: number): Promise<LiveProcess> {
  await checkOwnProc();
  const folder = await ProcFolder.open(pid).catch((error: unknown) => {
    if (hasCode(error, 'no-resources')) throw error;
    throw isHidden(pid) ? denied(pid) : processGone(pid);
  });
  const status = folder.status();
  const flags = Number(folder.text('stat')?.split(') ').at(-1)?.split(' ')[6]);
  if (flags & PF_KTHREAD) {
    await folder.close();
    const label = processLabel(pid, status?.name);
    throw new MemspanError(
      'unsupported',
      `${label} is a kernel thread, with no memory of its own.`,
    );
  }
  if (!status || status.pid === pid)
    return liveProcess(await AddressSpace.open(folder, status?.name));
  await folder.close();
  return openLinuxProcess(status.pid);
}

/** Otherwise one pid would mean one process to /proc, and another to the calls that read memory. */
async function checkOwnProc(): Promise<void> {
  if ((await fs.readlink('/proc/self').catch(() => '')) === String(process.pid)) return;
  throw new MemspanError(
    'unsupported',
    '/proc is missing, or belongs to another pid namespace. Mount it afresh: "mount -t proc proc /proc".',
  );
}

/** /proc may be mounted with `hidepid`. Signal 0 only checks the permission, and is not delivered. */
function isHidden(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** Takes over `space`. */
async function liveProcess(space: AddressSpace): Promise<LiveProcess> {
  const [mappings, machine] = await space
    .use(async () => [await space.mappings(), await machineOf(space)] as const)
    .catch(async (error: unknown) => {
      await space.close();
      throw error;
    });
  const regions: Region[] = [];
  await forEachYielding(mappings, (mapping) => void regions.push(regionOf(mapping)));
  const threads = space.folder.threads().map((id) => ({ id }));
  return {
    pid: space.folder.pid,
    name: space.name,
    regions,
    details: { arch: machine?.arch, modules: await modulesOf(mappings), threads, warnings: [] },
    dumpFormat: 'elf-core',
    read: (address, into) => readMemory(space, mappings, address, into),
    countZeros: (range) => countUntouched(space, mappings, range),
    reopen: async () => liveProcess(await space.reopen()),
    pause: (signal) => pauseThreads(space, signal),
    estimateDump: async (patches) => estimateCore(await space.reopen(), patches),
    dump: async (options) => dumpCore(await space.reopen(), options),
    close: () => space.close(),
  };
}
