import { expect } from 'vitest';
import { bytesSource } from '../../../core/memory/source.ts';
import { compare } from '../../../core/verify/compare.ts';
import { NODE_TOOLS } from '../../../engine/verify/tools.ts';

export function sideOf(bytes: Uint8Array) {
  return { source: bytesSource(bytes), range: { address: 0n, size: BigInt(bytes.length) } };
}

/** Compares, and checks against the bytes themselves that all outside the ranges is equal. */
export async function compareBytes(expected: Buffer, actual: Buffer, maxRanges = 1000) {
  const result = await compare(sideOf(expected), sideOf(actual), { tools: NODE_TOOLS, maxRanges });
  expect(result.identical).toBe(expected.equals(actual));
  expect(result.ranges.length > 0).toBe(!result.identical);
  let [e, a] = [0, 0];
  const wrong = result.ranges.findIndex((range) => {
    const [start, actualStart] = [Number(range.address), Number(range.actualAddress)];
    const same =
      start >= e &&
      actualStart >= a &&
      expected.subarray(e, start).equals(actual.subarray(a, actualStart));
    [e, a] = [start + Number(range.expectedSize), actualStart + Number(range.actualSize)];
    return !same || e > expected.length || a > actual.length;
  });
  expect(wrong).toBe(-1);
  expect(expected.subarray(e).equals(actual.subarray(a))).toBe(true);
  const places = result.ranges.map((range) =>
    [range.address, range.expectedSize, range.actualSize].map(Number),
  );
  return { ...result, kind: result.diagnosis?.kind, message: result.diagnosis?.message, places };
}

export const join = (...parts: (Uint8Array | number[])[]) =>
  Buffer.concat(parts.map((part) => Buffer.from(part)));

export function spliced(
  bytes: Buffer,
  at: number,
  removed: number,
  added: Uint8Array | number[] = [],
) {
  return join(bytes.subarray(0, at), added, bytes.subarray(at + removed));
}

export function replaced(bytes: Buffer, from: string | RegExp, to: string) {
  return Buffer.from(bytes.toString('latin1').replaceAll(from, to), 'latin1');
}

export function pieces(bytes: Buffer, size: number) {
  return Array.from({ length: Math.ceil(bytes.length / size) }, (_, index) =>
    bytes.subarray(index * size, (index + 1) * size),
  );
}
