import { MemspanError } from '../errors.ts';
import { formatAddress, toSafeNumber } from '../numbers.ts';
import { advised, remedy, type Advised } from '../remedy.ts';
import { formatSize } from '../units.ts';
import { appendRange, rangeEnd, type Range } from './range.ts';
import { gapsWithin, type ByteSource } from './source.ts';

/** Bytes in order, read once: what a save writes. */
export interface ByteStream {
  /** Undefined when it is known only at the end, as for a pipe. */
  readonly size: number | undefined;
  /** Unreadable ranges that were filled in so far. */
  readonly gaps?: readonly Range[];
  /** Resolves to the count put in `into`: perhaps short, and 0 only at the end. One at a time. */
  read(into: Uint8Array): Promise<number>;
}

export const AVOID_GAPS = remedy('choose a range without gaps ({at}, {size}, {region})', {
  at: null,
  size: null,
  region: null,
});
export const FILL_GAPS = remedy('fill them ({fill})', { fill: null });

/**
 * A range of a source. Unreadable bytes are an error that ends with `advice`, unless `fill` stands
 * in for them.
 */
export function rangeStream(
  source: ByteSource,
  range: Range,
  fill?: number,
  advice = advised('Choose a range without gaps.'),
): ByteStream {
  const [knownGap] = fill === undefined ? gapsWithin(source.regions, range) : [];
  if (knownGap) throw gapError(knownGap, advice);
  const gaps: Range[] = [];
  let address = range.address;
  return {
    size: toSafeNumber(range.size, 'The size'),
    gaps,
    async read(into) {
      const count = Math.min(into.length, Number(rangeEnd(range) - address));
      if (count === 0) return 0;
      const part = into.subarray(0, count);
      if (fill === undefined) await readWhole(source, address, part, advice);
      else await readFilled(source, address, part, fill, gaps);
      address += BigInt(count);
      return count;
    },
  };
}

/** Unreadable bytes are an error that ends with `advice`. */
export async function readWhole(
  source: Pick<ByteSource, 'read'>,
  address: bigint,
  into: Uint8Array,
  advice: Advised,
): Promise<void> {
  const [gap] = await source.read(address, into);
  if (gap) throw gapError(gap, advice);
}

/** Puts `fill` in the place of unreadable bytes, and adds their ranges to `gaps`. */
export async function readFilled(
  source: Pick<ByteSource, 'read'>,
  address: bigint,
  into: Uint8Array,
  fill: number,
  gaps: Range[],
): Promise<void> {
  for (const gap of await source.read(address, into)) {
    const start = Number(gap.address - address);
    into.fill(fill, start, start + Number(gap.size));
    appendRange(gaps, gap);
  }
}

export function gapError(gap: Range, advice: Advised): MemspanError {
  const reason = `${formatSize(gap.size)} at ${formatAddress(gap.address)} cannot be read. ${advice.reason}`;
  return new MemspanError('gaps', advised(reason.trimEnd(), ...advice.remedies));
}

/** Joins pieces of any size. A piece is used up before the next is asked for, so it may be reused. */
export function piecesStream(pieces: AsyncIterable<Uint8Array>, size?: number): ByteStream {
  const iterator = pieces[Symbol.asyncIterator]();
  let rest: Uint8Array = new Uint8Array(0);
  return {
    size,
    async read(into) {
      let filled = 0;
      while (filled < into.length) {
        if (rest.length === 0) {
          const next = await iterator.next();
          if (next.done) break;
          rest = next.value;
        }
        const part = rest.subarray(0, into.length - filled);
        into.set(part, filled);
        filled += part.length;
        rest = rest.subarray(part.length);
      }
      return filled;
    },
  };
}

/** Reads until `into` is full or the stream ends, and resolves to the count. */
export async function readFully(stream: ByteStream, into: Uint8Array): Promise<number> {
  let filled = 0;
  while (filled < into.length) {
    const count = await stream.read(into.subarray(filled));
    if (count === 0) break;
    filled += count;
  }
  return filled;
}

/** Puts bytes that were already taken from `rest` back in front of it. */
export function withPrefix(prefix: Uint8Array, rest: ByteStream): Pick<ByteStream, 'read'> {
  let unread = prefix;
  return {
    async read(into) {
      if (unread.length === 0) return rest.read(into);
      const part = unread.subarray(0, into.length);
      into.set(part);
      unread = unread.subarray(part.length);
      return part.length;
    },
  };
}
