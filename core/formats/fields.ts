import { formatExactSize } from '../units.ts';
import { damagedAt } from './dump-reader.ts';

export interface FieldLayout {
  readonly little: boolean;
  /** The size of an address. */
  readonly word: 4 | 8;
}

/** Numbers at fixed places in a piece of a file. A read past its end is a `damaged` error. */
export class Fields {
  readonly bytes: Uint8Array;
  readonly layout: FieldLayout;
  /** Where the piece lies in the file. */
  readonly offset: bigint;
  readonly #view: DataView;

  constructor(bytes: Uint8Array, layout: FieldLayout, offset = 0n) {
    this.bytes = bytes;
    this.layout = layout;
    this.offset = offset;
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  get size(): number {
    return this.bytes.length;
  }

  u16(at: number): number {
    return this.#view.getUint16(this.#checked(at, 2), this.layout.little);
  }

  u32(at: number): number {
    return this.#view.getUint32(this.#checked(at, 4), this.layout.little);
  }

  u64(at: number): bigint {
    return this.#view.getBigUint64(this.#checked(at, 8), this.layout.little);
  }

  word(at: number): bigint {
    return this.layout.word === 8 ? this.u64(at) : BigInt(this.u32(at));
  }

  slice(at: number, size: number): Fields {
    const bytes = this.bytes.subarray(this.#checked(at, size), at + size);
    return new Fields(bytes, this.layout, this.offset + BigInt(at));
  }

  /** Where each of `count` entries starts, as far as they lie whole within the piece. */
  *entries(start: number, entrySize: number, count = Infinity): Generator<number> {
    for (let at = start; count-- > 0 && at + entrySize <= this.size; at += entrySize) yield at;
  }

  #checked(at: number, size: number): number {
    if (at + size <= this.size) return at;
    throw damagedAt(
      this.offset,
      `a structure of ${formatExactSize(this.size)} is too short for its fields`,
    );
  }
}
