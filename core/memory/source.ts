import { MemspanError } from '../errors.ts';
import { formatAddress } from '../numbers.ts';
import { formatSize } from '../units.ts';
import {
  appendRange,
  firstEndingAfter,
  formatRange,
  intersect,
  rangeBetween,
  rangeEnd,
  type Range,
} from './range.ts';
import { findRegion } from './region-names.ts';

export interface Region extends Range {
  /** False for memory that is named but cannot be had, such as pages that a dump left out. */
  readonly readable: boolean;
  /** As in `r-x`, perhaps followed by `p` (private) or `s` (shared). */
  readonly permissions?: string;
  readonly name?: string;
}

/** Bytes spread over a 64-bit address space. */
export interface ByteSource {
  /** Sorted by address, disjoint, none empty. */
  readonly regions: readonly Region[];
  /** Sorted parts of readable regions that are known to be zero without being read. */
  readonly zeros?: readonly Range[];
  /**
   * Fills `into` from `address` on, and resolves to the sorted ranges that could not be read. What
   * `into` holds in those is unspecified: unreadable is never zero. Rejects only when the source
   * itself fails. Reads may overlap in time, and `into` may be shared memory.
   */
  read(address: bigint, into: Uint8Array): Promise<Range[]>;
  /**
   * How many bytes at the start of a readable range are zero now, as far as that can be told without
   * reading them: a hole in a file, or memory that was never touched. It may say too few.
   */
  countZeros?(range: Range): Promise<bigint>;
}

/** The regions of a source that is one run of bytes from address 0. */
export function flatRegions(size: bigint): Region[] {
  return size > 0n ? [{ address: 0n, size, readable: true }] : [];
}

/** From the first region's start to the last one's end. */
export function extentOf(regions: readonly Range[]): Range {
  const first = regions[0];
  const last = regions.at(-1);
  return first && last ? rangeBetween(first.address, rangeEnd(last)) : { address: 0n, size: 0n };
}

/** The regions that meet `range`, cut to it. */
export function regionsWithin<R extends Range>(regions: readonly R[], range: Range): R[] {
  const found: R[] = [];
  for (let index = firstEndingAfter(regions, range.address); index < regions.length; index++) {
    const region = regions[index]!;
    const shared = intersect(region, range);
    if (!shared) break;
    found.push({ ...region, ...shared });
  }
  return found;
}

/** The parts of `range` that no readable region covers. */
export function gapsWithin(regions: readonly Region[], range: Range): Range[] {
  const gaps: Range[] = [];
  let covered = range.address;
  for (const region of regionsWithin(regions, range)) {
    if (!region.readable) continue;
    appendRange(gaps, rangeBetween(covered, region.address));
    covered = rangeEnd(region);
  }
  appendRange(gaps, rangeBetween(covered, rangeEnd(range)));
  return gaps;
}

/**
 * Implements `ByteSource.read` region by region. `readPart` fills a part that lies within one
 * readable region, and resolves to what it could not read of that.
 */
export async function readByRegion<R extends Region>(
  regions: readonly R[],
  address: bigint,
  into: Uint8Array,
  readPart: (region: R, address: bigint, into: Uint8Array) => Promise<readonly Range[]>,
): Promise<Range[]> {
  const wanted = { address, size: BigInt(into.length) };
  const gaps: Range[] = [];
  let covered = address;
  for (let index = firstEndingAfter(regions, address); index < regions.length; index++) {
    const region = regions[index]!;
    const part = intersect(region, wanted);
    if (!part) break;
    if (!region.readable) continue;
    appendRange(gaps, rangeBetween(covered, part.address));
    const start = Number(part.address - address);
    const target = into.subarray(start, start + Number(part.size));
    for (const gap of await readPart(region, part.address, target)) appendRange(gaps, gap);
    covered = rangeEnd(part);
  }
  appendRange(gaps, rangeBetween(covered, rangeEnd(wanted)));
  return gaps;
}

/** A source over bytes that JavaScript holds. */
export function bytesSource(bytes: Uint8Array): ByteSource {
  const regions = flatRegions(BigInt(bytes.length));
  return {
    regions,
    read: (address, into) =>
      readByRegion(regions, address, into, async (_region, start, part) => {
        part.set(bytes.subarray(Number(start), Number(start) + part.length));
        return [];
      }),
  };
}

/** A range as users give it. With nothing set, it is the whole source. */
export interface RangeRequest {
  at?: bigint | number;
  size?: bigint | number;
  /** A region's name, or an address in it. `at` and `size` then select within that region. */
  region?: string;
}

/** Fills in what the request leaves out. A range that passes either end is an error. */
export function resolveRange(regions: readonly Region[], request: RangeRequest): Range {
  const { region } = request;
  const at = request.at === undefined ? undefined : wholeNumber(request.at, 'address');
  const extent = region === undefined ? extentOf(regions) : findRegion(regions, region, at);
  const address = at ?? extent.address;
  const size = request.size === undefined ? undefined : wholeNumber(request.size, 'size');
  if (address < extent.address || address + (size ?? 0n) > rangeEnd(extent)) {
    throw outOfRange(address, size, extent, region === undefined ? 'source' : 'region');
  }
  return { address, size: size ?? rangeEnd(extent) - address };
}

export function wholeNumber(value: bigint | number, what: string): bigint {
  if (value >= 0 && (typeof value === 'bigint' || Number.isSafeInteger(value)))
    return BigInt(value);
  throw new MemspanError('invalid-argument', `The ${what} must be a whole number, not ${value}.`);
}

export function outOfRange(
  address: bigint,
  size: bigint | undefined,
  extent: Range,
  what = 'source',
): MemspanError {
  const asked = `${size === undefined ? 'from' : `of ${formatSize(size)} at`} ${formatAddress(address)}`;
  const problem = address < extent.address ? 'starts before the start' : 'passes the end';
  return new MemspanError(
    'out-of-range',
    `The range ${asked} ${problem} of the ${what}, which spans ${formatSize(extent.size)}, ` +
      `${formatRange(extent)}.`,
  );
}

/** From the start of a range to its first gap. All of it, if that start cannot be read. */
export function untilGap(regions: readonly Region[], range: Range): Range {
  const [run] = readableRuns(regions, range);
  return run?.address === range.address ? run : range;
}

/** The readable parts of a range, or of the whole source, with regions that touch joined into one. */
export function readableRuns(regions: readonly Region[], range = extentOf(regions)): Range[] {
  const runs: Range[] = [];
  for (const region of regionsWithin(regions, range)) {
    if (region.readable) appendRange(runs, region);
  }
  return runs;
}
