import type { Range } from '../range.ts';

const MATCH_BYTES = 16;

/** Matches as two little-endian 64-bit words each, since bytes cross to a window far faster. */
export function packMatches(matches: readonly Range[]): Uint8Array {
  const view = new DataView(new ArrayBuffer(matches.length * MATCH_BYTES));
  matches.forEach(({ address, size }, index) => {
    view.setBigUint64(index * MATCH_BYTES, address, true);
    view.setBigUint64(index * MATCH_BYTES + 8, size, true);
  });
  return new Uint8Array(view.buffer);
}

function countMatches(packed: Uint8Array): number {
  return packed.length / MATCH_BYTES;
}

export function unpackMatches(packed: Uint8Array): Range[] {
  const view = new DataView(packed.buffer, packed.byteOffset, packed.length);
  return Array.from({ length: countMatches(packed) }, (_, index) => ({
    address: view.getBigUint64(index * MATCH_BYTES, true),
    size: view.getBigUint64(index * MATCH_BYTES + 8, true),
  }));
}
