// A format's reader goes through the file once and lists extents: which bytes of the file lie at
// which address. image.ts sorts them and settles overlaps, and the result reads the file on demand.
// So opening a dump costs its tables, whatever the size of its memory.
import type { ByteSource } from '../memory/source.ts';
import { listed } from '../remedy.ts';
import type { ImageDetails } from './details.ts';
import { DumpReader } from './dump-reader.ts';
import type { HexTextOptions } from './hex-text-options.ts';
import { buildMemory } from './image.ts';
import { FORMATS, type DumpFormat } from './table.ts';

export interface Dump {
  readonly details: ImageDetails;
  /** Reads the file on demand, so that must stay open. */
  readonly memory: ByteSource;
}

/**
 * The memory in a dump, whose file is one run of bytes from address 0. Rejects with `damaged`,
 * naming the place, or with `too-large`.
 */
export async function decodeDump(
  file: ByteSource,
  format: DumpFormat,
  options: HexTextOptions & { signal?: AbortSignal } = {},
): Promise<Dump> {
  const reader = new DumpReader(file, options.signal);
  const contents = await FORMATS[format].read!(reader, options);
  const memory = await buildMemory(contents, reader);
  if (!memory.regions.some((region) => region.readable)) reader.warn('It holds no memory.');
  const { arch, faultAddress, startAddress, modules = [], threads = [], hexText } = contents;
  return {
    memory,
    details: {
      arch,
      faultAddress,
      startAddress,
      modules,
      threads,
      ...listed('warnings', reader.warnings),
      ...(hexText && { hexText }),
    },
  };
}
