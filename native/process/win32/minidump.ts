import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { buffer, text } from 'node:stream/consumers';
import { unlessCancelled } from '../../../core/async.ts';
import { MemspanError } from '../../../core/errors.ts';
import { STREAMS } from '../../../core/formats/minidump/streams.ts';
import {
  MINIDUMP_DIRECTORY,
  MINIDUMP_HEADER,
  MINIDUMP_LOCATION_DESCRIPTOR,
  MINIDUMP_MEMORY_DESCRIPTOR,
  MINIDUMP_MEMORY_DESCRIPTOR64,
  MINIDUMP_THREAD,
} from '../../../core/formats/minidump/structures.ts';
import type { Piece } from '../../../core/memory/patch.ts';
import type { Range } from '../../../core/memory/range.ts';
import { workerFile } from '../../package-files.ts';

const WITH_FULL_MEMORY = 2;
const { DataSize, Rva } = MINIDUMP_LOCATION_DESCRIPTOR;
const { Location } = MINIDUMP_DIRECTORY;
const STACK_LOCATION = MINIDUMP_THREAD.Stack + MINIDUMP_MEMORY_DESCRIPTOR.Memory;
const DESCRIPTOR_SIZE = MINIDUMP_MEMORY_DESCRIPTOR64.sizeof;

/**
 * A minidump without the process's memory. `MiniDumpWriteDump` suspends the threads while it works,
 * and they would stay so if its caller were killed. So a helper calls it, one that outlives us and
 * that nothing here ever kills. The caller holds a handle, so that `pid` is still the same process.
 */
export async function smallMinidump(pid: number, signal: AbortSignal | undefined): Promise<Buffer> {
  const helper = spawn(process.execPath, [workerFile('minidump'), String(pid)], {
    detached: true,
    windowsHide: true,
    stdio: ['ignore', 'pipe', 'pipe'],
    env: { ...process.env, ELECTRON_RUN_AS_NODE: '1', NODE_OPTIONS: undefined },
  });
  const ended = Promise.all([buffer(helper.stdout), text(helper.stderr), once(helper, 'exit')]);
  const [dump, stderr, [status]] = await unlessCancelled(ended, signal);
  if (status === 0) return dump;
  const reason = stderr.trim() || `Its process ended with status ${status}`;
  throw new MemspanError('io', `MiniDumpWriteDump failed: ${reason}.`);
}

function entryOf(dump: Buffer, stream: keyof typeof STREAMS): number {
  const [type, what] = STREAMS[stream];
  for (let index = 0; index < dump.readUInt32LE(MINIDUMP_HEADER.NumberOfStreams); index++) {
    const entry =
      dump.readUInt32LE(MINIDUMP_HEADER.StreamDirectoryRva) + index * MINIDUMP_DIRECTORY.sizeof;
    if (dump.readUInt32LE(entry) === type) return entry;
  }
  throw new MemspanError('io', `MiniDumpWriteDump left out ${what}.`);
}

/** Where each thread's entry starts. */
function threadsOf(dump: Buffer): number[] {
  const list = dump.readUInt32LE(entryOf(dump, 'threads') + Location + Rva);
  const length = dump.readUInt32LE(list);
  return Array.from({ length }, (_, index) => list + 4 + index * MINIDUMP_THREAD.sizeof);
}

/** The used part of each stack, as it was when the thread's registers were taken. Sorted. */
export function stacksOf(small: Buffer): Piece[] {
  return threadsOf(small)
    .flatMap((thread) => {
      const place = small.readUInt32LE(thread + STACK_LOCATION + Rva);
      const bytes = small.subarray(
        place,
        place + small.readUInt32LE(thread + STACK_LOCATION + DataSize),
      );
      const address = small.readBigUInt64LE(thread + MINIDUMP_THREAD.Stack);
      return place > 0 && bytes.length > 0
        ? [{ address, size: BigInt(bytes.length), origin: address, pattern: bytes }]
        : [];
    })
    .toSorted((a, b) => Number(a.address - b.address));
}

/**
 * Turns a small minidump into the start of a full one, which the bytes of `ranges` are to follow.
 * As in one that Windows writes, a 64-bit memory list takes the place of the plain one, and the
 * stacks are found through it alone.
 */
export function withFullMemory(small: Buffer, ranges: readonly Range[]): Buffer {
  const list = Math.ceil(small.length / DESCRIPTOR_SIZE) * DESCRIPTOR_SIZE;
  const dump = Buffer.concat([small], list + (1 + ranges.length) * DESCRIPTOR_SIZE);
  dump[MINIDUMP_HEADER.Flags]! |= WITH_FULL_MEMORY;

  for (const thread of threadsOf(dump)) dump.writeUInt32LE(0, thread + STACK_LOCATION + Rva);

  const entry = entryOf(dump, 'memory');
  dump.writeUInt32LE(STREAMS.memory64[0], entry);
  dump.writeUInt32LE(dump.length - list, entry + Location + DataSize);
  dump.writeUInt32LE(list, entry + Location + Rva);
  const fields = [
    ranges.length,
    dump.length,
    ...ranges.flatMap((each) => [each.address, each.size]),
  ];
  fields.forEach((field, index) => dump.writeBigUInt64LE(BigInt(field), list + 8 * index));
  return dump;
}
