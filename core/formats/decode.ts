import type { ByteSource, ImageDetails } from '../source.ts';
import type { HexTextOptions } from './hex-text/options.ts';
import { buildMemory, type Contents } from './image.ts';
import type { DumpFormat } from './names.ts';
import { Reading } from './reading.ts';

export interface Dump {
  readonly details: ImageDetails;
  /** Reads the file on demand, so that must stay open. */
  readonly memory: ByteSource;
}

type Reader = (reading: Reading, options: HexTextOptions) => Promise<Contents>;

const READERS: Record<DumpFormat, Reader> = {
  'elf-core': async (reading) => (await import('./elf/read.ts')).readElfCore(reading),
  minidump: async (reading) => (await import('./minidump/read.ts')).readMinidump(reading),
  lime: async (reading) => (await import('./lime.ts')).readLime(reading),
  ihex: async (reading) => (await import('./text/ihex.ts')).readIntelHex(reading),
  srec: async (reading) => (await import('./text/srec.ts')).readSRecords(reading),
  'ti-txt': async (reading) => (await import('./text/ti-txt.ts')).readTiTxt(reading),
  'hex-text': async (reading, options) =>
    (await import('./hex-text/read.ts')).readHexText(reading, options),
};

/**
 * The memory in a dump, whose file is one run of bytes from address 0. Rejects with `damaged`,
 * naming the place, or with `too-large`.
 */
export async function decodeDump(
  file: ByteSource,
  format: DumpFormat,
  options: HexTextOptions & { signal?: AbortSignal } = {},
): Promise<Dump> {
  const reading = new Reading(file, options.signal);
  const contents = await READERS[format](reading, options);
  const memory = await buildMemory(contents, reading);
  if (!memory.regions.some((region) => region.readable)) reading.warn('It holds no memory.');
  const { arch, faultAddress, startAddress, modules = [], threads = [], hexText } = contents;
  const { warnings } = reading;
  return {
    memory,
    details: {
      arch,
      faultAddress,
      startAddress,
      modules,
      threads,
      warnings,
      ...(hexText && { hexText }),
    },
  };
}
