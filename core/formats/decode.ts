import { listed } from '../remedy.ts';
import type { ByteSource, ImageDetails } from '../source.ts';
import type { HexTextOptions } from './hex-text/options.ts';
import { buildMemory } from './image.ts';
import { FORMATS, type DumpFormat } from './names.ts';
import { Reading } from './reading.ts';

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
  const reading = new Reading(file, options.signal);
  const contents = await FORMATS[format].read!(reading, options);
  const memory = await buildMemory(contents, reading);
  if (!memory.regions.some((region) => region.readable)) reading.warn('It holds no memory.');
  const { arch, faultAddress, startAddress, modules = [], threads = [], hexText } = contents;
  return {
    memory,
    details: {
      arch,
      faultAddress,
      startAddress,
      modules,
      threads,
      ...listed('warnings', reading.warnings),
      ...(hexText && { hexText }),
    },
  };
}
