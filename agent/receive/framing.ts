import { MemspanError } from '../../core/errors.ts';
import { readFully, withPrefix, type ByteStream } from '../../core/memory/stream.ts';
import { formatCount, formatExactSize } from '../../core/units.ts';
import type { Framing } from '../config/names.ts';

const HEADERS = {
  u32le: { size: 4, read: (header: Buffer) => header.readUInt32LE() },
  u32be: { size: 4, read: (header: Buffer) => header.readUInt32BE() },
  u64le: { size: 8, read: (header: Buffer) => header.readBigUInt64LE() },
};

/**
 * Waits for the next buffer of a connection, which must be read to its end before the one after it.
 * Undefined if the sender has finished. Reading a buffer that is cut short fails.
 */
export async function nextBuffer(
  input: ByteStream,
  framing: Framing,
  checkSize: (size: number | bigint) => void,
): Promise<ByteStream | undefined> {
  const header = Buffer.alloc(framing === 'close' ? 1 : HEADERS[framing].size);
  const count = await readFully(input, header);
  if (count === 0) return undefined;
  if (framing === 'close') {
    const whole = { size: undefined, ...withPrefix(header, input) };
    return { size: undefined, read: (into) => readFully(whole, into) };
  }
  if (count < header.length) throw cutShort(count, header.length, 'a length');
  const length = HEADERS[framing].read(header);
  checkSize(length);
  const size = Number(length);
  let done = 0;
  return {
    size,
    async read(into) {
      const wanted = into.subarray(0, size - done);
      const got = await readFully(input, wanted);
      done += got;
      if (got < wanted.length) throw cutShort(done, size, 'the buffer');
      return got;
    },
  };
}

function cutShort(got: number, size: number, what: string): MemspanError {
  const counts = `${formatCount(got)} of the ${formatExactSize(size)}`;
  return new MemspanError('connection', `The sender stopped after ${counts} of ${what}.`);
}
