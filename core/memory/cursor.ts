import { bytesOf } from '../buffers.ts';
import { MemspanError } from '../errors.ts';
import { formatAddress, minBigInt } from '../numbers.ts';
import { formatExactSize, formatSize, KiB, MiB } from '../units.ts';
import { rangeEnd, type Range } from './range.ts';
import { extentOf, wholeNumber, type ByteSource } from './source.ts';

export type ByteOrder = 'little' | 'big';

const READ_AHEAD = 64 * KiB;
const DEFAULT_LIMIT = 64 * MiB;
const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;

export interface CursorOptions {
  /** Default `little`. */
  order?: ByteOrder;
  /** The part to read. Default: the whole source. */
  range?: Range;
  /** The most that one read may return, so that bad data cannot fill memory. Default 64 MiB. */
  limit?: number;
}

/**
 * A position in a source, with buffered reads. Await one read before the next. A read that fails
 * (`out-of-range`, `gaps`, `too-large`) leaves the position where it was.
 */
export class Cursor {
  order: ByteOrder;
  readonly #source: ByteSource;
  readonly #start: bigint;
  readonly #end: bigint;
  readonly #limit: number;
  #position: bigint;
  /** Readable bytes from the position on. Never changed once read, so results may alias it. */
  #ahead: Uint8Array = new Uint8Array(0);

  constructor(source: ByteSource, options: CursorOptions = {}) {
    const range = options.range ?? extentOf(source.regions);
    this.order = options.order ?? 'little';
    this.#source = source;
    this.#limit = options.limit ?? DEFAULT_LIMIT;
    this.#position = this.#start = range.address;
    this.#end = rangeEnd(range);
  }

  get position(): bigint {
    return this.#position;
  }

  get remaining(): bigint {
    return this.#end - this.#position;
  }

  seek(address: bigint | number): this {
    const target = BigInt(address);
    if (target < this.#start || target > this.#end) {
      throw new MemspanError(
        'out-of-range',
        `Cannot go to ${target}: the data is from ${formatAddress(this.#start)} to ${formatAddress(this.#end)}.`,
      );
    }
    const distance = target - this.#position;
    this.#ahead = this.#ahead.subarray(distance < 0n ? this.#ahead.length : Number(distance));
    this.#position = target;
    return this;
  }

  skip(count: bigint | number): this {
    return this.seek(this.#position + BigInt(count));
  }

  /** The next `count` bytes, or fewer at the end, without moving. */
  async peek(count: number): Promise<Uint8Array> {
    const available = Number(minBigInt(wholeNumber(count, 'count'), this.remaining));
    this.#checkLimit(available);
    await this.#fill(available);
    return this.#ahead.subarray(0, available);
  }

  /** Exactly `count` bytes. */
  async read(count: number): Promise<Uint8Array> {
    if (count < 0 || count > this.remaining) {
      throw new MemspanError(
        'out-of-range',
        `Cannot read ${formatExactSize(count)} at ${formatAddress(this.#position)}: ` +
          `the data ends at ${formatAddress(this.#end)}.`,
      );
    }
    const bytes = await this.peek(count);
    this.skip(count);
    return bytes;
  }

  /** Up to the delimiter, which is passed but not returned, or else up to the end. */
  async readUntil(delimiter: number | string | Uint8Array): Promise<Uint8Array> {
    const pattern = patternOf(delimiter);
    if (pattern.length === 0) throw new MemspanError('invalid-argument', 'The delimiter is empty.');
    for (let searched = 0; ;) {
      const found = indexOf(this.#ahead, pattern, searched);
      if (found >= 0) {
        const bytes = await this.read(found);
        this.skip(pattern.length);
        return bytes;
      }
      if (this.#ahead.length >= this.remaining) return this.readToEnd();
      searched = Math.max(0, this.#ahead.length - pattern.length + 1);
      this.#checkLimit(searched);
      await this.#fill(this.#ahead.length + 1);
    }
  }

  /** A UTF-8 line without its LF or CR LF; undefined at the end. */
  async readLine(): Promise<string | undefined> {
    if (this.remaining === 0n) return undefined;
    const line = await this.readUntil(LINE_FEED);
    return utf8.decode(line.at(-1) === CARRIAGE_RETURN ? line.subarray(0, -1) : line);
  }

  async readToEnd(): Promise<Uint8Array> {
    this.#checkLimit(Number(this.remaining));
    return this.read(Number(this.remaining));
  }

  readonly u8 = this.#typed(1, (view) => view.getUint8(0));
  readonly i8 = this.#typed(1, (view) => view.getInt8(0));
  readonly u16 = this.#typed(2, (view, little) => view.getUint16(0, little));
  readonly i16 = this.#typed(2, (view, little) => view.getInt16(0, little));
  readonly u32 = this.#typed(4, (view, little) => view.getUint32(0, little));
  readonly i32 = this.#typed(4, (view, little) => view.getInt32(0, little));
  readonly u64 = this.#typed(8, (view, little) => view.getBigUint64(0, little));
  readonly i64 = this.#typed(8, (view, little) => view.getBigInt64(0, little));
  readonly f32 = this.#typed(4, (view, little) => view.getFloat32(0, little));
  readonly f64 = this.#typed(8, (view, little) => view.getFloat64(0, little));

  #typed<T>(
    size: number,
    decode: (view: DataView, little: boolean) => T,
  ): (order?: ByteOrder) => Promise<T> {
    return async (order = this.order) => {
      if (order !== 'little' && order !== 'big') {
        throw new MemspanError(
          'invalid-argument',
          `The order must be little or big, not "${order}".`,
        );
      }
      const bytes = await this.read(size);
      return decode(new DataView(bytes.buffer, bytes.byteOffset, size), order === 'little');
    };
  }

  /** Reads on until `count` bytes are at hand. A gap that only the read-ahead meets is no error. */
  async #fill(count: number): Promise<void> {
    const held = this.#ahead.length;
    if (held >= count) return;
    const wanted = Math.max(count, held * 2, READ_AHEAD);
    const grown = new Uint8Array(Number(minBigInt(BigInt(wanted), this.remaining)));
    grown.set(this.#ahead);
    const [gap] = await this.#source.read(this.#position + BigInt(held), grown.subarray(held));
    this.#ahead = gap ? grown.subarray(0, Number(gap.address - this.#position)) : grown;
    if (gap && this.#ahead.length < count) {
      throw new MemspanError('gaps', `The bytes at ${formatAddress(gap.address)} cannot be read.`);
    }
  }

  #checkLimit(count: number): void {
    if (count <= this.#limit) return;
    throw new MemspanError(
      'too-large',
      `The read at ${formatAddress(this.#position)} passes the limit of ${formatSize(this.#limit)}.`,
    );
  }
}

const utf8 = new TextDecoder();

function patternOf(delimiter: number | string | Uint8Array): Uint8Array {
  if (typeof delimiter === 'string') return new TextEncoder().encode(delimiter);
  return typeof delimiter === 'number' ? Uint8Array.of(delimiter) : bytesOf(delimiter).slice();
}

function indexOf(bytes: Uint8Array, pattern: Uint8Array, from: number): number {
  for (
    let at = bytes.indexOf(pattern[0]!, from);
    at >= 0;
    at = bytes.indexOf(pattern[0]!, at + 1)
  ) {
    if (pattern.every((byte, index) => bytes[at + index] === byte)) return at;
  }
  return -1;
}
