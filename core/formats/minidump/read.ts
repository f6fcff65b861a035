// A minidump is a header and a directory of streams (streams.ts). Its memory is in two lists and in
// the threads' stacks, which are read here. The other streams name and describe it (details.ts).
import type { Range } from '../../memory/range.ts';
import type { DumpReader } from '../dump-reader.ts';
import type { Fields } from '../fields.ts';
import { FileExtents, type Contents, type Label } from '../image.ts';
import {
  readFaultAddress,
  readMemoryMap,
  readModules,
  readSystem,
  WOW64_WARNING,
} from './details.ts';
import { locationAt, Streams } from './streams.ts';
import {
  MINIDUMP_MEMORY64_LIST,
  MINIDUMP_MEMORY_DESCRIPTOR,
  MINIDUMP_MEMORY_DESCRIPTOR64,
  MINIDUMP_THREAD,
  MINIDUMP_THREAD_EX,
} from './structures.ts';

/** Damage in a memory list is an error. Any other stream fails alone, with a warning. */
export async function readMinidump(reader: DumpReader): Promise<Contents> {
  const streams = await Streams.open(reader);
  const extents = new FileExtents(reader);
  await addMemoryList(streams, extents);
  await addMemory64List(streams, extents);

  const threads: { id: number }[] = [];
  const stacks: Label[] = [];
  await reader.optional('The threads', async () => {
    const list =
      (await streams.list('threads', MINIDUMP_THREAD.sizeof)) ??
      (await streams.list('extendedThreads', MINIDUMP_THREAD_EX.sizeof));
    if (!list) return;
    const { fields } = list;
    await reader.each(list.at, (at) => {
      const id = fields.u32(at + MINIDUMP_THREAD.ThreadId);
      const stack = at + MINIDUMP_THREAD.Stack;
      const { range, offset } = memoryDescriptorAt(fields, stack);
      threads.push({ id });
      stacks.push({ ...range, name: `[stack:${id}]` });
      // In a full dump a stack's RVA is 0, and its bytes are in the 64-bit list.
      if (offset > 0n) extents.addAgain(fields.offset + BigInt(stack), range, offset);
    });
  });

  const system = await reader.optional('The architecture', () => readSystem(streams));
  const modules = (await reader.optional('The modules', () => readModules(streams))) ?? [];
  const hasWow64 = modules.some(({ name }) => name.toLowerCase() === 'wow64.dll');
  if (hasWow64 && ['x86_64', 'arm64'].includes(system?.arch ?? '')) reader.warn(WOW64_WARNING);
  const map = (await reader.optional('The memory map', () => readMemoryMap(streams))) ?? [];
  const images = modules.map(({ base, size, path }) => ({ address: base, size, name: path }));
  return {
    extents: extents.finish(),
    labels: [...stacks, ...map, ...images],
    arch: system?.arch,
    faultAddress: await reader.optional('The exception', () => readFaultAddress(streams, system)),
    modules,
    threads,
  };
}

function memoryDescriptorAt(fields: Fields, at: number): { range: Range; offset: bigint } {
  const address = fields.u64(at + MINIDUMP_MEMORY_DESCRIPTOR.StartOfMemoryRange);
  const { size, offset } = locationAt(fields, at + MINIDUMP_MEMORY_DESCRIPTOR.Memory);
  return { range: { address, size: BigInt(size) }, offset };
}

async function addMemoryList(streams: Streams, extents: FileExtents): Promise<void> {
  const list = await streams.list('memory', MINIDUMP_MEMORY_DESCRIPTOR.sizeof);
  if (!list) return;
  const { fields } = list;
  await streams.reader.each(list.at, (at) => {
    const { range, offset } = memoryDescriptorAt(fields, at);
    // An RVA of 0 marks memory that the writer could not read.
    extents.add(fields.offset + BigInt(at), range, offset, offset > 0n ? range.size : 0n);
  });
}

/** The ranges' bytes lie one after the other, from `BaseRva` on. */
async function addMemory64List(streams: Streams, extents: FileExtents): Promise<void> {
  const { NumberOfMemoryRanges, BaseRva, MemoryRanges } = MINIDUMP_MEMORY64_LIST;
  const { StartOfMemoryRange, DataSize, sizeof } = MINIDUMP_MEMORY_DESCRIPTOR64;
  const fields = await streams.get('memory64');
  if (!fields || streams.isCutWithin('memory64', fields, MemoryRanges)) return;
  const count = fields.u64(NumberOfMemoryRanges);
  const list = streams.entries('memory64', fields, MemoryRanges, sizeof, count);
  let offset = fields.u64(BaseRva);
  await streams.reader.each(list.at, (at) => {
    const range = { address: fields.u64(at + StartOfMemoryRange), size: fields.u64(at + DataSize) };
    extents.add(fields.offset + BigInt(at), range, offset);
    offset += range.size;
  });
}
