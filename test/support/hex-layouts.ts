// Prints bytes as dumps of many shapes. It shares no code with the reader.
import fc from 'fast-check';

const hex = (value: number, digits: number): string => value.toString(16).padStart(digits, '0');

/** What comes before the address of row `n`. */
const PREFIXES: ((n: number) => string)[] = [
  () => '',
  () => '',
  () => '',
  () => '    ',
  () => '\t',
  () => '> ',
  (n) => `[${(9.9999 + n / 1e4).toFixed(6).padStart(12)}] raw data: `,
  (n) => `12:34:${10 + (n % 50)} `,
  (n) => `2026-01-02T03:04:05.${100 + n}Z DEBUG spi: `,
  (n) => `I (${998 + n}) uart: `,
  (n) => `01-02 03:04:05.${100 + n}  1234  1250 D Camera: `,
];

/** What comes before the digits of an address, how many they are, and what follows them. */
const ADDRESSES = [
  ['', 8, ': '],
  ['', 8, '  '],
  ['', 8, ' '],
  ['', 8, ' : '],
  ['', 8, ' | '],
  ['', 8, ' = '],
  ['', 8, 'h: '],
  ['', 4, ' - '],
  ['', 4, '   '],
  ['', 4, ' '],
  ['', 4, ': '],
  ['', 6, ' '],
  ['', 16, '  '],
  ['0x', 8, ': '],
  ['0x', 8, ' '],
  ['0x', 12, ' <buffer+8>: '],
  ['0800:', 4, ' '],
  undefined,
] as const;

const TEXT_COLUMNS = [
  undefined,
  undefined,
  ['  ', ''],
  ['    ', ''],
  [' ', ''],
  ['  |', '|'],
  [' | ', ''],
  ['  >', '<'],
  [' ; ', ''],
] as const;

const ALPHABETS = ['0123456789abcdef ', '3', '\0', ' ', '\0\x01 .|-*?3aA', '\0\x10\x20\x30'];

/** Random bytes, and bytes whose text looks like cells, frames, addresses or nothing. */
export const trickyBytes = fc.oneof(
  { weight: 3, arbitrary: fc.uint8Array({ minLength: 1, maxLength: 100, size: 'max' }) },
  ...ALPHABETS.map((alphabet) => ({
    weight: 1,
    arbitrary: fc
      .array(fc.constantFrom(...alphabet), { minLength: 1, maxLength: 70, size: 'max' })
      .map((characters) => Uint8Array.from(Buffer.from(characters.join(''), 'latin1'))),
  })),
);

export const layouts = fc.record({
  prefix: fc.nat(PREFIXES.length - 1),
  address: fc.constantFrom(...ADDRESSES),
  base: fc.constantFrom(0, 0x10, 0xff0, 0x1234, 0x8000),
  rowSize: fc.constantFrom(8, 16, 16, 16, 24, 32),
  cellSize: fc.constantFrom(1, 1, 1, 1, 2, 4, 8),
  order: fc.constantFrom('little' as const, 'big' as const),
  cellPrefix: fc.constantFrom('', '', '', '0x'),
  middle: fc.constantFrom(' ', ' ', '  ', '   ', '-', ' - ', ' | '),
  text: fc.constantFrom(...TEXT_COLUMNS),
  upperCase: fc.boolean(),
  heading: fc.constantFrom('none', 'none', 'prompt', 'ruler', 'no first address'),
  lineEnd: fc.constantFrom('\n', '\r\n', ' \n', '\n\n'),
});

export type Layout = typeof layouts extends fc.Arbitrary<infer Value> ? Value : never;

/** The dump, and the bytes in it: a last word is filled up with zeros. */
export function printDump(data: Uint8Array, layout: Layout): { text: string; bytes: Buffer } {
  const { address, base, rowSize, cellSize, order, cellPrefix, text, heading } = layout;
  const bytes = Buffer.concat([data], Math.ceil(data.length / cellSize) * cellSize);
  const cased = (digits: string): string => (layout.upperCase ? digits.toUpperCase() : digits);

  function cellsOf(row: Buffer): string {
    let line = '';
    for (let at = 0; at < row.length; at += cellSize) {
      const cell = Buffer.from(row.subarray(at, at + cellSize));
      if (at > 0) line += at === rowSize / 2 && cellSize === 1 ? layout.middle : ' ';
      line += cellPrefix + cased((order === 'little' ? cell.reverse() : cell).toString('hex'));
    }
    return line;
  }

  const lines: string[] = [];
  for (let at = 0; at < bytes.length; at += rowSize) {
    const row = bytes.subarray(at, at + rowSize);
    const place = address ? address[0] + cased(hex(base + at, address[1])) + address[2] : '';
    const start = PREFIXES[layout.prefix]!(at / rowSize) + place;
    const shown = row.toString('latin1').replace(/[^ -~]/g, '.');
    const cells = cellsOf(row);
    const padded = cells.padEnd(cellsOf(Buffer.alloc(rowSize)).length);
    if (at === 0 && heading === 'prompt') lines.push('=> md 1000 40');
    if (at === 0 && heading === 'ruler' && address) {
      const numbers = Array.from({ length: rowSize }, (_, column) => cased(hex(column, 2)));
      lines.push(' '.repeat(start.length) + numbers.join(' '));
    }
    const isHeadless = at === 0 && heading === 'no first address';
    lines.push((isHeadless ? '' : start) + (text ? padded + text[0] + shown + text[1] : cells));
  }
  return { text: lines.join(layout.lineEnd) + layout.lineEnd, bytes };
}
