import { MemspanError } from '../../errors.ts';
import { toSafeNumber } from '../../numbers.ts';
import { appendRange, totalSize, type Range } from '../../range.ts';
import { advised, remedy, type Advised } from '../../remedy.ts';
import {
  gapsWithin,
  regionsWithin,
  type ByteSource,
  type ImageDetails,
  type Region,
} from '../../source.ts';
import { gapError, rangeStream, readFilled, readWhole, type ByteStream } from '../../stream.ts';
import { elfCoreStream } from '../elf/write.ts';
import { unionOf } from '../layers.ts';
import { LIME_HEADER_SIZE, limeHeader } from '../lime.ts';
import type { ExportFormat } from '../names.ts';
import { base64Stream } from './base64.ts';
import { cArrayStream } from './c-array.ts';
import { joinParts, type ReadMemory } from './parts.ts';
import { intelHexStream, sRecordStream } from './records.ts';

export type EncodedFormat = Exclude<ExportFormat, 'raw'>;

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
export function exportStream(
  source: ByteSource,
  range: Range,
  format: EncodedFormat,
  options: ExportOptions = {},
): ByteStream {
  const { fill, advice, details } = options;
  if (format === 'base64' || format === 'c-array')
    return encodeStream(rangeStream(source, range, fill, advice), format);
  if (format === 'minidump') {
    throw new MemspanError(
      'unsupported',
      advised(
        'Only a whole process on Windows can be saved as a minidump.',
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

  const writers = {
    'elf-core': () => {
      const filled = {
        read: (address: bigint, into: Uint8Array) => read(address, into).then(() => []),
      };
      const memory = fill === undefined ? source : filled;
      return elfCoreStream({ memory, regions, zeros: source.zeros, arch: details?.arch });
    },
    lime: () => limeStream(runs, read),
    ihex: () => intelHexStream(runs, read, details?.startAddress),
    srec: () => sRecordStream(runs, read, details?.startAddress),
  } satisfies Record<typeof format, () => ByteStream>;
  const stream: ByteStream = writers[format]();
  const leftOut = regions.filter((region) => !region.readable);
  return {
    size: stream.size,
    read: stream.read,
    get gaps() {
      return unionOf([...leftOut, ...gaps, ...(stream.gaps ?? [])]);
    },
  };
}

/** The formats that have no addresses. */
export function encodeStream(bytes: ByteStream, format: 'base64' | 'c-array'): ByteStream {
  return { ...(format === 'base64' ? base64Stream(bytes) : cArrayStream(bytes)), gaps: bytes.gaps };
}

function limeStream(runs: readonly Range[], read: ReadMemory): ByteStream {
  if (runs.length === 0)
    throw new MemspanError(
      'invalid-argument',
      'A LiME file cannot be empty, and there are no bytes to save.',
    );
  const size = totalSize(runs) + BigInt(runs.length * LIME_HEADER_SIZE);
  const parts = runs.flatMap((run) => [limeHeader(run), run]);
  return { size: toSafeNumber(size, 'The size'), read: joinParts(parts.values(), read) };
}
