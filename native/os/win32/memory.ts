import type { Mapping, Os } from '../types.ts';
import { checked, CloseHandle, CURRENT_PROCESS, kernel32, type Handle } from './kernel32.ts';

const MEM_COMMIT = 0x1000;
const MEM_RESERVE = 0x2000;
const MEM_RELEASE = 0x8000;
const PAGE_READONLY = 2;
const PAGE_READWRITE = 4;
export const FILE_MAP_READ = 4;

const VirtualAlloc = kernel32('uintptr_t VirtualAlloc(void *, size_t, uint32_t, uint32_t)');
const VirtualFree = kernel32('int VirtualFree(uintptr_t, size_t, uint32_t)');
const CreateFileMappingW = kernel32(
  'intptr_t CreateFileMappingW(intptr_t, void *, uint32_t, uint32_t, uint32_t, void *)',
);
const MapViewOfFile = kernel32(
  'uintptr_t MapViewOfFile(intptr_t, uint32_t, uint32_t, uint32_t, size_t)',
);
const UnmapViewOfFile = kernel32('int UnmapViewOfFile(uintptr_t)');
export const ReadProcessMemory = kernel32(
  'int ReadProcessMemory(intptr_t, uintptr_t, void *, size_t, void *)',
);

/** A read-only view of a section, whose handle it closes. A `size` of 0 maps all of it. */
export function mapSection(section: Handle, size: number): Mapping {
  try {
    const address = BigInt(checked(MapViewOfFile.now(section, FILE_MAP_READ, 0, 0, size)));
    return { address, release: () => void checked(UnmapViewOfFile.now(address)) };
  } finally {
    CloseHandle.now(section);
  }
}

export function mapFile(file: Handle, size: number): Mapping {
  return mapSection(checked(CreateFileMappingW.now(file, null, PAGE_READONLY, 0, 0, null)), size);
}

type MemoryCall = 'allocate' | 'readMemory' | 'copyMemorySync' | 'preferLargePages';

export const memoryCalls: Pick<Os, MemoryCall> = {
  allocate(size) {
    const outcome = VirtualAlloc.now(null, size, MEM_COMMIT | MEM_RESERVE, PAGE_READWRITE);
    const address = BigInt(checked(outcome));
    return { address, release: () => void checked(VirtualFree.now(address, 0, MEM_RELEASE)) };
  },
  async readMemory(address, into) {
    checked(await ReadProcessMemory.queued(CURRENT_PROCESS, address, into, into.length, null));
  },
  // WriteProcessMemory would lift the protection of code pages, and write there too.
  copyMemorySync(from, to, size) {
    checked(ReadProcessMemory.now(CURRENT_PROCESS, from, to, size, null));
  },
  // Large pages need a privilege, and must be asked for when the memory is allocated.
  preferLargePages() {},
};
