// Digits with no text column prove nothing about themselves. These checks look at the first lines as a
// table, for signs that some digits are not hex or not data. Each returns a warning, or undefined.
import { advised, type Note } from '../../remedy.ts';
import { quoted } from '../text/grammar.ts';
import { isNoise, isRuler, labelEnd } from './noise.ts';
import { advice, type HexTextOptions } from '../hex-text-options.ts';

/** The values of each line. */
type Table = readonly (readonly string[])[];

/** For text that is read as plain digits. */
export function doubtsOfDigits(head: readonly string[], options: HexTextOptions): Note[] {
  const lines = head.filter((line) => !isNoise(line)).map((line) => line.slice(labelEnd(line)));
  const table = lines.map((line) => line.match(/\w+/g) ?? []).filter((row) => row.length > 0);
  const doubts = [
    !options.valueRadix && otherRadix(table.flat()),
    !options.addressColumn && (ruler(head) ?? countingColumn(table) ?? strayNumber(lines, table)),
  ];
  return doubts.filter((doubt) => doubt !== undefined && doubt !== false);
}

/** Hex soon has a letter in it, so values with none may be in another radix. */
export function otherRadix(values: readonly string[]): Note | undefined {
  const all = (pattern: RegExp): boolean => values.every((value) => pattern.test(value));
  const digits = values.join('');
  const kinds = new Set(values).size;
  if (!/^\d+$/.test(digits)) return undefined;
  if (all(/^[01]+$/)) {
    const isVaried = values[0]!.length >= 8 && new Set(digits.match(/../g)).size > 2;
    return isVaried || (all(/^.{8}$/) && digits.includes('1'))
      ? advised('The digits are read as hex.', advice('if they are binary', 'valueRadix', 'binary'))
      : undefined;
  }
  if (all(/^[1-9]\d$/)) {
    const areLetters = all(/^(?:10|32|6[5-9]|[78]\d|9[0789])$/) && kinds > 2;
    const areDigits = all(/^(?:4[89]|5[0-7])$/) && kinds > 4;
    const isHexText = all(/^[2-7]/);
    return areLetters || areDigits || (kinds > 9 && !isHexText)
      ? advised(
          'The values are read as hex.',
          advice('if they are decimal', 'valueRadix', 'decimal'),
        )
      : undefined;
  }
  const areOctalWords = all(/^[01][0-7]{5}$/);
  const areDecimalWords = all(/^[1-9]/) && values.some((value) => /^(?:.{6}|.{10})$/.test(value));
  return values.length > 1 && (areOctalWords || areDecimalWords)
    ? `The values are read as hex, but look like ${areOctalWords ? 'octal' : 'decimal'} words. If they are, print them in hex.`
    : undefined;
}

/** Over rows with no addresses, only its place tells a ruler from bytes that count up. */
function ruler(head: readonly string[]): Note | undefined {
  const index = head.findIndex((line) => !isNoise(line));
  const [first = '', next = ''] = head.slice(index).filter((line) => line.trim() !== '');
  const isIndented = next !== '' && first.search(/\S/) > next.search(/\S/);
  if (!isRuler(first) || !(isIndented || /^\s*[-=+]{2}/.test(next))) return undefined;
  return `Line ${index + 1} is read as bytes. If it is a ruler, take it away.`;
}

/** A first column that counts, beside one that does not, is an index or an address. */
function countingColumn(table: Table): Note | undefined {
  // A selection may start or end in the middle of a row.
  const width = table[1]?.length ?? 0;
  const rows = table.filter((row) => row.length === width).slice(0, 64);
  if (width < 2 || rows.length < 3) return undefined;
  const stepOf = (column: number, radix: number): number => {
    const values = rows.map((row) => parseInt(row[column]!.replace(/^0x/i, ''), radix));
    const step = values[1]! - values[0]!;
    return values.every((value, index) => value === values[0]! + index * step) ? step : 0;
  };
  const counts = [16, 10].some((radix) => {
    const step = stepOf(0, radix);
    return step > 0 && step !== stepOf(1, radix);
  });
  if (!counts) return undefined;
  return advised(
    `The first column counts up from ${quoted(rows[0]![0]!)}, and is read as bytes.`,
    advice('if it is addresses', 'addressColumn', 'hex', 'decimal'),
  );
}

/** A count in brackets, od's closing address, or what is left of an address or a word. */
function strayNumber(lines: readonly string[], table: Table): Note | undefined {
  const text = lines.join('\n').trim();
  const [first = '', second = '', third] = table.flat();
  const last = table.at(-1) ?? [];
  const bracketed = text.match(/[([<]\d+[)\]>]/g) ?? [];
  const isClosing =
    last.length === 1 && /^00\w{4}$/.test(last[0]!) && first.length !== 6 && first.length <= 16;
  const isCutWord = first.length < second.length && second.length === third?.length;
  const stray =
    (bracketed.length === 1 && second !== '' && bracketed[0]) ||
    (isClosing && last[0]) ||
    ((isCutWord && !/^0x/i.test(first)) || /^\w{4,}:$/.test(text) ? first : undefined);
  return stray && `${quoted(stray)} is read as bytes. If it is not data, take it away.`;
}
