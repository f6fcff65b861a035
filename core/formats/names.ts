import type { HexTextOptions } from './hex-text/options.ts';

/** What a source can be read as. */
export const SOURCE_FORMATS = [
  'raw',
  'elf-core',
  'minidump',
  'lime',
  'ihex',
  'srec',
  'ti-txt',
  'hex-text',
] as const;

export type SourceFormat = (typeof SOURCE_FORMATS)[number];

/** How to read a source's bytes. */
export interface FormatOptions extends HexTextOptions {
  /** Default: a file's content tells, and other sources are raw. */
  as?: SourceFormat;
}

/** The formats that hold memory at addresses of their own. */
export type DumpFormat = Exclude<SourceFormat, 'raw'>;

/** What a save can write. Only a whole process on Windows can become a `minidump`. */
export const EXPORT_FORMATS = [
  'raw',
  'elf-core',
  'minidump',
  'lime',
  'ihex',
  'srec',
  'c-array',
  'base64',
] as const;

export type ExportFormat = (typeof EXPORT_FORMATS)[number];

export const TEXT_EXPORTS: readonly ExportFormat[] = ['ihex', 'srec', 'c-array', 'base64'];

export const FORMAT_LABELS: Record<SourceFormat | ExportFormat, string> = {
  raw: 'raw bytes',
  'elf-core': 'ELF core',
  minidump: 'minidump',
  lime: 'LiME',
  ihex: 'Intel HEX',
  srec: 'S-record',
  'ti-txt': 'TI-TXT',
  'hex-text': 'hex text',
  'c-array': 'C array',
  base64: 'base64',
};

/** The `as` of commands that take a file as its own bytes unless they are told to decode it. */
export function formatUnlessDecoded(options: {
  as?: SourceFormat;
  decode?: boolean;
}): SourceFormat | undefined {
  return options.as ?? (options.decode ? undefined : 'raw');
}
