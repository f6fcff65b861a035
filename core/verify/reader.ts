import { throwIfCancelled } from '../async.ts';
import { MemspanError } from '../errors.ts';
import type { Range } from '../memory/range.ts';
import type { ByteSource } from '../memory/source.ts';
import { formatAddress } from '../numbers.ts';
import { KiB, MiB } from '../units.ts';
import { commonEnd, leadingRun, mismatch, type ByteTools } from './bytes.ts';

/** A view has at least this many bytes, unless the end comes first. */
export const VIEW_MINIMUM = 4 * KiB;

const DEFAULT_BLOCK = 2 * MiB;
const READ_AHEAD = 2;
const SLOTS = READ_AHEAD + 2;

export interface Side {
  readonly source: ByteSource;
  readonly range: Range;
}

interface Slot {
  readonly index: number;
  readonly buffer: Uint8Array;
  readonly bytes: Promise<Uint8Array>;
}

/**
 * One side of a comparison, by offset, in fixed memory and with reads ahead. What it returns is valid
 * until the next call on the same reader. Bytes that cannot be read are a `gaps` error.
 */
export class Reader {
  readonly size: number;
  readonly tools: ByteTools;
  /** The offset last asked for, as a measure of progress. */
  position = 0;
  readonly #side: Side;
  readonly #signal: AbortSignal | undefined;
  readonly #blockSize: number;
  readonly #slots: Slot[] = [];

  constructor(
    side: Side,
    tools: ByteTools,
    signal: AbortSignal | undefined,
    blockSize = DEFAULT_BLOCK,
  ) {
    this.size = Number(side.range.size);
    this.tools = tools;
    this.#side = side;
    this.#signal = signal;
    this.#blockSize = blockSize;
  }

  /** An offset as an address in the source, for messages. */
  address(offset: number): string {
    return formatAddress(this.#side.range.address + BigInt(offset));
  }

  /** The buffered bytes from `offset` on, `most` at most. */
  async view(offset: number, most = Infinity): Promise<Uint8Array> {
    if (offset >= this.size) return new Uint8Array(0);
    this.position = offset;
    const start = offset % this.#blockSize;
    return (await this.#block(Math.floor(offset / this.#blockSize), 1)).subarray(
      start,
      start + most,
    );
  }

  /** Some bytes that end at `end`, which is above 0. */
  async viewBefore(end: number, most: number): Promise<Uint8Array> {
    const index = Math.floor((end - 1) / this.#blockSize);
    const stop = end - index * this.#blockSize;
    return (await this.#block(index, -1)).subarray(Math.max(0, stop - most), stop);
  }

  /** `size` bytes, or those up to the end, in a copy that stays valid. */
  async copy(offset: number, size: number): Promise<Uint8Array> {
    if (size <= VIEW_MINIMUM) return (await this.view(offset, size)).slice();
    return this.#read(offset, new Uint8Array(Math.min(size, this.size - offset)));
  }

  async byteAt(offset: number): Promise<number | undefined> {
    return (await this.view(offset))[0];
  }

  /** The first offset of a short `needle` that lies whole between `from` and `to`, or -1. */
  async find(needle: Uint8Array, from: number, to: number): Promise<number> {
    const end = Math.min(to, this.size);
    for (let at = from; at + needle.length <= end;) {
      const bytes = await this.view(at, end - at);
      const found = this.tools.indexOf(bytes, needle);
      if (found >= 0) return at + found;
      at += bytes.length - needle.length + 1;
    }
    return -1;
  }

  /** How many bytes from `from` on have this value. */
  async runOf(value: number, from: number, most = Infinity): Promise<number> {
    for (let count = 0; ;) {
      const bytes = await this.view(from + count, most - count);
      const run = leadingRun(this.tools, bytes, value);
      count += run;
      if (run === 0 || run < bytes.length) return count;
    }
  }

  #block(index: number, direction: 1 | -1): Promise<Uint8Array> {
    throwIfCancelled(this.#signal);
    const bytes = this.#load(index);
    for (let step = 1; step <= READ_AHEAD; step++) {
      const next = index + step * direction;
      if (next >= 0 && next * this.#blockSize < this.size) void this.#load(next);
    }
    return bytes;
  }

  #load(index: number): Promise<Uint8Array> {
    const old = this.#slots[index % SLOTS];
    if (old?.index === index) return old.bytes;
    const buffer =
      old?.buffer ?? this.tools.allocate(Math.min(this.#blockSize + VIEW_MINIMUM, this.size));
    const offset = index * this.#blockSize;
    const read = (): Promise<Uint8Array> =>
      this.#read(offset, buffer.subarray(0, this.size - offset));
    // Wait for the previous read into this buffer to end.
    const bytes = old ? old.bytes.then(read, read) : read();
    // A failed read-ahead is an error only if that block is asked for later.
    bytes.catch(() => {});
    this.#slots[index % SLOTS] = { index, buffer, bytes };
    return bytes;
  }

  async #read(offset: number, into: Uint8Array): Promise<Uint8Array> {
    const [gap] = await this.#side.source.read(this.#side.range.address + BigInt(offset), into);
    if (!gap) return into;
    throw new MemspanError('gaps', `The bytes at ${formatAddress(gap.address)} cannot be read.`);
  }
}

/** How many bytes are equal from these offsets on, `most` at most. */
export async function matchLength(
  x: Reader,
  xOffset: number,
  y: Reader,
  yOffset: number,
  most = Infinity,
): Promise<number> {
  const limit = Math.min(most, x.size - xOffset, y.size - yOffset);
  let count = 0;
  while (count < limit) {
    const xBytes = await x.view(xOffset + count, limit - count);
    const yBytes = await y.view(yOffset + count, xBytes.length);
    const same = mismatch(x.tools, xBytes, yBytes);
    count += same;
    if (same < yBytes.length) break;
  }
  return count;
}

/** How many bytes are equal just before these offsets, `most` at most. */
export async function matchLengthBefore(
  x: Reader,
  xEnd: number,
  y: Reader,
  yEnd: number,
  most: number,
): Promise<number> {
  let count = 0;
  while (count < most) {
    const xBytes = await x.viewBefore(xEnd - count, most - count);
    const yBytes = await y.viewBefore(yEnd - count, xBytes.length);
    const same = commonEnd(x.tools, xBytes, yBytes);
    count += same;
    if (same < yBytes.length) break;
  }
  return count;
}
