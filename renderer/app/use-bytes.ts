import { useEffect, useSyncExternalStore } from 'react';
import { LOADING, type PageCache } from './page-cache.ts';
import type { SourceTab } from './tabs.ts';

/** Renders again whenever a page arrives. */
export function usePageRevision(pages: PageCache): number {
  return useSyncExternalStore(pages.subscribe, () => pages.revision);
}

interface KnownBytes {
  /** Up to the first byte that cannot be read, or is still loading. */
  bytes: Uint8Array;
  loading: boolean;
}

/** `values` are as `PageCache.peek` gives them. */
export function knownBytes(values: Int16Array): KnownBytes {
  const unknown = values.findIndex((value) => value < 0);
  const known = unknown < 0 ? values : values.subarray(0, unknown);
  return { bytes: Uint8Array.from(known), loading: values[unknown] === LOADING };
}

/** A few bytes from the tab's page cache, so that they agree with the hex view. */
export function useKnownBytes({ pages }: SourceTab, address: bigint, size: number): KnownBytes {
  usePageRevision(pages);
  useEffect(() => pages.want([{ address, size: BigInt(size) }]), [pages, address, size]);
  return knownBytes(pages.peek(address, size).values);
}
