// What a row has before its cells: a prefix, such as a log's time stamp, and an address.
import type { RadixName } from '../hex-text-options.ts';
import { BadText, quoted } from '../text/grammar.ts';

/** `00007ff6`1c001000` is WinDbg's, and `0800:0000` has a segment. */
const DIGITS = /[\da-f]{8}[`_][\da-f]{8}|[\da-f]{4}[:_][\da-f]{4}(?:[\da-f]{4})?|[\da-f]{1,22}/;
const SYMBOL = / <.*>(?=:(?:\s|$))| <\S+>| \(\S+\)(?=:)/;
const SEPARATOR =
  /\s*:(?=\s|$)|(?<=\w{4}):(?=[\da-f]{2}\s)|\s*[|│]|\s+(?:[-=]|[-=]>)(?=\s)|[>\])]:?(?=\s)|(?=\s|$)/;
const ADDRESS = `(0x|[$+@])?(${DIGITS.source})h?(?:${SYMBOL.source})?(${SEPARATOR.source})`;
const CELL = /(?:0x)?(?:[\da-f?]{2,}(?:`[\da-f?]{8})?|x{2,}|--|\*\*)(?![^\s,|│-])/;
const FIRST_CELL = new RegExp(`(\\s*)(${CELL.source}|-?\\d(?!\\S)|-\\d+)(\\s*(?=\\S)|)`, 'iy');

export type AddressRadix = Exclude<RadixName, 'binary'>;

export interface RowStart {
  /** `0x` or the like. */
  readonly mark: string;
  readonly digits: string;
  /** Without its spaces. */
  readonly separator: string;
  /** The column at which the cells' part of the line starts. */
  readonly end: number;
}

/** Finds the start of each row that is laid out as the one that has `prefix` before its address. */
export class RowStarts {
  readonly #pattern: RegExp;

  constructor(prefix: string, hasAddress: boolean) {
    const rest = hasAddress ? ADDRESS : `(?=${CELL.source})`;
    this.#pattern = new RegExp(`^${shapeOf(prefix)}${rest}`, 'i');
  }

  find(line: string): RowStart | undefined {
    const match = this.#pattern.exec(line);
    if (!match) return undefined;
    const separator = match[3] ?? '';
    return {
      mark: match[1] ?? '',
      digits: match[2] ?? '',
      separator: separator.length > 1 ? separator.trim() : separator,
      end: match[0].length,
    };
  }
}

/** A pattern for the same punctuation, with any words and numbers between, padded in any way. */
function shapeOf(prefix: string): string {
  const parts = prefix.match(/\w+|\S/g) ?? [];
  const shapes = parts.map((part) =>
    /\w/.test(part) ? '\\w+\\b' : part.replace(/[$()*+.?[\\\]^{|}]/, '\\$&'),
  );
  return ['', ...shapes, ''].join('\\s*');
}

/** The word at `at`, if it could be a cell, with the spaces before and after it. */
export function cellAt(
  line: string,
  at: number,
): { cell: string; before: string; after: string } | undefined {
  FIRST_CELL.lastIndex = at;
  const match = FIRST_CELL.exec(line);
  return match ? { before: match[1]!, cell: match[2]!, after: match[3]! } : undefined;
}

/** `realMode` takes `1234:0010` as 16 times the segment plus the offset, and not as one number. */
export function addressOf(digits: string, radix: AddressRadix, realMode: boolean): bigint {
  if (radix === 'hex') {
    const isSplit = digits.length > 8 && /[`:_]/.test(digits);
    if (!isSplit) return BigInt(digits.length < 14 ? parseInt(digits, 16) : `0x${digits}`);
    const [high, low] = digits.split(/[`:_]/);
    return realMode ? BigInt(`0x${high}0`) + BigInt(`0x${low}`) : BigInt(`0x${high}${low}`);
  }
  if ((radix === 'octal' ? /^[0-7]+$/ : /^\d+$/).test(digits))
    return BigInt(radix === 'octal' ? `0o${digits}` : digits);
  throw new BadText(
    `${quoted(digits)} is not ${radix === 'octal' ? 'an octal' : 'a decimal'} address, as those before it are`,
    0,
  );
}
