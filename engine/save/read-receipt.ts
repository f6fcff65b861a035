import { MemspanError } from '../../core/errors.ts';
import { parseJsonFile } from '../../core/json.ts';
import { extentOf } from '../../core/memory/source.ts';
import { rangeStream, readFully } from '../../core/memory/stream.ts';
import { formatRoundedSize, KiB, MiB } from '../../core/units.ts';
import { openInput } from '../open/open.ts';
import { Source } from '../sources/source.ts';

/** The longest string that JavaScript has, and so the most that a save can write: millions of gaps. */
const RECEIPT_LIMIT = 512 * MiB;

/** A larger file is read on only if it starts as a receipt does, since it may be a dump. */
const FIRST_READ = MiB;

/** The JSON in a receipt file, not yet checked. `-` is standard input. */
export async function readReceiptJson(path: string, signal?: AbortSignal): Promise<unknown> {
  const input = await openInput(path, { as: 'raw', signal });
  try {
    const stream =
      input instanceof Source ? rangeStream(input, extentOf(input.regions)) : input.stream;
    const pieces: Uint8Array[] = [];
    for (let size = 0; ;) {
      const piece = new Uint8Array(Math.min(FIRST_READ, (stream.size ?? Infinity) + 1));
      const count = await readFully(stream, piece);
      pieces.push(piece.subarray(0, count));
      if (count < piece.length) return parseJsonFile(Buffer.concat(pieces), path);
      size += count;
      const limit = startsAsObject(pieces[0]!) ? RECEIPT_LIMIT : FIRST_READ;
      if ((stream.size ?? size) <= limit) continue;
      throw new MemspanError(
        'too-large',
        `${path} is not a receipt: it is over ${formatRoundedSize(limit)}${limit === FIRST_READ ? ', and not JSON' : ''}.`,
      );
    }
  } finally {
    await input.close();
  }
}

/** In any encoding that `parseJsonFile` takes, with or without a byte-order mark. */
function startsAsObject(start: Uint8Array): boolean {
  const text = Buffer.from(start.subarray(0, KiB)).toString('latin1').replaceAll('\0', '');
  return /^(?:ï»¿|ÿþ|þÿ)?\s*\{\s*"/.test(text);
}
