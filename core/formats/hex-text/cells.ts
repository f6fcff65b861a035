import type { ByteOrder } from '../../memory/cursor.ts';
import type { RadixName } from '../hex-text-options.ts';
import { BadText, digitAt } from '../text/grammar.ts';

const SPACE = 0x20;
const ROW_LIMIT = 1024;
/** Bytes in a cell, by its digits. */
const OCTAL_SIZES: Record<number, number> = { 3: 1, 6: 2, 11: 4, 22: 8 };
/** Two of one of these stand for a byte that could not be read. */
const UNKNOWN_MARKS = '?xX-*_';

/** The sizes of the values that have a byte order. Any other run of digits is bytes as written. */
export function isWordSize(size: number): boolean {
  return size === 2 || size === 4 || size === 8 || size === 16;
}

/** The most characters in a text column that starts with what could be a cell. */
export function longestText(count: number): number {
  return count + (count >> 3) + 1;
}

/** The bytes of one row, a group of digits at a time. */
export class Cells {
  readonly radix: RadixName;
  /** The bytes so far. */
  count = 0;
  /** Bytes in the first cell. Only the last may have fewer. */
  cellSize = 0;
  /** The cells start with `0x`, as gdb's do. */
  prefixed = false;
  hasUnknown = false;
  /** In the order of the digits. An unknown byte is its mark, which the text column shows too. */
  readonly #written = new Uint8Array(ROW_LIMIT);
  readonly #unknown = new Uint8Array(ROW_LIMIT);
  readonly #swapped = new Uint8Array(ROW_LIMIT);

  constructor(radix: RadixName) {
    this.radix = radix;
  }

  clear(): void {
    if (this.hasUnknown) this.#unknown.fill(0);
    this.count = this.cellSize = 0;
    this.hasUnknown = this.prefixed = false;
  }

  /** Good until the next call. */
  bytes(order: ByteOrder): Uint8Array {
    return this.#inOrder(this.#written, order, this.#swapped);
  }

  /** 1 for each byte that is unknown. */
  unknown(order: ByteOrder): Uint8Array {
    return this.#inOrder(this.#unknown, order, new Uint8Array(this.count));
  }

  dependsOnOrder(): boolean {
    const swapped = this.bytes('little');
    for (let at = 0; at < this.count; at++) if (swapped[at] !== this.#written[at]) return true;
    return false;
  }

  /** Puts a cell after those so far, without counting it yet. Returns its bytes: 0 if it is none. */
  peek(line: string, at: number, stop: number): number {
    if (this.count + (stop - at) / 2 > ROW_LIMIT)
      throw new BadText(`a row cannot have more than ${ROW_LIMIT} bytes`, at);
    const prefixed = line.charCodeAt(at) === 0x30 && (line.charCodeAt(at + 1) | 0x20) === 0x78;
    if (this.count === 0) this.prefixed = prefixed;
    if (prefixed !== this.prefixed) return 0;
    if (prefixed || this.radix === 'hex') return this.#hex(line, prefixed ? at + 2 : at, stop);
    return this.#number(line.slice(at, stop));
  }

  /**
   * The quick way through most of a row: takes the plain cells that follow, one space apart, while
   * the rest of the line is too long to be their text. Returns where it stopped.
   */
  takeRun(line: string, at: number, width: number): number {
    if (this.radix !== 'hex' || this.prefixed || this.hasUnknown) return at;
    const written = this.#written;
    let { count } = this;
    while (line.charCodeAt(at) === SPACE && count + width < ROW_LIMIT) {
      const stop = at + 1 + width;
      if (line.length - at - 1 <= longestText(count) || line.charCodeAt(stop) !== SPACE) break;
      let end = count;
      let bits = 0;
      for (let digit = at + 1; digit < stop; digit += 2)
        bits |= written[end++] = (digitAt(line, digit) << 4) | digitAt(line, digit + 1);
      if (bits < 0) break;
      count = end;
      at = stop;
    }
    this.count = count;
    return at;
  }

  #inOrder(from: Uint8Array, order: ByteOrder, into: Uint8Array): Uint8Array {
    const { count, cellSize } = this;
    if (order === 'big' || !(isWordSize(cellSize) || (count === cellSize && count < 8)))
      return from;
    for (let start = 0; start < count; start += cellSize) {
      const end = Math.min(start + cellSize, count);
      for (let at = start; at < end; at++) into[at] = from[start + end - 1 - at]!;
    }
    return into;
  }

  #hex(line: string, at: number, stop: number): number {
    let end = this.count;
    for (; at < stop; at += 2, end++) {
      let byte = (digitAt(line, at) << 4) | digitAt(line, at + 1);
      if (byte < 0 && end - this.count === 4 && line[at] === '`') {
        at++;
        byte = (digitAt(line, at) << 4) | digitAt(line, at + 1);
      }
      if (at + 2 > stop) return 0;
      if (byte < 0) {
        if (line[at] !== line[at + 1] || !UNKNOWN_MARKS.includes(line[at]!)) return 0;
        this.hasUnknown = true;
      }
      this.#written[end] = byte < 0 ? line.charCodeAt(at) : byte;
      if (this.hasUnknown) this.#unknown[end] = byte < 0 ? 1 : 0;
    }
    return end - this.count;
  }

  #number(digits: string): number {
    if (this.radix === 'decimal') {
      const value = /^-?\d{1,3}$/.test(digits) ? Number(digits) : NaN;
      this.#written[this.count] = value;
      return value >= -128 && value <= 255 ? 1 : 0;
    }
    const isOctal = this.radix === 'octal';
    const size = isOctal ? (OCTAL_SIZES[digits.length] ?? 0) : digits.length / 8;
    if (!Number.isInteger(size) || !(isOctal ? /^[0-7]+$/ : /^[01]+$/).test(digits)) return 0;
    let value = BigInt((isOctal ? '0o' : '0b') + digits);
    for (let index = size - 1; index >= 0; index--, value >>= 8n)
      this.#written[this.count + index] = Number(value & 0xffn);
    return value === 0n ? size : 0;
  }
}
