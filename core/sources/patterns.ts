import { MemspanError } from '../errors.ts';
import { parseNumber, toSafeNumber } from '../numbers.ts';

export const PATTERN_KINDS = ['counter', 'zero', 'random', 'frame'] as const;

/** The width of a `frame` whose size is given in bytes. */
const FRAME_WIDTH = 512;

export type Pattern =
  | { kind: 'counter' | 'zero'; size: number }
  | { kind: 'random'; size: number; seed: bigint }
  | { kind: 'frame'; size: number; width: number };

/** Reads `KIND:SIZE`, `random:SIZE:SEED` or `frame:WIDTHxHEIGHT`. */
export function parsePattern(text: string): Pattern {
  const [name = '', sizeText, seed, ...extra] = text.toLowerCase().split(':');
  const kind = PATTERN_KINDS.find((candidate) => candidate === name);
  if (!kind || !sizeText || extra.length > 0 || (seed !== undefined && kind !== 'random')) {
    throw new MemspanError(
      'invalid-argument',
      `"pattern:${text}" is not a pattern. Write pattern:KIND:SIZE, such as pattern:counter:1M; ` +
        `the kinds are ${PATTERN_KINDS.join(', ')}.`,
    );
  }
  const shape = kind === 'frame' ? /^([1-9]\d*)x([1-9]\d*)$/.exec(sizeText) : null;
  const bytes = shape ? BigInt(shape[1]!) * BigInt(shape[2]!) * 2n : parseNumber(sizeText);
  const size = toSafeNumber(bytes, 'The size of a pattern');
  if (kind === 'frame') return { kind, size, width: shape ? Number(shape[1]) : FRAME_WIDTH };
  if (kind === 'random') return { kind, size, seed: parseNumber(seed ?? '0') };
  return { kind, size };
}

/** Little-endian words `first`, `first + 1`, and so on. */
export function fillCounter(words: DataView, first: number): void {
  for (let index = 0, count = words.byteLength >>> 2; index < count; index++) {
    words.setUint32(index * 4, first + index, true);
  }
}

/** Little-endian 16-bit pixels with 12 bits in use: a grid, a disc and a ramp, from pixel `first`. */
export function fillFrame(pixels: DataView, first: number, width: number, height: number): void {
  const radius = Math.min(width, height) * 0.4;
  let x = first % width;
  let y = Math.floor(first / width);
  for (let index = 0, count = pixels.byteLength >>> 1; index < count; index++) {
    const distance = ((x - width / 2) ** 2 + (y - height / 2) ** 2) / radius ** 2;
    const ramp = 200 + (x / width) * 1000 + (y / height) * 400;
    const grid = x % 64 === 0 || y % 64 === 0 ? 500 : 0;
    pixels.setUint16(index * 2, distance < 1 ? 4095 - distance * 1900 : ramp + grid, true);
    if (++x === width) [x, y] = [0, y + 1];
  }
}

/** The buffers that the first screen offers. */
export const SAMPLE_BUFFERS = [
  { spec: 'pattern:counter:64M', label: 'Counter', hint: '64 MiB of 32-bit words 0, 1, 2, …' },
  { spec: 'pattern:frame:1024x768', label: 'Camera frame', hint: '1024 × 768 pixels of 16 bits' },
  { spec: 'pattern:random:16M', label: 'Random', hint: '16 MiB, the same every time' },
] as const;
