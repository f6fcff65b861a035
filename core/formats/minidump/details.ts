import { permissionsOf } from '../../memory/page-protection.ts';
import { rangeBetween } from '../../memory/range.ts';
import { baseName } from '../../memory/region-names.ts';
import type { Module } from '../details.ts';
import { checkCount, damagedAt, ENTRY_LIMIT, TABLE_LIMIT } from '../dump-reader.ts';
import { Fields } from '../fields.ts';
import type { Label } from '../image.ts';
import { isFaultSignal, SIGFPE, SIGILL } from '../signals.ts';
import { locationAt, type Streams } from './streams.ts';
import {
  MINIDUMP_EXCEPTION,
  MINIDUMP_EXCEPTION_STREAM,
  MINIDUMP_MEMORY_INFO,
  MINIDUMP_MEMORY_INFO_LIST,
  MINIDUMP_MODULE,
  MINIDUMP_STRING,
  MINIDUMP_SYSTEM_INFO,
} from './structures.ts';

/** By `ProcessorArchitecture`. Values from 0x8000 on are Breakpad's extensions. */
const ARCHITECTURES: Record<number, string> = {
  0: 'x86',
  1: 'mips',
  3: 'ppc',
  5: 'arm',
  6: 'ia64',
  9: 'x86_64',
  10: 'x86',
  12: 'arm64',
  0x8001: 'sparc',
  0x8002: 'ppc64',
  0x8003: 'arm64',
  0x8004: 'mips64',
  0x8005: 'riscv32',
  0x8006: 'riscv64',
};
const ARCHITECTURES_32_BIT = ['x86', 'arm', 'mips', 'ppc', 'riscv32'];
const FIRST_UNIX_PLATFORM = 0x8000;
const LINUX_PLATFORMS = [0x8201, 0x8203];

const MODULE_LIMIT = 65_536;
/** The longest path that Windows has, in bytes. */
const PATH_LIMIT = 65_534;

const ACCESS_VIOLATION = 0xc000_0005;
const IN_PAGE_ERROR = 0xc000_0006;
/** The codes that Breakpad and Crashpad give a dump that was asked for, with nothing wrong. */
const REQUESTED_DUMPS = [0, 0xffff_ffff, 0x0517_a7ed, 0x4350_7378];
/** `LLDB`, in an exception's flags. */
const LLDB_MARK = 0x4c4c_4442;
/** Where the program counter lies in a thread's `CONTEXT`. */
const PROGRAM_COUNTERS: Record<string, { at: number; word: 4 | 8 }> = {
  x86: { at: 184, word: 4 },
  x86_64: { at: 248, word: 8 },
  arm: { at: 64, word: 4 },
  arm64: { at: 264, word: 8 },
};

export const WOW64_WARNING =
  'This is a 64-bit dump of a 32-bit process. Its memory is right, but its threads have the ' +
  'registers of the WOW64 layer. In WinDbg, ".effmach x86" shows those of the program.';

export interface System {
  readonly arch: string | undefined;
  readonly platform: number;
}

export async function readSystem(streams: Streams): Promise<System | undefined> {
  const fields = await streams.get('system');
  return (
    fields && {
      arch: ARCHITECTURES[fields.u16(MINIDUMP_SYSTEM_INFO.ProcessorArchitecture)],
      platform: fields.u32(MINIDUMP_SYSTEM_INFO.PlatformId),
    }
  );
}

export async function readModules(streams: Streams): Promise<Module[]> {
  const list = await streams.list('modules', MINIDUMP_MODULE.sizeof);
  if (!list) return [];
  const { fields } = list;
  const entries = [...list.at];
  checkCount(entries.length, 'modules', MODULE_LIMIT);
  const modules: Module[] = [];
  let characters = 0;
  for (const at of entries) {
    const nameRva = BigInt(fields.u32(at + MINIDUMP_MODULE.ModuleNameRva));
    const name = (): Promise<string> => readString(streams, nameRva);
    const path = (await streams.reader.optional("A module's name", name)) ?? '';
    checkCount((characters += path.length) * 2, 'bytes of names', TABLE_LIMIT);
    modules.push({
      name: baseName(path),
      path,
      base: fields.u64(at + MINIDUMP_MODULE.BaseOfImage),
      size: BigInt(fields.u32(at + MINIDUMP_MODULE.SizeOfImage)),
    });
  }
  return modules;
}

async function readString({ reader, layout }: Streams, offset: bigint): Promise<string> {
  const head = await reader.exactly(offset, MINIDUMP_STRING.Buffer, 'the name');
  const size = new Fields(head, layout).u32(MINIDUMP_STRING.Length);
  if (size > PATH_LIMIT) throw damagedAt(offset, 'the name is longer than any path');
  const bytes = await reader.exactly(offset + BigInt(MINIDUMP_STRING.Buffer), size, 'the name');
  return new TextDecoder(layout.little ? 'utf-16le' : 'utf-16be').decode(bytes).split('\0', 1)[0]!;
}

/** The address that a bad access touched, or that of an instruction which failed in another way. */
export async function readFaultAddress(
  streams: Streams,
  system: System | undefined,
): Promise<bigint | undefined> {
  const fields = await streams.get('exception');
  if (!fields) return undefined;
  const { arch, platform = 0 } = system ?? {};
  const record = MINIDUMP_EXCEPTION_STREAM.ExceptionRecord;
  const code = fields.u32(record + MINIDUMP_EXCEPTION.ExceptionCode);
  if (REQUESTED_DUMPS.includes(code)) return undefined;
  // On Linux the code is the signal and the flags are its si_code, which some writers leave at 0.
  const flags = fields.u32(record + MINIDUMP_EXCEPTION.ExceptionFlags);
  if (LINUX_PLATFORMS.includes(platform) && !isFaultSignal(code, flags || 1, arch))
    return undefined;
  const isWindows = platform < FIRST_UNIX_PLATFORM;
  const isBadAccess = isWindows && [ACCESS_VIOLATION, IN_PAGE_ERROR].includes(code);
  if (isBadAccess && fields.u32(record + MINIDUMP_EXCEPTION.NumberParameters) < 2) return undefined;
  // A bad access has its kind in the first 64-bit parameter, and its address in the second.
  const { ExceptionInformation, ExceptionAddress } = MINIDUMP_EXCEPTION;
  const address = fields.u64(record + (isBadAccess ? ExceptionInformation + 8 : ExceptionAddress));
  // lldb stores the program counter as the address. Its flags are 0 or, in newer versions, `LLDB`.
  const isAtInstruction = LINUX_PLATFORMS.includes(platform) && [SIGILL, SIGFPE].includes(code);
  if (!isWindows && !isAtInstruction) {
    if (flags === LLDB_MARK) return undefined;
    if (flags === 0 && address === (await readProgramCounter(streams, fields, arch)))
      return undefined;
  }
  // A 32-bit address may have been sign-extended.
  return ARCHITECTURES_32_BIT.includes(arch ?? '') ? BigInt.asUintN(32, address) : address;
}

/** From the exception stream's `ThreadContext`. */
async function readProgramCounter(
  { reader, layout }: Streams,
  exception: Fields,
  arch: string | undefined,
): Promise<bigint | undefined> {
  const place = PROGRAM_COUNTERS[arch ?? ''];
  if (!place || exception.size < MINIDUMP_EXCEPTION_STREAM.sizeof) return undefined;
  const context = locationAt(exception, MINIDUMP_EXCEPTION_STREAM.ThreadContext);
  if (context.size < place.at + place.word) return undefined;
  const offset = context.offset + BigInt(place.at);
  const bytes = await reader.exactly(offset, place.word, 'the registers');
  return new Fields(bytes, { ...layout, word: place.word }).word(0);
}

const MEM_COMMIT = 0x1000;

const MAPS_LINE = /^([\da-f]{1,16})-([\da-f]{1,16}) ([r-][w-][x-][ps]) \S+ \S+ \d+ *(.*)$/;

/** The mappings of the process, whether or not the dump holds their bytes. */
export async function readMemoryMap(streams: Streams): Promise<Label[]> {
  const { reader } = streams;
  const labels: Label[] = [];
  const maps = await streams.get('linuxMaps');
  const lines = maps ? new TextDecoder().decode(maps.bytes).split('\n', ENTRY_LIMIT) : [];
  await reader.each(lines, (line) => {
    const [, start, end, permissions, name] = MAPS_LINE.exec(line) ?? [];
    if (start)
      labels.push({ ...rangeBetween(BigInt(`0x${start}`), BigInt(`0x${end}`)), permissions, name });
  });

  const fields = await streams.get('memoryInfo');
  if (!fields) return labels;
  const { SizeOfHeader, SizeOfEntry, NumberOfEntries, sizeof } = MINIDUMP_MEMORY_INFO_LIST;
  const entrySize = fields.u32(SizeOfEntry);
  if (entrySize < MINIDUMP_MEMORY_INFO.sizeof)
    throw damagedAt(fields.offset + BigInt(SizeOfEntry), 'its entries are too small');
  // A header of 12 bytes has room for a 32-bit count only.
  const start = fields.u32(SizeOfHeader);
  const count = start >= sizeof ? fields.u64(NumberOfEntries) : BigInt(fields.u32(NumberOfEntries));
  await reader.each(streams.entries('memoryInfo', fields, start, entrySize, count).at, (at) => {
    if (fields.u32(at + MINIDUMP_MEMORY_INFO.State) !== MEM_COMMIT) return;
    const permissions = permissionsOf(fields.u32(at + MINIDUMP_MEMORY_INFO.Protect));
    labels.push({
      address: fields.u64(at + MINIDUMP_MEMORY_INFO.BaseAddress),
      size: fields.u64(at + MINIDUMP_MEMORY_INFO.RegionSize),
      permissions,
    });
  });
  return labels;
}
