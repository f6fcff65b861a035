import { KiB } from '../../units.ts';
import { wordsOf } from '../bytes.ts';
import type { Pair } from '../pair.ts';

/** Applies a fault to one chunk after another. The result is valid until the next call. */
export type Transform = (chunk: Uint8Array, last: boolean) => Uint8Array;

const FIRST_CHUNK = 256;
const LARGEST_CHUNK = 64 * KiB;

interface Extent {
  /** Where the expected bytes begin and end. Default: all of them. */
  from?: number;
  to?: number;
  /** Where the actual bytes begin. */
  actualFrom?: number;
}

/** Whether the fault gives exactly the actual bytes. Chunk sizes but the last are multiples of 8. */
export async function produces(
  { expected, actual }: Pair,
  transform: Transform,
  { from = 0, to = expected.size, actualFrom = 0 }: Extent = {},
): Promise<boolean> {
  let matched = actualFrom;
  // Most faults are ruled out within a few bytes.
  for (let at = from, size = FIRST_CHUNK; at < to; size = Math.min(size * 4, LARGEST_CHUNK)) {
    const view = await expected.view(at, Math.min(size, to - at));
    const last = at + view.length === to;
    const chunk = last ? view : view.subarray(0, view.length & ~7);
    at += chunk.length;
    const made = transform(chunk, last);
    for (let done = 0; done < made.length;) {
      const found = await actual.view(matched, made.length - done);
      if (found.length === 0 || !actual.tools.equal(made, done, found, 0, found.length))
        return false;
      done += found.length;
      matched += found.length;
    }
  }
  return matched === actual.size;
}

export function chain(first: Transform, second: Transform): Transform {
  return (chunk, last) => second(first(chunk, last), last);
}

/** A transform that writes at most `factor` bytes for each, and a few more, and returns their count. */
export function writing(
  factor: number,
  fill: (chunk: Uint8Array, out: Uint8Array, last: boolean) => number,
): Transform {
  let out = new Uint8Array(0);
  return (chunk, last) => {
    const room = (chunk.length + 8) * factor;
    if (out.length < room) out = new Uint8Array(room);
    return out.subarray(0, fill(chunk, out, last));
  };
}

/** Replaces each byte by up to three. */
export function substituting(replacementOf: (byte: number) => ArrayLike<number>): Transform {
  // Each entry has the replacement in its low bytes, and its length in the top one.
  const table = new Int32Array(256);
  for (let byte = 0; byte < 256; byte++) {
    const bytes = Array.from(replacementOf(byte));
    table[byte] = bytes.reduce(
      (entry, each, index) => entry | (each << (8 * index)),
      bytes.length << 24,
    );
  }
  return writing(3, (chunk, out) => substitute(chunk, wordsOf(out), table));
}

/** It has no branch on the data, which in binary data could not be predicted. */
function substitute(chunk: Uint8Array, out: DataView, table: Int32Array): number {
  const put = (count: number, byte: number): number => {
    const entry = table[byte & 0xff]!;
    out.setInt32(count, entry, true);
    return count + (entry >>> 24);
  };
  const [words, size] = [wordsOf(chunk), chunk.length];
  let count = 0;
  let index = 0;
  for (; index + 4 <= size; index += 4) {
    const word = words.getInt32(index, true);
    count = put(put(put(put(count, word), word >>> 8), word >>> 16), word >>> 24);
  }
  while (index < size) count = put(count, chunk[index++]!);
  return count;
}
