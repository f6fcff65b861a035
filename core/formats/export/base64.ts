import { piecesStream, readFully, type ByteStream } from '../../memory/stream.ts';
import { characterPairs, LINE_FEED } from './ascii.ts';

const ALPHABET = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
const PAIRS = characterPairs(4096, (bits) => ALPHABET[bits >> 6]! + ALPHABET[bits & 63]!);
const PADDING = 0x3d;
const LINE_BYTES = 57;
const PIECE = LINE_BYTES * 8192;

/** As the `base64` command writes it: lines of 76 characters. */
export function base64Stream(bytes: ByteStream): ByteStream {
  async function* pieces(): AsyncGenerator<Uint8Array> {
    const input = new Uint8Array(PIECE);
    const output = new Uint8Array(encodedSize(PIECE));
    for (let count; (count = await readFully(bytes, input)) > 0;) {
      yield output.subarray(0, encode(input.fill(0, count), count, output));
    }
  }
  return piecesStream(pieces(), bytes.size === undefined ? undefined : encodedSize(bytes.size));
}

function encodedSize(size: number): number {
  return Math.ceil(size / 3) * 4 + Math.ceil(size / LINE_BYTES);
}

function encode(input: Uint8Array, count: number, output: Uint8Array): number {
  const view = new DataView(output.buffer);
  let length = 0;
  for (let at = 0; at < count; output[length++] = LINE_FEED) {
    for (const end = Math.min(at + LINE_BYTES, count); at < end; at += 3, length += 4) {
      const bits = (input[at]! << 16) | (input[at + 1]! << 8) | input[at + 2]!;
      view.setUint32(length, (PAIRS[bits >> 12]! << 16) | PAIRS[bits & 4095]!);
    }
    if (at > count) output.fill(PADDING, length - (at - count), length);
  }
  return length;
}
