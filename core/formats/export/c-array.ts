import { piecesStream, readFully, type ByteStream } from '../../memory/stream.ts';
import { ascii, LINE_FEED, LOWER_HEX } from './ascii.ts';

const OPENING = 'unsigned char data[] = {\n';
const LINE_BYTES = 12;
const PIECE = LINE_BYTES * 16_384;
const SPACE = 0x20;
const COMMA = 0x2c;
const PREFIX = 0x3078;

/** As `xxd -i -n data` writes it. */
export function cArrayStream(bytes: ByteStream): ByteStream {
  async function* pieces(): AsyncGenerator<Uint8Array> {
    yield ascii(OPENING);
    const input = new Uint8Array(PIECE);
    const output = new Uint8Array(PIECE * 7);
    let total = 0;
    for (let count; (count = await readFully(bytes, input)) > 0; total += count) {
      const length = encode(input.subarray(0, count), output);
      // Each line comes after a comma and a line break, but for the first.
      yield output.subarray(total === 0 ? 2 : 0, length);
    }
    yield ascii(closing(total));
  }
  return piecesStream(pieces(), bytes.size === undefined ? undefined : encodedSize(bytes.size));
}

function closing(size: number): string {
  const type = size > 0xffff_ffff ? 'unsigned long long' : 'unsigned int';
  return `${size > 0 ? '\n' : ''}};\n${type} data_len = ${size};\n`;
}

function encodedSize(size: number): number {
  const items = size === 0 ? 0 : size * 6 + Math.ceil(size / LINE_BYTES) * 2 - 2;
  return OPENING.length + items + closing(size).length;
}

function encode(input: Uint8Array, output: Uint8Array): number {
  const view = new DataView(output.buffer);
  let length = 0;
  for (let at = 0; at < input.length; at++, length += 4) {
    output[length++] = COMMA;
    if (at % LINE_BYTES === 0) {
      output[length++] = LINE_FEED;
      output[length++] = SPACE;
    }
    output[length++] = SPACE;
    view.setUint32(length, (PREFIX << 16) | LOWER_HEX[input[at]!]!);
  }
  return length;
}
