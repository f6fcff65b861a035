import { formatScalar, scalarSize } from '../values/scalars.ts';
import {
  PIXELS,
  SAMPLE_TYPES,
  type FieldWidths,
  type PixelFormat,
  type Samples,
} from './layout.ts';

/** Reverses each group of `size` bytes, in place. */
export function swapBytes(bytes: Uint8Array, size: number): Uint8Array {
  for (let low = 0, high = size - 1; low < high; low++, high--) exchange(bytes, size, low, high);
  return bytes;
}

function exchange(bytes: Uint8Array, size: number, first: number, second: number): void {
  for (let at = 0; at < bytes.length; at += size) {
    const held = bytes[at + first]!;
    bytes[at + first] = bytes[at + second]!;
    bytes[at + second] = held;
  }
}

/** Little-endian samples, with the channels still in their order in memory. May reuse `bytes`. */
export function unpack(format: PixelFormat, bytes: Uint8Array): Uint8Array {
  const pixel = PIXELS[format];
  const toLittleEndian = (size: number): Uint8Array =>
    pixel.byteOrder === 'big' ? swapBytes(bytes, size) : bytes;
  switch (pixel.packing) {
    case 'interleaved':
      return toLittleEndian(scalarSize(pixel.sample));
    case 'bit-fields':
      return widenFields(toLittleEndian(pixel.size), pixel.bits);
  }
}

function widenFields(words: Uint8Array, widths: FieldWidths): Uint8Array {
  const table = wideningTable(widths);
  const wide = new Uint8Array((words.length / 2) * 3);
  const [input, output] = [viewOf(words), viewOf(wide)];
  for (let from = 0, to = 0; to < wide.length; from += 2, to += 3) {
    const colour = table[input.getUint16(from, true)]!;
    output.setUint16(to, colour, true);
    wide[to + 2] = colour >> 16;
  }
  return wide;
}

const viewOf = (bytes: Uint8Array): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

const wideningTables = new Map<FieldWidths, Int32Array>();

/** Each word's three bytes. A field's bits are repeated to fill its byte, so a shift gives them back. */
function wideningTable(widths: FieldWidths): Int32Array {
  const table =
    wideningTables.get(widths) ??
    new Int32Array(2 ** 16).map((_, word) =>
      widths.reduceRight((colour: number, bits) => {
        const field = word & ((1 << bits) - 1);
        word >>= bits;
        return (colour << 8) | (field << (8 - bits)) | (field >> (2 * bits - 8));
      }, 0),
    );
  wideningTables.set(widths, table);
  return table;
}

/** Little-endian samples: grey, or red, green, blue and perhaps alpha. May reuse `bytes`. */
export function decodePixels(format: PixelFormat, bytes: Uint8Array): Uint8Array {
  const pixel = PIXELS[format];
  const samples = unpack(format, bytes);
  const size = scalarSize(pixel.sample);
  const order = [...pixel.order];
  for (let to = 0; to < order.length - 1; to++) {
    const from = order.indexOf('RGBA'[to]!);
    if (from === to) continue;
    [order[from], order[to]] = [order[to]!, order[from]!];
    for (let byte = 0; byte < size; byte++) {
      exchange(samples, order.length * size, from * size + byte, to * size + byte);
    }
  }
  return samples;
}

export function samplesOf(format: PixelFormat, bytes: Uint8Array, decode = decodePixels): Samples {
  const { buffer } = decode(format, new Uint8Array(bytes));
  return new SAMPLE_TYPES[PIXELS[format].sample].array(buffer as ArrayBuffer);
}

/** How many high bits of each decoded sample the pixel holds, if not all. */
export function significantBits(format: PixelFormat): readonly number[] | undefined {
  const pixel = PIXELS[format];
  return pixel.packing === 'bit-fields' ? pixel.bits : undefined;
}

/** `4095`, or `R 12 G 40 B 31`, as the pixel holds them. */
export function describePixel(format: PixelFormat, bytes: Uint8Array): string {
  const { channels, sample } = PIXELS[format];
  const samples = decodePixels(format, new Uint8Array(bytes));
  const bits = significantBits(format);
  return Array.from({ length: channels }, (_, channel) => {
    const own = samples.subarray(channel * scalarSize(sample));
    const value = bits ? own[0]! >> (8 - bits[channel]!) : formatScalar(sample, own, true);
    return channels === 1 ? value : `${'RGBA'[channel]} ${value}`;
  }).join(' ');
}
