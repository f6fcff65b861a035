import { yieldIfDue } from '../../../core/async.ts';
import { permissionsOf } from '../../../core/memory/page-protection.ts';
import { rangeEnd, type Range } from '../../../core/memory/range.ts';
import { kernel32, type Handle } from '../../os/win32/kernel32.ts';

const MEM_COMMIT = 0x1000;
const MEM_FREE = 0x1_0000;
const PAGE_GUARD = 0x100;

const TYPES: Record<number, Area['type']> = { 0x4_0000: 'mapped', 0x100_0000: 'image' };

const VirtualQueryEx = kernel32('size_t VirtualQueryEx(intptr_t, uintptr_t, void *, size_t)');

/** A run of pages that are alike, within one allocation or between two. */
export interface Area extends Range {
  readonly allocation: bigint;
  readonly type: 'free' | 'private' | 'mapped' | 'image';
  /** False for addresses that are free or only reserved. */
  readonly committed: boolean;
  readonly readable: boolean;
  readonly permissions: string;
}

/** From the page that holds `address` on. Undefined past the last one, or if the process has ended. */
export function areaAt(process: Handle, address: bigint): Area | undefined {
  // MEMORY_BASIC_INFORMATION
  const found = Buffer.alloc(48);
  if (!VirtualQueryEx.now(process, address, found, found.length).value) return undefined;
  const [state, protection] = [found.readUInt32LE(32), found.readUInt32LE(36)];
  // Reading a guard page could use it up, and a stack that has lost its own cannot grow.
  const accessible = state === MEM_COMMIT && !(protection & PAGE_GUARD);
  const permissions = (accessible && permissionsOf(protection)) || '---';
  return {
    address: found.readBigUInt64LE(0),
    size: found.readBigUInt64LE(24),
    allocation: found.readBigUInt64LE(8),
    type: state === MEM_FREE ? 'free' : (TYPES[found.readUInt32LE(40)] ?? 'private'),
    committed: state === MEM_COMMIT,
    readable: permissions.startsWith('r'),
    permissions,
  };
}

/** All that is allocated from `start` on. It ends early if the process does. */
export async function* areasOf(process: Handle, start = 0n): AsyncGenerator<Area> {
  for (let area = areaAt(process, start); area; area = areaAt(process, rangeEnd(area))) {
    if (area.type !== 'free') yield area;
    await yieldIfDue();
  }
}
