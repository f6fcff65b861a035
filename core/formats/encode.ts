import { MemspanError } from '../errors.ts';
import { appendRange, type Range } from '../memory/range.ts';
import { gapsWithin, regionsWithin, type ByteSource, type Region } from '../memory/source.ts';
import { gapError, rangeStream, readFilled, readWhole, type ByteStream } from '../memory/stream.ts';
import { advised, remedy, type Advised } from '../remedy.ts';
import type { ImageDetails } from './details.ts';
import { unionOf } from './layers.ts';
import { FORMATS, type ExportFormat } from './table.ts';
import type { ReadMemory } from './writing.ts';

export interface ExportOptions {
  /** Stands in for unreadable bytes, which makes the range one run. */
  readonly fill?: number;
  /** How the error about a gap ends, in a format that has no addresses. */
  readonly advice?: Advised;
  readonly details?: ImageDetails;
}

const LATE_GAP_ADVICE = advised(
  '',
  remedy('choose a range without it'),
  remedy('use {fill}', { fill: null }),
  remedy('use {format}', { format: 'elf-core' }),
);

/**
 * A range of a source in a format, of exact size. Formats that keep addresses leave out what is
 * known to be unreadable; `gaps` lists the regions that were left out, and what was filled.
 */
export async function exportStream(
  source: ByteSource,
  range: Range,
  format: ExportFormat,
  options: ExportOptions = {},
): Promise<ByteStream> {
  const { fill, advice, details } = options;
  const { keepsAddresses, write, label } = FORMATS[format];
  if (!keepsAddresses) return encodeStream(rangeStream(source, range, fill, advice), format);
  if (!write) {
    throw new MemspanError(
      'unsupported',
      advised(
        `Only a whole process on Windows can be saved as a ${label}.`,
        remedy('use {format}', { format: 'elf-core' }),
      ),
    );
  }
  const isFilled = fill !== undefined && gapsWithin(source.regions, range).length > 0;
  const regions: Region[] = isFilled
    ? [{ ...range, readable: true }]
    : regionsWithin(source.regions, range);
  const runs: Range[] = [];
  for (const region of regions) if (region.readable) appendRange(runs, region);
  if (runs.length === 0 && range.size > 0n)
    throw gapError(range, advised('There is nothing else in the range to save.'));
  const gaps: Range[] = [];
  const read: ReadMemory = (address, into) =>
    fill === undefined
      ? readWhole(source, address, into, LATE_GAP_ADVICE)
      : readFilled(source, address, into, fill, gaps);
  const filled: Pick<ByteSource, 'read'> = { read: (at, into) => read(at, into).then(() => []) };
  const memory = fill === undefined ? source : filled;
  const stream = await write({ ...details, regions, runs, zeros: source.zeros, read, memory });
  const leftOut = regions.filter((region) => !region.readable);
  return {
    size: stream.size,
    read: stream.read,
    get gaps() {
      return unionOf([...leftOut, ...gaps, ...(stream.gaps ?? [])]);
    },
  };
}

/** In a format that has no addresses. */
export async function encodeStream(bytes: ByteStream, format: ExportFormat): Promise<ByteStream> {
  const { encode } = FORMATS[format];
  return encode ? { ...(await encode(bytes)), gaps: bytes.gaps } : bytes;
}
