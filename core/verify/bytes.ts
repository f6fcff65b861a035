/** Native routines such as `memcmp`, which the caller supplies because core/ cannot load them. */
export interface ByteTools {
  /** A buffer that is quick to read into. */
  allocate(size: number): Uint8Array;
  equal(x: Uint8Array, xStart: number, y: Uint8Array, yStart: number, count: number): boolean;
  /** The first index of `needle`, or -1. */
  indexOf(bytes: Uint8Array, needle: Uint8Array): number;
}

/** Up to here, a plain loop costs less than a call to the platform. */
export const SHORT_RUN = 32;

/** After kilobytes that differ, it takes this many equal bytes in a row to end the difference. */
export const LONG_RUN = 64;

export function wordsOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The first index from `from` on at which the two differ, or the shorter one's length. */
export function mismatch(tools: ByteTools, x: Uint8Array, y: Uint8Array, from = 0): number {
  const end = Math.min(x.length, y.length);
  let at = from;
  let step = 8 * SHORT_RUN;
  // A galloping search: steps grow while they match, so a near difference is cheap, and then bisect.
  for (; at < end; step *= 8) {
    step = Math.min(step, end - at);
    if (!tools.equal(x, at, y, at, step)) break;
    at += step;
  }
  while (at < end && step > 4 * SHORT_RUN) {
    const half = step >>> 1;
    const same = tools.equal(x, at, y, at, half);
    if (same) at += half;
    step = same ? step - half : half;
  }
  while (at < end && x[at] === y[at]) at++;
  return at;
}

/** How many bytes at the ends of the two are equal. */
export function commonEnd(tools: ByteTools, x: Uint8Array, y: Uint8Array): number {
  const most = Math.min(x.length, y.length);
  if (tools.equal(x, x.length - most, y, y.length - most, most)) return most;
  let count = 0;
  while (x[x.length - 1 - count] === y[y.length - 1 - count]) count++;
  return count;
}

/** Where, from `from` on, `run` (at least 4) bytes in a row are equal in the two; or -1. */
export function findEqualRun(x: Uint8Array, y: Uint8Array, from: number, run: number): number {
  const end = Math.min(x.length, y.length);
  const xWords = wordsOf(x);
  const yWords = wordsOf(y);
  // With steps of `run - 3`, any run of that length contains a whole tested word.
  for (let at = from; at + 4 <= end; at += run - 3) {
    if (xWords.getInt32(at, true) !== yWords.getInt32(at, true)) continue;
    let start = at;
    while (start > from && x[start - 1] === y[start - 1]) start--;
    let stop = at + 4;
    while (stop < end && stop - start < run && x[stop] === y[stop]) stop++;
    if (stop - start >= run) return start;
  }
  return -1;
}

/** How many bytes at the start have this value. */
export function leadingRun(tools: ByteTools, bytes: Uint8Array, value: number): number {
  return bytes[0] === value ? 1 + mismatch(tools, bytes, bytes.subarray(1)) : 0;
}

export function hexByte(byte: number): string {
  return byte.toString(16).padStart(2, '0');
}

/** `0d 0a`. */
export function hexBytes(bytes: ArrayLike<number>): string {
  return Array.from(bytes, hexByte).join(' ');
}
