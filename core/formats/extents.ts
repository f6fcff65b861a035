import { rangeEnd, type Range } from '../memory/range.ts';
import type { ByteSource, Region } from '../memory/source.ts';

/** A run of memory, and where its bytes are. If it is not `readable`, they are nowhere. */
export interface Extent extends Region {
  /** The place of its first byte in the store. A readable extent without one is all zeros. */
  readonly offset?: bigint;
  /** The store holds only this many bytes of it, which repeat. */
  readonly period?: number;
}

/** Fills `into` from `address` on, within one readable extent. */
export async function readExtent(
  store: ByteSource,
  extent: Extent,
  address: bigint,
  into: Uint8Array,
): Promise<Range[]> {
  const { offset, period } = extent;
  const skipped = address - extent.address;
  if (offset === undefined) {
    into.fill(0);
    return [];
  }
  if (period === undefined) {
    const gaps = await store.read(offset + skipped, into);
    return gaps.map((gap) => ({ address: gap.address - offset + extent.address, size: gap.size }));
  }
  const pattern = new Uint8Array(period * 2);
  if ((await store.read(offset, pattern.subarray(0, period))).length > 0) {
    return [{ address, size: BigInt(into.length) }];
  }
  const phase = Number(skipped % BigInt(period));
  into.set(pattern.copyWithin(period, 0).subarray(phase, phase + Math.min(period, into.length)));
  for (let filled = period; filled < into.length; filled *= 2) into.copyWithin(filled, 0, filled);
  return [];
}

/** `ByteSource.countZeros`, within one readable extent. */
export async function zerosInExtent(
  store: ByteSource,
  { address, offset, period }: Extent,
  range: Range,
): Promise<bigint> {
  if (offset === undefined) return range.size;
  if (period !== undefined || !store.countZeros) return 0n;
  return store.countZeros({ address: offset + range.address - address, size: range.size });
}

/** Whether the bytes of `next` follow those of `extent`, in memory and in the store. */
export function continues(extent: Extent, next: Extent): boolean {
  if (rangeEnd(extent) !== next.address || extent.readable !== next.readable) return false;
  if (extent.period !== undefined || next.period !== undefined) return false;
  return next.offset === (extent.offset === undefined ? undefined : extent.offset + extent.size);
}
