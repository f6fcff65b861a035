// How a picture lies in memory. A row of `PIXELS` states a pixel format's layout, and nothing reads
// its name. samples.ts decodes by that layout into samples: grey, RGB or RGBA, of one `SampleType`.
// Levels, the width guess and the exports work on those.
import { MemspanError } from '../errors.ts';
import type { Range } from '../memory/range.ts';
import { formatCount, formatExactSize } from '../units.ts';
import { scalarSize, type ScalarType } from '../values/scalars.ts';

export type Samples = Uint8Array | Uint16Array | Float32Array;

interface SampleInfo {
  readonly array: { new (buffer: ArrayBuffer): Samples; BYTES_PER_ELEMENT: number };
  /** The value of a colour channel at full brightness. */
  readonly fullScale: number;
  /** NumPy's name for the little-endian type. */
  readonly dtype: string;
  /** PNG and PGM hold only unsigned integers of 8 and 16 bits. */
  readonly fitsPng: boolean;
}

export const SAMPLE_TYPES = {
  u8: { array: Uint8Array, fullScale: 255, dtype: '|u1', fitsPng: true },
  u16: { array: Uint16Array, fullScale: 65_535, dtype: '<u2', fitsPng: true },
  f32: { array: Float32Array, fullScale: 1, dtype: '<f4', fitsPng: false },
} as const satisfies Partial<Record<ScalarType, SampleInfo>>;

export type SampleType = keyof typeof SAMPLE_TYPES;
type ByteOrder = 'little' | 'big';
/** `Y` is grey. */
type ChannelOrder = 'Y' | 'RGB' | 'BGR' | 'RGBA' | 'BGRA' | 'ARGB' | 'ABGR';
export type FieldWidths = readonly [5, 6, 5] | readonly [5, 5, 5] | readonly [4, 4, 4];

type Packing =
  /** A whole sample for each channel, in `order` from the lowest address. */
  | { packing: 'interleaved' }
  /** One 16-bit word, with the channels in `order` down to bit 0. Each is widened to 8 bits. */
  | { packing: 'bit-fields'; bits: FieldWidths };

type Pixel = Readonly<
  Packing & {
    label: string;
    /** Bytes in memory. */
    size: number;
    order: ChannelOrder;
    byteOrder: ByteOrder;
    /** What it decodes to. */
    channels: 1 | 3 | 4;
    sample: SampleType;
  }
>;

function interleaved(
  label: string,
  order: ChannelOrder,
  ...[sample, byteOrder = 'little']: ['u8'] | [Exclude<SampleType, 'u8'>, ByteOrder]
): Pixel {
  const channels = order.length as Pixel['channels'];
  const size = channels * scalarSize(sample);
  return { packing: 'interleaved', label, size, order, byteOrder, channels, sample };
}

function bitFields(
  label: string,
  order: 'RGB' | 'BGR',
  bits: FieldWidths,
  byteOrder: ByteOrder,
): Pixel {
  const decoded = { channels: 3, sample: 'u8' } as const;
  return { packing: 'bit-fields', label, size: 2, order, bits, byteOrder, ...decoded };
}

export const PIXELS = {
  gray8: interleaved('Grey 8', 'Y', 'u8'),
  gray16le: interleaved('Grey 16 LE', 'Y', 'u16', 'little'),
  gray16be: interleaved('Grey 16 BE', 'Y', 'u16', 'big'),
  float32le: interleaved('Float 32 LE', 'Y', 'f32', 'little'),
  float32be: interleaved('Float 32 BE', 'Y', 'f32', 'big'),
  rgb8: interleaved('RGB', 'RGB', 'u8'),
  bgr8: interleaved('BGR', 'BGR', 'u8'),
  rgba8: interleaved('RGBA', 'RGBA', 'u8'),
  bgra8: interleaved('BGRA', 'BGRA', 'u8'),
  rgb565le: bitFields('RGB565 LE', 'RGB', [5, 6, 5], 'little'),
  rgb565be: bitFields('RGB565 BE', 'RGB', [5, 6, 5], 'big'),
} satisfies Record<string, Pixel>;

export type PixelFormat = keyof typeof PIXELS;
export const PIXEL_FORMATS = Object.keys(PIXELS) as [PixelFormat, ...PixelFormat[]];

export const FRAME_FORMATS = ['png', 'pgm', 'npy'] as const;
export type FrameFormat = (typeof FRAME_FORMATS)[number];

/** The most pixels in a row, and the most rows. */
export const SIDE_LIMIT = 2 ** 20;
export const STRIDE_LIMIT = 2 ** 32;

export interface FrameLayout {
  readonly address: bigint;
  readonly width: number;
  readonly height: number;
  /** Bytes from the start of one row to the start of the next. */
  readonly stride: number;
  readonly pixel: PixelFormat;
}

/** Every `step`th pixel of every `step`th row, from (`x`, `y`) on. */
export interface FrameCut {
  readonly x: number;
  readonly y: number;
  readonly columns: number;
  readonly rows: number;
  readonly step: number;
}

export function rowSize({ width, pixel }: Pick<FrameLayout, 'width' | 'pixel'>): number {
  return width * PIXELS[pixel].size;
}

/** The last row needs no padding after it. */
export function frameRange(layout: FrameLayout): Range {
  const { address, stride, height } = layout;
  return { address, size: BigInt(stride) * BigInt(height - 1) + BigInt(rowSize(layout)) };
}

export function pixelAddress(layout: FrameLayout, x: number, y: number): bigint {
  return layout.address + BigInt(y) * BigInt(layout.stride) + BigInt(x * PIXELS[layout.pixel].size);
}

/** The whole rows that `size` bytes hold. */
export function rowsWithin(layout: Omit<FrameLayout, 'height' | 'address'>, size: bigint): number {
  const spare = size - BigInt(rowSize(layout));
  return spare < 0n ? 0 : Number(spare / BigInt(layout.stride)) + 1;
}

export function checkLayout(layout: FrameLayout): void {
  const { width, height, stride, pixel } = layout;
  if (width > SIDE_LIMIT || height > SIDE_LIMIT) {
    throw new MemspanError(
      'too-large',
      `A frame of ${width} × ${height} is too large: a side has at most ${formatCount(SIDE_LIMIT)} pixels.`,
    );
  }
  if (stride < rowSize(layout)) {
    throw new MemspanError(
      'invalid-argument',
      `The stride is in bytes, and ${stride} is less than a row: ` +
        `${width} ${pixel} pixels take ${formatExactSize(rowSize(layout))}.`,
    );
  }
}

/** The file formats that hold these pixels without loss. */
export function formatsFor(pixel: PixelFormat): FrameFormat[] {
  const { sample, channels } = PIXELS[pixel];
  if (!SAMPLE_TYPES[sample].fitsPng) return ['npy'];
  return channels === 1 ? ['png', 'pgm', 'npy'] : ['png', 'npy'];
}
