import { findEqualRun, commonEnd, mismatch, wordsOf, type ByteTools } from './bytes.ts';

/** This many equal bytes in a row count as the two sides being in sync. */
export const ANCHOR = 16;

/** About how many offsets of the first side go into the hash table. */
const INDEXED = 16_384;
/** How far past an unshifted match to look for a better, shifted one. */
const LOOK_PAST = 1024;

/** How many bytes to skip on each side. */
export type Skips = readonly [x: number, y: number];

/** The nearest place where two runs of bytes that differ at their starts match again. */
export function resync(tools: ByteTools, x: Uint8Array, y: Uint8Array): Skips | undefined {
  const unshifted = findEqualRun(x, y, 0, ANCHOR);
  if (unshifted < 0) return nearestMatch(tools, x, y);
  const xNear = x.subarray(0, unshifted + LOOK_PAST);
  const yNear = y.subarray(0, unshifted + LOOK_PAST);
  const shifted = nearestMatch(tools, xNear, yNear);
  return shifted && explainsMore(tools, xNear, yNear, shifted) ? shifted : [unshifted, unshifted];
}

/** Data that repeats matches itself at many shifts: a shift must do better than none. */
function explainsMore(tools: ByteTools, x: Uint8Array, y: Uint8Array, [i, j]: Skips): boolean {
  const length = mismatch(tools, x.subarray(i), y.subarray(j));
  const end = Math.min(Math.max(i, j) + length, x.length, y.length);
  let equalInPlace = 0;
  for (let at = 0; at < end; at++) if (x[at] === y[at]) equalInPlace++;
  return length > equalInPlace;
}

function nearestMatch(tools: ByteTools, x: Uint8Array, y: Uint8Array): Skips | undefined {
  if (x.length < ANCHOR) return undefined;
  const stride = Math.ceil(x.length / INDEXED);
  const shift = Math.clz32(Math.ceil(x.length / stride)) - 2;
  // Each entry is an index of `x`, plus one. Filling backwards lets the nearest win a collision.
  const table = new Int32Array(2 ** (32 - shift));
  const xWords = wordsOf(x);
  for (let i = Math.floor((x.length - ANCHOR) / stride) * stride; i >= 0; i -= stride) {
    table[hashAt(xWords, i) >>> shift] = i + 1;
  }

  const yWords = wordsOf(y);
  let best: Skips | undefined;
  let bestCost = Infinity;
  for (let j = 0; j + ANCHOR <= y.length && j < bestCost; j++) {
    const i = table[hashAt(yWords, j) >>> shift]! - 1;
    if (i < 0 || i + j >= bestCost || !sameAnchor(xWords, i, yWords, j)) continue;
    const before = commonEnd(tools, x.subarray(0, i), y.subarray(0, j));
    best = [i - before, j - before];
    bestCost = i + j - 2 * before;
  }
  return best;
}

function hashAt(words: DataView, at: number): number {
  let hash = 0;
  for (let offset = 0; offset < ANCHOR; offset += 4) {
    hash = Math.imul(hash ^ (hash >>> 15) ^ words.getInt32(at + offset, true), 0x9e3779b1);
  }
  return hash;
}

function sameAnchor(x: DataView, i: number, y: DataView, j: number): boolean {
  for (let offset = 0; offset < ANCHOR; offset += 4) {
    if (x.getInt32(i + offset, true) !== y.getInt32(j + offset, true)) return false;
  }
  return true;
}
