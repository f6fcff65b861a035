import { basename } from 'node:path';
import type { Module } from '../../../core/formats/details.ts';
import { firstEndingAfter, rangeEnd } from '../../../core/memory/range.ts';
import type { Region } from '../../../core/memory/source.ts';
import { kernel32, wideText, type Handle } from '../../os/win32/kernel32.ts';
import { areasOf, type Area } from './address-space.ts';
import { stackEnd } from './threads.ts';

const NAME_LIMIT = 32_768;

const GetMappedFileNameW = kernel32(
  'uint32_t K32GetMappedFileNameW(intptr_t, uintptr_t, void *, uint32_t)',
);
const QueryDosDeviceW = kernel32('uint32_t QueryDosDeviceW(str16, void *, uint32_t)');

export interface ProcessRegion extends Region {
  /** False for addresses that are only reserved. */
  readonly committed: boolean;
}

/** Returns a function that gives the file mapped at an address, under the name that users know. */
function fileNamer(process: Handle): (address: bigint) => string | undefined {
  const text = Buffer.alloc(2 * NAME_LIMIT);
  const textOf = (length: number | bigint): string =>
    wideText(text.subarray(0, 2 * Number(length)));
  const prefixes = new Map([
    ['\\??\\', ''],
    ['\\Device\\Mup\\', '\\\\'],
  ]);
  for (const letter of 'ABCDEFGHIJKLMNOPQRSTUVWXYZ') {
    const { value } = QueryDosDeviceW.now(`${letter}:`, text, NAME_LIMIT);
    if (value) prefixes.set(`${textOf(value)}\\`, `${letter}:\\`);
  }
  return (address) => {
    const path = textOf(GetMappedFileNameW.now(process, address, text, NAME_LIMIT).value);
    for (const [device, drive] of prefixes) {
      if (path.startsWith(device)) return drive + path.slice(device.length);
    }
    return path || undefined;
  };
}

function regionOf(area: Area, name: string | undefined): ProcessRegion {
  const { address, size, committed, readable, permissions, type } = area;
  return {
    address,
    size,
    committed,
    readable,
    permissions: permissions + (type === 'mapped' ? 's' : 'p'),
    name: committed ? name : '[reserved]',
  };
}

/** The regions of a process, named after their files and threads, and the modules among them. */
export async function readRegions(
  process: Handle,
  threadIds: readonly number[],
): Promise<{ regions: ProcessRegion[]; modules: Module[] }> {
  const fileAt = fileNamer(process);
  const areas: Area[] = [];
  const names = new Map<bigint, string | undefined>();
  const imageEnds = new Map<bigint, bigint>();
  for await (const area of areasOf(process)) {
    const { allocation, type } = area;
    areas.push(area);
    if (type !== 'private' && !names.has(allocation)) names.set(allocation, fileAt(allocation));
    if (type === 'image') imageEnds.set(allocation, rangeEnd(area));
  }
  for (const id of threadIds) {
    const end = await stackEnd(process, id);
    const stack = end ? areas[firstEndingAfter(areas, end - 1n)] : undefined;
    if (stack && stack.address < end!) names.set(stack.allocation, `[stack:${id}]`);
  }
  const modules = [...imageEnds].flatMap(([base, end]) => {
    const path = names.get(base);
    return path ? [{ name: basename(path), path, base, size: end - base }] : [];
  });
  return { regions: areas.map((area) => regionOf(area, names.get(area.allocation))), modules };
}
