import { pipeline, Readable } from 'node:stream';
import { constants, crc32, createDeflate } from 'node:zlib';
import { PIXELS, type FrameLayout } from '../../core/frames/layout.ts';
import { significantBits } from '../../core/frames/samples.ts';
import { KiB } from '../../core/units.ts';
import { scalarSize } from '../../core/values/scalars.ts';

const SIGNATURE = Buffer.from('\x89PNG\r\n\x1a\n', 'latin1');
const COLOUR_TYPES = { 1: 0, 3: 2, 4: 6 };
/** Each byte is stored as its difference from the pixel to the left. */
const FILTER_SUB = 1;

/** A PNG file, from batches of whole rows of big-endian samples. */
export async function* pngPieces(
  { width, height, pixel }: FrameLayout,
  batches: AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  const { channels, sample } = PIXELS[pixel];
  const sampleSize = scalarSize(sample);
  const header = Buffer.alloc(13);
  header.writeUInt32BE(width, 0);
  header.writeUInt32BE(height, 4);
  header.set([sampleSize * 8, COLOUR_TYPES[channels]], 8);
  yield SIGNATURE;
  yield chunk('IHDR', header);
  const bits = significantBits(pixel);
  if (bits) yield chunk('sBIT', Uint8Array.from(bits));

  async function* filtered(): AsyncGenerator<Uint8Array> {
    for await (const rows of batches) yield filterRows(rows, width, channels * sampleSize);
  }
  // Sensor noise rarely repeats, so run-length matching compresses it as well, and much faster.
  const deflate = createDeflate({ strategy: constants.Z_RLE, chunkSize: 256 * KiB });
  // A failure destroys `deflate`, and so reaches the loop below.
  pipeline(Readable.from(filtered(), { objectMode: false }), deflate, () => {});
  for await (const data of deflate) yield chunk('IDAT', data as Buffer);
  yield chunk('IEND', new Uint8Array(0));
}

function filterRows(rows: Uint8Array, width: number, pixelSize: number): Uint8Array {
  const length = width * pixelSize;
  const out = new Uint8Array(rows.length + rows.length / length);
  for (let from = 0, to = 0; from < rows.length;) {
    const end = from + length;
    out[to++] = FILTER_SUB;
    for (let byte = 0; byte < pixelSize; byte++) out[to++] = rows[from++]!;
    for (; from < end; from++) out[to++] = rows[from]! - rows[from - pixelSize]!;
  }
  return out;
}

function chunk(type: string, data: Uint8Array): Uint8Array {
  const bytes = Buffer.alloc(data.length + 12);
  bytes.writeUInt32BE(data.length, 0);
  bytes.write(type, 4, 'latin1');
  bytes.set(data, 8);
  bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), data.length + 8);
  return bytes;
}
