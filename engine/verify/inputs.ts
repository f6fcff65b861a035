import { hexTextOptionsOf, type HexTextOptions } from '../../core/formats/hex-text-options.ts';
import { formatUnlessDecoded, type SourceFormat } from '../../core/formats/table.ts';
import { wholeNumber, type RangeRequest } from '../../core/memory/source.ts';
import type { JobControl } from '../../core/progress.ts';
import { openInput, type SourceLike } from '../open/open.ts';
import { sliceStream, spool } from '../sources/sequential.ts';
import { Source, type OpenSourceOptions } from '../sources/source.ts';

/** What comparing and hashing share. */
export interface ReadOptions extends RangeRequest, HexTextOptions, JobControl {
  /** Read a dump that is given by name by its memory addresses. Default: as the file's own bytes. */
  decode?: boolean;
  /** Decode it as this format. */
  as?: SourceFormat;
  /** @internal Awaited for each source before it is read. */
  onOpened?(source: Source): Promise<void>;
}

export function openingOptions(options: ReadOptions): OpenSourceOptions {
  const { at, size, signal } = options;
  return { as: formatUnlessDecoded(options), ...hexTextOptionsOf(options), at, size, signal };
}

/**
 * Opens a source for reading by address. Of a pipe or a device it spools only what the range needs,
 * so that may be endless.
 */
export async function openSide(input: SourceLike, options: ReadOptions): Promise<Source> {
  const opened = await openInput(input, openingOptions(options));
  if (opened instanceof Source) return opened;
  try {
    const { at = 0, size, signal } = options;
    const end =
      size === undefined ? undefined : wholeNumber(at, 'address') + wholeNumber(size, 'size');
    const stream = sliceStream(opened.stream, { size: end });
    return new Source({ name: opened.name, bytes: await spool({ ...opened, stream }, signal) });
  } finally {
    await opened.close();
  }
}
