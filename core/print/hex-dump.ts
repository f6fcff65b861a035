import { firstEndingAfter, rangeContains, type Range } from '../memory/range.ts';

export const ROW_BYTES = 16;

/** The longest row without colour, with a line of `*` after it. */
const ROW_ROOM = 96;
/** As `ROW_ROOM`, with a colour code around every cell. */
const PAINTED_ROW_ROOM = 512;

const SPACE = 0x20;
const LINE_FEED = 0x0a;
const BAR = 0x7c;

export interface HexDumpOptions {
  /** As `xxd`, or as `hexdump -C`. */
  style: 'xxd' | 'canonical';
  /** Print one `*` for rows that repeat the one before. */
  squeeze?: boolean;
  /** Decorates a byte's cell, with at most 12 more characters. */
  paint?: (byte: number, cell: string) => string;
}

const hexOf = (byte: number): string => byte.toString(16).padStart(2, '0');

/** Each byte's two digits as one little-endian word, and its character in the text column. */
const DIGITS = Uint16Array.from({ length: 256 }, (_, byte) => {
  const digits = hexOf(byte);
  return digits.charCodeAt(0) | (digits.charCodeAt(1) << 8);
});
const GLYPHS = Uint8Array.from({ length: 256 }, (_, byte) =>
  byte >= 0x20 && byte < 0x7f ? byte : 0x2e,
);

/** Formats consecutive chunks of bytes as ASCII rows. Only a run's last chunk may end in mid-row. */
export class HexDump {
  readonly #options: HexDumpOptions;
  readonly #previousRow = new Uint8Array(ROW_BYTES);
  #repeats: 'none-before' | 'not-yet' | 'marked' = 'none-before';
  #next: bigint | undefined;

  constructor(options: HexDumpOptions) {
    this.#options = options;
  }

  /** The most bytes whose rows are sure to fit in `room`. */
  capacity(room: number): number {
    const { paint, squeeze } = this.#options;
    const rows = Math.floor(room / (paint ? PAINTED_ROW_ROOM : ROW_ROOM));
    return (squeeze ? rows - 1 : rows) * ROW_BYTES;
  }

  /** Writes the rows into `out`, and returns their length. Bytes in `gaps` show as `??`. */
  format(address: bigint, bytes: Uint8Array, gaps: readonly Range[], out: Uint8Array): number {
    // A * reaches to the next address shown, so before a jump its last row is written out.
    const isCutOff = address !== this.#next && this.#repeats === 'marked';
    const length = isCutOff
      ? this.#rows(this.#next! - BigInt(ROW_BYTES), this.#previousRow, [], out)
      : 0;
    return length + this.#rows(address, bytes, gaps, out.subarray(length));
  }

  #rows(address: bigint, bytes: Uint8Array, gaps: readonly Range[], out: Uint8Array): number {
    const { style, squeeze, paint } = this.#options;
    if (address !== this.#next) this.#repeats = 'none-before';
    this.#next = address + BigInt(bytes.length);
    const view = new DataView(out.buffer, out.byteOffset, out.length);
    const fastRow = style === 'xxd' ? xxdRow : canonicalRow;
    let high = address >> 32n;
    let prefix = high > 0n ? high.toString(16) : '';
    let low = Number(address & 0xffff_ffffn);
    let length = 0;

    for (let from = 0; from < bytes.length; from += ROW_BYTES, low += ROW_BYTES) {
      if (low > 0xffff_ffff) [low, prefix] = [low - 2 ** 32, (++high).toString(16)];
      const whole =
        from + ROW_BYTES <= bytes.length &&
        !(gaps.length > 0 && hasGap(gaps, address + BigInt(from)));
      if (!whole) this.#repeats = 'none-before';
      if (whole && squeeze && this.#isRepeat(bytes, from)) {
        if (this.#repeats === 'not-yet') length = putText('*\n', out, length);
        this.#repeats = 'marked';
        continue;
      }
      length = putText(prefix, out, length);
      view.setUint32(length, DIGITS[low >>> 24]! | (DIGITS[(low >>> 16) & 255]! << 16), true);
      view.setUint32(length + 4, DIGITS[(low >>> 8) & 255]! | (DIGITS[low & 255]! << 16), true);
      if (whole && !paint) {
        length = fastRow(bytes, from, out, view, length + 8);
      } else {
        const row = bytes.subarray(from, from + ROW_BYTES);
        length = putText(this.#anyRow(address + BigInt(from), row, gaps), out, length + 8);
      }
    }
    return length;
  }

  /** What follows the last row: `hexdump -C` ends with the next address. */
  ending(): string {
    if (this.#options.style === 'xxd' || this.#next === undefined) return '';
    return `${this.#next.toString(16).padStart(8, '0')}\n`;
  }

  #isRepeat(bytes: Uint8Array, from: number): boolean {
    let difference = this.#repeats === 'none-before' ? 1 : 0;
    for (let index = 0; index < ROW_BYTES; index++) {
      difference |= this.#previousRow[index]! ^ bytes[from + index]!;
      this.#previousRow[index] = bytes[from + index]!;
    }
    if (difference !== 0) this.#repeats = 'not-yet';
    return difference === 0;
  }

  /** A row after its address: short, coloured or with gaps. */
  #anyRow(address: bigint, row: Uint8Array, gaps: readonly Range[]): string {
    const { style, paint = (_byte: number, cell: string): string => cell } = this.#options;
    let hex = '';
    let text = '';
    for (let index = 0; index < ROW_BYTES; index++) {
      const byte = row[index];
      const at = address + BigInt(index);
      const gap = gaps[firstEndingAfter(gaps, at)];
      const unreadable = gap !== undefined && rangeContains(gap, at);
      if (style === 'xxd') hex += index % 2 === 0 ? ' ' : '';
      else hex += index % 8 === 0 ? '  ' : ' ';
      if (byte === undefined) {
        hex += '  ';
      } else {
        hex += unreadable ? '??' : paint(byte, hexOf(byte));
        text += unreadable ? '?' : paint(byte, String.fromCharCode(GLYPHS[byte]!));
      }
    }
    return style === 'xxd' ? `:${hex}  ${text}\n` : `${hex}  |${text}|\n`;
  }
}

function hasGap(gaps: readonly Range[], rowAddress: bigint): boolean {
  const gap = gaps[firstEndingAfter(gaps, rowAddress)];
  return gap !== undefined && gap.address < rowAddress + BigInt(ROW_BYTES);
}

function putText(text: string, out: Uint8Array, at: number): number {
  for (let index = 0; index < text.length; index++) out[at + index] = text.charCodeAt(index);
  return at + text.length;
}

function xxdRow(
  bytes: Uint8Array,
  from: number,
  out: Uint8Array,
  view: DataView,
  at: number,
): number {
  out[at++] = 0x3a;
  const text = at + 42;
  for (let index = 0; index < ROW_BYTES; index += 2, at += 5) {
    const first = bytes[from + index]!;
    const second = bytes[from + index + 1]!;
    out[at] = SPACE;
    view.setUint32(at + 1, DIGITS[first]! | (DIGITS[second]! << 16), true);
    out[text + index] = GLYPHS[first]!;
    out[text + index + 1] = GLYPHS[second]!;
  }
  out[at] = out[at + 1] = SPACE;
  out[text + ROW_BYTES] = LINE_FEED;
  return text + ROW_BYTES + 1;
}

function canonicalRow(
  bytes: Uint8Array,
  from: number,
  out: Uint8Array,
  view: DataView,
  at: number,
): number {
  const text = at + 53;
  for (let index = 0; index < ROW_BYTES; index++, at += 3) {
    const byte = bytes[from + index]!;
    if (index % 8 === 0) out[at++] = SPACE;
    out[at] = SPACE;
    view.setUint16(at + 1, DIGITS[byte]!, true);
    out[text + index] = GLYPHS[byte]!;
  }
  out[at] = out[at + 1] = SPACE;
  out[at + 2] = out[text + ROW_BYTES] = BAR;
  out[text + ROW_BYTES + 1] = LINE_FEED;
  return text + ROW_BYTES + 2;
}
