import { MiB } from '../units.ts';
import { PIXELS, type PixelFormat, type Samples } from './layout.ts';
import { samplesOf, unpack } from './samples.ts';

/** How much of a frame's start `suggestWidths` can use. */
export const WIDTH_SAMPLE = MiB;

const NARROWEST = 16;
const WIDEST = 8192;
const SUGGESTIONS = 4;
/** Pairs of samples compared for every distance, and for the few distances that stand out. */
const FEW_PAIRS = 400;
const MANY_PAIRS = 8000;
/** A distance stands out if samples that far apart differ by less than this share of the usual. */
const STANDS_OUT = 0.8;

const COMMON_SHAPES = [
  [1, 1],
  [4, 3],
  [16, 9],
  [5, 4],
  [3, 2],
  [16, 10],
  [2, 1],
] as const;

export interface WidthSuggestion {
  readonly width: number;
  readonly stride: number;
}

/**
 * Likely widths, best first: the distances at which samples are most similar (a pixel resembles
 * the one below it), and then the widths that make a common shape of exactly `size` bytes.
 */
export function suggestWidths(
  pixel: PixelFormat,
  start: Uint8Array,
  size: bigint,
): WidthSuggestion[] {
  const shape = PIXELS[pixel];
  const whole = start.subarray(0, start.length - (start.length % shape.size));
  // Rows of three samples a pixel are often padded by part of a pixel, so every sample is a step.
  const steps = shape.packing === 'interleaved' && shape.channels === 3 ? 3 : 1;
  const values = steps === 3 ? samplesOf(pixel, whole, unpack) : brightness(pixel, whole);
  const mayBeFloats = values.BYTES_PER_ELEMENT > 2;
  if (mayBeFloats) {
    for (let at = 0; at < values.length; at++) if (!Number.isFinite(values[at])) values[at] = 0;
  }
  const similar = similarDistances(values, steps).map(
    (distance) => (distance * shape.size) / steps,
  );
  const exact = COMMON_SHAPES.flatMap(([across, down]) => {
    const width = Math.sqrt((Number(size) / shape.size / down) * across);
    const fits = Number.isInteger(width) && Number.isInteger((width * down) / across);
    return fits && width > 1 && width <= WIDEST * 2 ? [width * shape.size] : [];
  });
  return [...new Set([...similar.slice(0, SUGGESTIONS - 1), ...exact])]
    .slice(0, SUGGESTIONS)
    .map((stride) => ({ width: Math.floor(stride / shape.size), stride }));
}

/** Green stands in for the brightness of a colour. */
function brightness(pixel: PixelFormat, bytes: Uint8Array): Samples {
  const { channels } = PIXELS[pixel];
  const samples = samplesOf(pixel, bytes);
  return channels === 1 ? samples : samples.filter((_, index) => index % channels === 1);
}

function similarDistances(values: Samples, perPixel: number): number[] {
  const narrowest = NARROWEST * perPixel;
  const widest = Math.min(WIDEST * perPixel, Math.floor(values.length / 3));
  if (widest <= narrowest) return [];
  const near = 8 * perPixel;
  const rough = differences(values, 0, widest + near, FEW_PAIRS);
  const usual = rough.toSorted()[rough.length >> 1]!;
  const dips: number[] = [];
  for (let distance = narrowest; distance <= widest; distance++) {
    const own = rough[distance]!;
    const lowest = (other: number, index: number): boolean =>
      index < near ? other > own : other >= own;
    if (own >= usual * STANDS_OUT) continue;
    if (rough.subarray(distance - near, distance + near).every(lowest)) dips.push(distance);
  }
  const refined = dips
    .sort((a, b) => rough[a]! - rough[b]!)
    .slice(0, 12)
    .map((dip) => {
      const around = differences(values, dip - near, dip + near, MANY_PAIRS);
      const difference = Math.min(...around);
      return { distance: dip - near + around.indexOf(difference), difference };
    })
    .sort((a, b) => a.difference - b.difference || a.distance - b.distance);
  // A multiple of the true width also gives similar samples.
  const isMultiple = (dip: (typeof refined)[number]): boolean =>
    refined.some(({ distance, difference }) => {
      const rows = Math.round(dip.distance / distance);
      const close = Math.abs(dip.distance - rows * distance) <= near;
      return rows > 1 && close && difference <= dip.difference * 1.2;
    });
  return refined.filter((dip) => !isMultiple(dip)).map(({ distance }) => distance);
}

/** For each distance from `least` to `most`, how much samples that far apart differ on average. */
function differences(values: Samples, least: number, most: number, pairs: number): Float64Array {
  const sums = new Float64Array(most - least + 1);
  for (let pair = 1; pair <= pairs; pair++) {
    // Golden-ratio steps spread the positions evenly, and alias with no row width.
    const at = Math.floor(((pair * 0.618_033_988_75) % 1) * (values.length - most));
    const value = values[at]!;
    for (let index = 0; index < sums.length; index++) {
      sums[index]! += Math.abs(value - values[at + least + index]!);
    }
  }
  return sums.map((sum) => sum / pairs);
}
