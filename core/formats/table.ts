/**
 * The table of formats. Detection, `--as`, `--format`, the API's schemas and the window's menus all
 * derive from it. A row loads its code on first use, to keep start-up short.
 */
import type { ByteStream } from '../memory/stream.ts';
import type { DumpReader } from './dump-reader.ts';
import type { HexTextOptions } from './hex-text-options.ts';
import type { Contents } from './image.ts';
import type { ExportRequest } from './writing.ts';

export interface Format {
  readonly label: string;
  /** Suggested for a file that is saved in it. */
  readonly extension: string;
  /** It records addresses, so it can leave out what cannot be read. */
  readonly keepsAddresses: boolean;
  /** A terminal may show it. */
  readonly isText: boolean;
  /** What its files usually hold the memory of, which suggests a compiler for structs. */
  readonly typicalOf?: 'windows' | 'firmware';
  /** How its files start, in hex, with `.` for any digit. */
  readonly signatures?: readonly string[];
  /** Matches its first two lines. Shapes only: a wrong checksum makes a damaged dump, not plain bytes. */
  readonly firstRecord?: RegExp;
  readonly read?: (reader: DumpReader, options: HexTextOptions) => Promise<Contents>;
  /** Writes memory by address. */
  readonly write?: (request: ExportRequest) => Promise<ByteStream>;
  /** Writes one run of bytes, whose size need not be known. */
  readonly encode?: (bytes: ByteStream) => Promise<ByteStream>;
  /** A whole process is saved in it, by its system's own code. */
  readonly dumpsProcess?: true;
}

/** A format with addresses is written by address, and any other is encoded from one run of bytes. */
type Row = Format &
  ({ keepsAddresses: true; encode?: never } | { keepsAddresses: false; write?: never });

const BINARY_DUMP = { keepsAddresses: true, isText: false } as const;
const FIRMWARE_TEXT = { keepsAddresses: true, isText: true, typicalOf: 'firmware' } as const;
const PLAIN_TEXT = { keepsAddresses: false, isText: true } as const;

const ROWS = {
  raw: { label: 'raw bytes', extension: 'bin', keepsAddresses: false, isText: false },
  'elf-core': {
    ...BINARY_DUMP,
    label: 'ELF core',
    extension: 'core',
    // 32 or 64 bits, then each byte order with its ET_CORE.
    signatures: ['01', '02'].flatMap((bits) => [
      `7f454c46${bits}01${'..'.repeat(10)}0400`,
      `7f454c46${bits}02${'..'.repeat(10)}0004`,
    ]),
    read: async (reader) => (await import('./elf/read.ts')).readElfCore(reader),
    write: async (request) => (await import('./elf/write.ts')).elfCoreStream(request),
    dumpsProcess: true,
  },
  minidump: {
    ...BINARY_DUMP,
    label: 'minidump',
    extension: 'dmp',
    typicalOf: 'windows',
    signatures: ['4d444d5093a7', '504d444d....a793'],
    read: async (reader) => (await import('./minidump/read.ts')).readMinidump(reader),
    dumpsProcess: true,
  },
  lime: {
    ...BINARY_DUMP,
    label: 'LiME',
    extension: 'lime',
    signatures: ['454d694c01000000', '4c694d4500000001'],
    read: async (reader) => (await import('./lime.ts')).readLime(reader),
    write: async (request) => (await import('./lime.ts')).limeStream(request),
  },
  ihex: {
    ...FIRMWARE_TEXT,
    label: 'Intel HEX',
    extension: 'hex',
    firstRecord: /^(?::[\da-f]{6}0[\da-f]{3,})+[^\S\n]*(?:$|[\n;#]|\/\/)/i,
    read: async (reader) => (await import('./text/ihex.ts')).readIntelHex(reader),
    write: async (request) => (await import('./export/records.ts')).intelHexStream(request),
  },
  srec: {
    ...FIRMWARE_TEXT,
    label: 'S-record',
    extension: 'srec',
    firstRecord: /^(?:S[0-35-9][\da-f]{8,})+[^\S\n]*(?:$|[\n;#]|\/\/)/i,
    read: async (reader) => (await import('./text/srec.ts')).readSRecords(reader),
    write: async (request) => (await import('./export/records.ts')).sRecordStream(request),
  },
  'ti-txt': {
    ...FIRMWARE_TEXT,
    label: 'TI-TXT',
    extension: 'txt',
    firstRecord: /^@[\da-f]{1,8}\n[\da-f]{2}(?:[^\S\n]+[\da-f]{2})*(?:$|\n)/i,
    read: async (reader) => (await import('./text/ti-txt.ts')).readTiTxt(reader),
  },
  'hex-text': {
    ...PLAIN_TEXT,
    label: 'hex text',
    extension: 'txt',
    read: async (reader, options) =>
      (await import('./hex-text/read.ts')).readHexText(reader, options),
  },
  'c-array': {
    ...PLAIN_TEXT,
    label: 'C array',
    extension: 'c',
    encode: async (bytes) => (await import('./export/c-array.ts')).cArrayStream(bytes),
  },
  base64: {
    ...PLAIN_TEXT,
    label: 'base64',
    extension: 'b64',
    encode: async (bytes) => (await import('./export/base64.ts')).base64Stream(bytes),
  },
} satisfies Record<string, Row>;

type FormatName = keyof typeof ROWS;
type FormatWith<Key extends keyof Format> = {
  [Name in FormatName]: Key & keyof (typeof ROWS)[Name] extends never ? never : Name;
}[FormatName];

export const FORMATS: Record<FormatName, Format> = ROWS;

export function formatsWith<Key extends keyof Format>(...keys: Key[]): FormatWith<Key>[] {
  const names = Object.keys(ROWS) as FormatWith<Key>[];
  return names.filter((name) => keys.some((key) => key in ROWS[name]));
}

/** The row for a source's `format`. A process has none, and nor has a later agent's new format. */
export function formatNamed(name: string): Format | undefined {
  return Object.hasOwn(FORMATS, name) ? FORMATS[name as FormatName] : undefined;
}

/** The formats that are decoded into memory at addresses of their own. */
export type DumpFormat = FormatWith<'read'>;
export type SourceFormat = 'raw' | DumpFormat;
export type ProcessDumpFormat = FormatWith<'dumpsProcess'>;
export type ExportFormat = 'raw' | FormatWith<'write' | 'encode' | 'dumpsProcess'>;

export const SOURCE_FORMATS: readonly SourceFormat[] = ['raw', ...formatsWith('read')];
export const EXPORT_FORMATS: readonly ExportFormat[] = [
  'raw',
  ...formatsWith('write', 'encode', 'dumpsProcess'),
];

/** Only a whole process can be saved in it. */
export function needsProcess(name: ExportFormat): boolean {
  return FORMATS[name].dumpsProcess === true && !FORMATS[name].write;
}

/** How to read a source's bytes. */
export interface FormatOptions extends HexTextOptions {
  /** Default: a file's content tells, and other sources are raw. */
  as?: SourceFormat;
}

/** The `as` of commands that take a file as its own bytes unless they are told to decode it. */
export function formatUnlessDecoded(options: {
  as?: SourceFormat;
  decode?: boolean;
}): SourceFormat | undefined {
  return options.as ?? (options.decode ? undefined : 'raw');
}
