import { PIXELS, SAMPLE_TYPES, type PixelFormat, type Samples } from './layout.ts';

export const HISTOGRAM_BINS = 256;

/** The share of samples that automatic levels may clip at each end, so that hot pixels do no harm. */
const CLIPPED = 0.001;
const SORT_LIMIT = 65_536;

/** The values that show as black and as white. */
export interface Levels {
  readonly black: number;
  readonly white: number;
}

/** Decoded pixels, with a 1 in `missing` for each that could not be read. */
export interface Picture {
  readonly pixel: PixelFormat;
  readonly samples: Samples;
  readonly missing?: Uint8Array;
}

export interface Statistics {
  readonly least: number;
  readonly most: number;
  /** Counts in equal steps from `least` to `most`. */
  readonly histogram: readonly number[];
  readonly automatic: Levels;
}

/** Whether a table can have an entry for every value of a sample. */
function isTableIndex(samples: Samples): boolean {
  return samples instanceof Uint8Array || samples instanceof Uint16Array;
}

/** Sorted values, each with how often it occurs. Alpha is left out. */
type Tally = [value: number, count: number][];

/** Sorts a subsample. Infinities and NaN are left out. */
function tallyBySorting({ pixel, samples, missing }: Picture): Tally {
  const { channels } = PIXELS[pixel];
  const finite = samples.filter(
    (value, at) => Number.isFinite(value) && at % channels < 3 && !missing?.[(at / channels) | 0],
  );
  const step = Math.floor(finite.length / SORT_LIMIT) | 1;
  const some = finite.filter((_, index) => index % step === 0).sort();
  return Array.from(some, (value) => [value, step]);
}

function tallyByCounting({ pixel, samples, missing }: Picture): Tally {
  const { channels } = PIXELS[pixel];
  const counts = new Uint32Array(2 ** (8 * samples.BYTES_PER_ELEMENT));
  const pixels = samples.length / channels;
  for (let channel = 0; channel < Math.min(channels, 3); channel++) {
    for (let index = 0; index < pixels; index++) {
      if (!missing?.[index]) counts[samples[index * channels + channel]!]!++;
    }
  }
  const tallied: Tally = [];
  for (let value = 0; value < counts.length; value++) {
    if (counts[value]! > 0) tallied.push([value, counts[value]!]);
  }
  return tallied;
}

/** Undefined if no sample is a number. */
export function statisticsOf(picture: Picture): Statistics | undefined {
  const tallied = isTableIndex(picture.samples)
    ? tallyByCounting(picture)
    : tallyBySorting(picture);
  if (tallied.length === 0) return undefined;
  const [least, most] = [tallied[0]![0], tallied.at(-1)![0]];
  const total = tallied.reduce((sum, [, count]) => sum + count, 0);
  const histogram = Array.from({ length: HISTOGRAM_BINS }, () => 0);
  let [black, white, below] = [least, most, 0];
  for (const [value, count] of tallied) {
    histogram[Math.round(((value - least) / (most - least || 1)) * (HISTOGRAM_BINS - 1))]! += count;
    if (below <= total * CLIPPED) black = value;
    if (below < total * (1 - CLIPPED)) white = value;
    below += count;
  }
  const { channels, sample } = PIXELS[picture.pixel];
  if (channels > 1) [black, white] = [0, SAMPLE_TYPES[sample].fullScale];
  else if (black === white) [black, white] = [least, most];
  if (black === white) [black, white] = [Math.min(0, least), Math.max(0, most) || 1];
  return { least, most, histogram, automatic: { black, white } };
}

/** Fills `rgba` for a canvas. Alpha is not applied; what is missing or NaN is left transparent. */
export function paintPicture(picture: Picture, levels: Levels, rgba: Uint8ClampedArray): void {
  const { pixel, samples, missing } = picture;
  const { channels } = PIXELS[pixel];
  const { black, white } = levels;
  const gain = 255 / (white - black || Number.MIN_VALUE);
  if (channels === 1 && !missing && isTableIndex(samples)) {
    return paintGrey(samples, black, gain, rgba);
  }
  for (let index = 0, from = 0, to = 0; to < rgba.length; index++, from += channels, to += 4) {
    const first = samples[from]!;
    if (Number.isNaN(first) || missing?.[index]) continue;
    rgba[to] = (first - black) * gain;
    rgba[to + 1] = channels === 1 ? rgba[to]! : (samples[from + 1]! - black) * gain;
    rgba[to + 2] = channels === 1 ? rgba[to]! : (samples[from + 2]! - black) * gain;
    rgba[to + 3] = 255;
  }
}

/** The fast path for grey integers: a lookup table gives each value's shade. */
function paintGrey(samples: Samples, black: number, gain: number, rgba: Uint8ClampedArray): void {
  const shades = new Uint8ClampedArray(2 ** (8 * samples.BYTES_PER_ELEMENT));
  for (let value = 0; value < shades.length; value++) shades[value] = (value - black) * gain;
  const pixels = new Int32Array(rgba.buffer, rgba.byteOffset, samples.length);
  for (let index = 0; index < pixels.length; index++) {
    pixels[index] = (shades[samples[index]!]! * 0x01_01_01) | (0xff << 24);
  }
}
