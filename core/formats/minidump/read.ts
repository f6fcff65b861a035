import { FileExtents, type Contents, type Label } from '../image.ts';
import type { Reading } from '../reading.ts';
import { readFaultAddress, readModules, readSystem, WOW64_VIEW } from './details.ts';
import { readMemoryMap } from './memory-map.ts';
import { Streams } from './streams.ts';

const DESCRIPTOR_SIZE = 16;
const THREAD_SIZE = 48;
const EXTENDED_THREAD_SIZE = 64;
const STACK_IN_THREAD = 24;

/** Damage in a memory list is an error. Any other stream fails alone, with a warning. */
export async function readMinidump(reading: Reading): Promise<Contents> {
  const streams = await Streams.open(reading);
  const extents = new FileExtents(reading);
  await addMemoryList(streams, extents);
  await addMemory64List(streams, extents);

  const threads: { id: number }[] = [];
  const stacks: Label[] = [];
  await reading.optional('The threads', async () => {
    const list =
      (await streams.list('threads', THREAD_SIZE)) ??
      (await streams.list('extendedThreads', EXTENDED_THREAD_SIZE));
    if (!list) return;
    const { fields } = list;
    await reading.each(list.at, (at) => {
      const id = fields.u32(at);
      const stack = at + STACK_IN_THREAD;
      const range = { address: fields.u64(stack), size: BigInt(fields.u32(stack + 8)) };
      const offset = BigInt(fields.u32(stack + 12));
      threads.push({ id });
      stacks.push({ ...range, name: `[stack:${id}]` });
      // A full dump gives a stack no place of its own: it is in the 64-bit list.
      if (offset > 0n) extents.addAgain(fields.offset + BigInt(stack), range, offset);
    });
  });

  const system = await reading.optional('The architecture', () => readSystem(streams));
  const modules = (await reading.optional('The modules', () => readModules(streams))) ?? [];
  const hasWow64 = modules.some(({ name }) => name.toLowerCase() === 'wow64.dll');
  if (hasWow64 && ['x86_64', 'arm64'].includes(system?.arch ?? '')) reading.warn(WOW64_VIEW);
  const map = (await reading.optional('The memory map', () => readMemoryMap(streams))) ?? [];
  const images = modules.map(({ base, size, path }) => ({ address: base, size, name: path }));
  return {
    extents: extents.finish(),
    labels: [...stacks, ...map, ...images],
    arch: system?.arch,
    faultAddress: await reading.optional('The exception', () => readFaultAddress(streams, system)),
    modules,
    threads,
  };
}

async function addMemoryList(streams: Streams, extents: FileExtents): Promise<void> {
  const list = await streams.list('memory', DESCRIPTOR_SIZE);
  if (!list) return;
  const { fields } = list;
  await streams.reading.each(list.at, (at) => {
    const range = { address: fields.u64(at), size: BigInt(fields.u32(at + 8)) };
    const offset = BigInt(fields.u32(at + 12));
    // The header is at offset 0, so that stands for memory that could not be read.
    extents.add(fields.offset + BigInt(at), range, offset, offset > 0n ? range.size : 0n);
  });
}

/** The ranges' bytes lie one after the other, from one offset on. */
async function addMemory64List(streams: Streams, extents: FileExtents): Promise<void> {
  const fields = await streams.get('memory64');
  if (!fields || streams.isCutWithin('memory64', fields, 16)) return;
  const list = streams.entries('memory64', fields, 16, DESCRIPTOR_SIZE, fields.u64(0));
  let offset = fields.u64(8);
  await streams.reading.each(list.at, (at) => {
    const range = { address: fields.u64(at), size: fields.u64(at + 8) };
    extents.add(fields.offset + BigInt(at), range, offset);
    offset += range.size;
  });
}
