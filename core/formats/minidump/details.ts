import { baseName } from '../../region-names.ts';
import type { Module } from '../../source.ts';
import { Fields } from '../fields.ts';
import { checkCount, damagedAt, TABLE_LIMIT } from '../reading.ts';
import { isFaultSignal, SIGFPE, SIGILL } from '../signals.ts';
import type { Streams } from './streams.ts';

/** Those from 0x8000 on are Breakpad's own. */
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
const NARROW_ARCHITECTURES = ['x86', 'arm', 'mips', 'ppc', 'riscv32'];
const FIRST_UNIX_PLATFORM = 0x8000;
const LINUX_PLATFORMS = [0x8201, 0x8203];

const MODULE_SIZE = 108;
const MODULE_LIMIT = 65_536;
/** The longest path that Windows has, in bytes. */
const PATH_LIMIT = 65_534;

const ACCESS_VIOLATION = 0xc000_0005;
const IN_PAGE_ERROR = 0xc000_0006;
/** The codes that Breakpad and Crashpad give a dump that was asked for, with nothing wrong. */
const REQUESTED_DUMPS = [0, 0xffff_ffff, 0x0517_a7ed, 0x4350_7378];
/** `LLDB`, in an exception's flags. */
const LLDB_MARK = 0x4c4c_4442;
/** Where the program counter lies among a thread's registers. */
const PROGRAM_COUNTERS: Record<string, { at: number; word: 4 | 8 }> = {
  x86: { at: 184, word: 4 },
  x86_64: { at: 248, word: 8 },
  arm: { at: 64, word: 4 },
  arm64: { at: 264, word: 8 },
};

export const WOW64_VIEW =
  'This is a 64-bit dump of a 32-bit process. Its memory is right, but its threads have the ' +
  'registers of the WOW64 layer. In WinDbg, ".effmach x86" shows those of the program.';

export interface System {
  readonly arch: string | undefined;
  readonly platform: number;
}

export async function readSystem(streams: Streams): Promise<System | undefined> {
  const fields = await streams.get('system');
  return fields && { arch: ARCHITECTURES[fields.u16(0)], platform: fields.u32(20) };
}

export async function readModules(streams: Streams): Promise<Module[]> {
  const list = await streams.list('modules', MODULE_SIZE);
  if (!list) return [];
  const { fields } = list;
  const entries = [...list.at];
  checkCount(entries.length, 'modules', MODULE_LIMIT);
  const modules: Module[] = [];
  let characters = 0;
  for (const at of entries) {
    const name = (): Promise<string> => readString(streams, BigInt(fields.u32(at + 20)));
    const path = (await streams.reading.optional("A module's name", name)) ?? '';
    checkCount((characters += path.length) * 2, 'bytes of names', TABLE_LIMIT);
    modules.push({
      name: baseName(path),
      path,
      base: fields.u64(at),
      size: BigInt(fields.u32(at + 8)),
    });
  }
  return modules;
}

async function readString({ reading, layout }: Streams, offset: bigint): Promise<string> {
  const size = new Fields(await reading.exactly(offset, 4, 'the name'), layout).u32(0);
  if (size > PATH_LIMIT) throw damagedAt(offset, 'the name is longer than any path');
  const bytes = await reading.exactly(offset + 4n, size, 'the name');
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
  const code = fields.u32(8);
  if (REQUESTED_DUMPS.includes(code)) return undefined;
  // A code of 0 may mean only that the writer did not record it.
  if (LINUX_PLATFORMS.includes(platform) && !isFaultSignal(code, fields.u32(12) || 1, arch))
    return undefined;
  const isWindows = platform < FIRST_UNIX_PLATFORM;
  const isBadAccess = isWindows && [ACCESS_VIOLATION, IN_PAGE_ERROR].includes(code);
  if (isBadAccess && fields.u32(32) < 2) return undefined;
  const address = fields.u64(isBadAccess ? 48 : 24);
  // lldb records the program counter whatever happened, with flags of 0 or, later, its own mark.
  const isAtInstruction = LINUX_PLATFORMS.includes(platform) && [SIGILL, SIGFPE].includes(code);
  if (!isWindows && !isAtInstruction) {
    const flags = fields.u32(12);
    if (flags === LLDB_MARK) return undefined;
    if (flags === 0 && address === (await readProgramCounter(streams, fields, arch)))
      return undefined;
  }
  // A 32-bit address may have been widened with its sign.
  return NARROW_ARCHITECTURES.includes(arch ?? '') ? BigInt.asUintN(32, address) : address;
}

/** From the registers that an exception points to. */
async function readProgramCounter(
  { reading, layout }: Streams,
  exception: Fields,
  arch: string | undefined,
): Promise<bigint | undefined> {
  const place = PROGRAM_COUNTERS[arch ?? ''];
  if (!place || exception.size < 168 || exception.u32(160) < place.at + place.word)
    return undefined;
  const offset = BigInt(exception.u32(164) + place.at);
  const bytes = await reading.exactly(offset, place.word, 'the registers');
  return new Fields(bytes, { ...layout, word: place.word }).word(0);
}
