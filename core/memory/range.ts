import { formatAddress, maxBigInt, minBigInt } from '../numbers.ts';

/** Half-open: from `address` up to, but not including, `address + size`. */
export interface Range {
  readonly address: bigint;
  readonly size: bigint;
}

export function rangeEnd(range: Range): bigint {
  return range.address + range.size;
}

export function rangeBetween(start: bigint, end: bigint): Range {
  return { address: start, size: end - start };
}

export function rangeContains(range: Range, address: bigint): boolean {
  return address >= range.address && address < rangeEnd(range);
}

/** What two ranges share, if anything. */
export function intersect(a: Range, b: Range): Range | undefined {
  const start = maxBigInt(a.address, b.address);
  const end = minBigInt(rangeEnd(a), rangeEnd(b));
  return start < end ? rangeBetween(start, end) : undefined;
}

/** Adds to a sorted list, growing its last range where the two touch. */
export function appendRange(sorted: Range[], next: Range): void {
  const last = sorted.at(-1);
  if (last && rangeEnd(last) >= next.address) {
    sorted[sorted.length - 1] = rangeBetween(
      last.address,
      maxBigInt(rangeEnd(last), rangeEnd(next)),
    );
  } else if (next.size > 0n) {
    sorted.push({ address: next.address, size: next.size });
  }
}

/** Index of the first of the sorted, disjoint ranges that ends after `address`, or their count. */
export function firstEndingAfter(sorted: readonly Range[], address: bigint): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (rangeEnd(sorted[middle]!) > address) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Index of the one of the sorted, disjoint ranges that holds `address`, or -1. */
export function indexContaining(sorted: readonly Range[], address: bigint): number {
  const index = firstEndingAfter(sorted, address);
  return sorted[index] && rangeContains(sorted[index], address) ? index : -1;
}

export function totalSize(ranges: readonly Range[]): bigint {
  return ranges.reduce((sum, range) => sum + range.size, 0n);
}

export function formatRange(range: Range): string {
  return `${formatAddress(range.address)} to ${formatAddress(rangeEnd(range))}`;
}
