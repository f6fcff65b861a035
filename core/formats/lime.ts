import { yieldIfDue } from '../async.ts';
import { MemspanError } from '../errors.ts';
import { Cursor } from '../memory/cursor.ts';
import { totalSize, type Range } from '../memory/range.ts';
import type { ByteStream } from '../memory/stream.ts';
import { formatAddress, toSafeNumber } from '../numbers.ts';
import { checkCount, damagedAt, type DumpReader } from './dump-reader.ts';
import { Fields } from './fields.ts';
import { FileExtents, type Contents } from './image.ts';
import { joinParts, type ExportRequest } from './writing.ts';

const LIME_HEADER_SIZE = 32;
const MAGIC = 0x4c69_4d45;
const VERSION = 1;

/** Each range of physical memory follows a header in the byte order of the machine. */
export async function readLime(reader: DumpReader): Promise<Contents> {
  const extents = new FileExtents(reader);
  const cursor = new Cursor(reader.file);
  let offset = 0n;
  for (let count = 1; count === 1 || offset < reader.size; count++) {
    await yieldIfDue(reader.signal);
    const bytes = await cursor.seek(offset).peek(LIME_HEADER_SIZE);
    // A capture straight to a disk or a partition is followed by unused sectors.
    if (count > 1 && bytes.every((byte) => byte === 0)) {
      reader.warn(
        `The ranges end at ${formatAddress(offset)}, where zeros follow; the rest of the file is not used.`,
      );
      break;
    }
    if (bytes.length < LIME_HEADER_SIZE) {
      if (count === 1) throw damagedAt(offset, 'the file ends within the first range header');
      reader.warn(`The file is truncated: it ends within the header at ${formatAddress(offset)}.`);
      break;
    }
    checkCount(count, 'ranges');
    const range = rangeOf(
      new Fields(bytes, { little: bytes[0] === (MAGIC & 0xff), word: 8 }, offset),
    );
    extents.add(offset, range, offset + BigInt(LIME_HEADER_SIZE));
    offset += BigInt(LIME_HEADER_SIZE) + range.size;
  }
  return { extents: extents.finish() };
}

function rangeOf(header: Fields): Range {
  if (header.u32(0) !== MAGIC) throw damagedAt(header.offset, 'a LiME range header is missing');
  if (header.u32(4) !== VERSION) {
    throw damagedAt(
      header.offset + 4n,
      `the version is ${header.u32(4)}, and only ${VERSION} is known`,
    );
  }
  const [first, last] = [header.u64(8), header.u64(16)];
  if (last < first) throw damagedAt(header.offset + 16n, 'the range ends before it starts');
  return { address: first, size: last - first + 1n };
}

export function limeStream({ runs, read }: ExportRequest): ByteStream {
  if (runs.length === 0) {
    throw new MemspanError(
      'invalid-argument',
      'A LiME file cannot be empty, and there are no bytes to save.',
    );
  }
  const size = totalSize(runs) + BigInt(runs.length * LIME_HEADER_SIZE);
  const parts = runs.flatMap((run) => [headerOf(run), run]);
  return { size: toSafeNumber(size, 'The size'), read: joinParts(parts.values(), read) };
}

function headerOf({ address, size }: Range): Uint8Array {
  const header = new DataView(new ArrayBuffer(LIME_HEADER_SIZE));
  header.setUint32(0, MAGIC, true);
  header.setUint32(4, VERSION, true);
  header.setBigUint64(8, address, true);
  header.setBigUint64(16, address + size - 1n, true);
  return new Uint8Array(header.buffer);
}
