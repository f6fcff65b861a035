import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hasCode } from '../../../core/errors.ts';
import type { HexTextOptions } from '../../../core/formats/hex-text-options.ts';
import { parseHexText } from '../../../core/formats/parse-hex-text.ts';
import { decode } from '../../support/dumps.ts';
import { layouts, printDump, trickyBytes, type Layout } from '../../support/hex-layouts.ts';

async function read(text: string, options?: HexTextOptions) {
  const { bytes, address, warnings } = await parseHexText(text, options);
  return { hex: Buffer.from(bytes).toString('hex'), address, warnings };
}

async function outcomeOf(text: string, bytes: Buffer, options?: HexTextOptions) {
  try {
    const { hex, warnings } = await read(text, options);
    if (hex === bytes.toString('hex')) return 'right';
    return warnings.length > 0 ? 'warned' : 'wrong in silence';
  } catch (error) {
    if (!hasCode(error, 'damaged', 'gaps')) throw error;
    if (error.code === 'damaged') expect(error.message).toMatch(/^Line \d+/);
    return 'refused';
  }
}

/** Texts that are, character for character, what another tool prints for other bytes. */
function hasTwin({ cellSize, order, address, text, heading }: Layout, bytes: Buffer): boolean {
  if (cellSize === 1) return !address && /^3+$/.test(bytes.toString());
  const isBare = !address || heading === 'no first address' || address[2].trim() === '';
  const isFewWords = bytes.length <= Math.max(cellSize * 2, 8);
  const isUniform = new Set(bytes.filter((byte) => byte !== 0)).size <= 1;
  const isLikeXxd = cellSize === 2 && order === 'little' && text && address?.[2].includes(':');
  const hasLetters = /[!-\-/-~]{2}/.test(bytes.toString('latin1'));
  return (isBare && (isFewWords || isUniform)) || Boolean(isLikeXxd && !hasLetters);
}

test('random bytes in a random layout are read right, or else warned of or refused', async () => {
  const counts = { right: 0, warned: 0, refused: 0, 'wrong in silence': 0 };
  await fc.assert(
    fc.asyncProperty(trickyBytes, layouts, async (data, layout) => {
      const { text, bytes } = printDump(data, layout);
      fc.pre(!hasTwin(layout, bytes));
      const outcome = await outcomeOf(text, bytes);
      expect(outcome, text).not.toBe('wrong in silence');
      const chosen = outcome === 'warned' && { wordOrder: layout.order };
      counts[chosen ? await outcomeOf(text, bytes, chosen) : outcome]++;
    }),
    { numRuns: 1500 },
  );
  expect(counts.right / 1500).toBeGreaterThan(0.97);
});

test('one damaged character in a row never changes the bytes in silence', async () => {
  const damage = fc.record({ place: fc.nat(), character: fc.constantFrom(...'gz!é') });
  const data = fc.uint8Array({ minLength: 40, maxLength: 100 });
  await fc.assert(
    fc.asyncProperty(data, layouts, damage, async (input, layout, { place, character }) => {
      const { text, bytes } = printDump(input, { ...layout, heading: 'none' });
      const at = place % text.length;
      fc.pre((await outcomeOf(text, bytes)) === 'right' && !hasTwin(layout, bytes));
      const damaged = text.slice(0, at) + character + text.slice(at + 1);
      expect(await outcomeOf(damaged, bytes), damaged).not.toBe('wrong in silence');
    }),
    { numRuns: 1000 },
  );
});

const ROW = '00 11 22 33 44 55 66 77 88 99 aa bb cc dd ee ff';
const ROW_HEX = ROW.replaceAll(' ', '');
const RULER = '00 01 02 03 04 05 06 07 08 09 0A 0B 0C 0D 0E 0F';

test.each([
  ['08000000 : ', '08000010 : '],
  ['08000000 | ', '08000010 | '],
  ['0000 - ', '0010 - '],
  ['0800:0000 ', '0800:0010 '],
  ['0800:0000 ', '0801:0000 '],
  ['12:34:56 ', '12:34:57 '],
  ['[12:34:56.789] ', '[12:34:56.790] '],
  ['9:59:59.999 RX: ', '10:00:00.001 RX: '],
])('leaves out %j, in one row or two, with a text column or none', async (first, second) => {
  for (const text of ['', '  .."3DUfw........']) {
    const one = `${first}${ROW}${text}\n`;
    expect(await read(one)).toMatchObject({ hex: ROW_HEX, warnings: [] });
    expect(await read(`${one}${second}01 02`)).toMatchObject({
      hex: `${ROW_HEX}0102`,
      warnings: [],
    });
  }
});

test.each([
  [`         ${RULER}\n08000000 ${ROW}\n08000010 01 02`, `${ROW_HEX}0102`, 0x8000000n],
  [`         ${RULER}\n08000000 01 02`, '0102', 0x8000000n],
  [`${RULER}\n00000000 ${ROW}`, ROW_HEX, 0n],
  [`${ROW}\n08000010 ${ROW}\n08000020 01`, `${ROW_HEX}${ROW_HEX}01`, 0x8000000n],
  [`${ROW}\n08000010: 01 02`, `${ROW_HEX}0102`, 0x8000000n],
  ['6566 6768  abcdefgh\n00000008: 696a  ij', '65666768696a', 4n],
  ['1000: 61 62\n08001002: 63', '616263', 0x8001000n],
  ['1000        63 64    cd\n1004  65 66 67 68  efgh', '636465666768', 0x1002n],
  ['(gdb) 0x10:\t0x01\n0x11:\t0x02\n(gdb) ', '0102', 0x10n],
  ['> 0010: 61 62  ab\n> 0012: 63  c', '616263', 0x10n],
  ['=> md.b 10 2\n00000010: 61 62  ab\n=> \n00000012: 63  c\n=> ', '616263', 0x10n],
  ['(gdb) x/2xb 16\n0x10:\t0x01\t0x02\n\n(gdb) x/2xb\n0x12:\t0x03\t0x04', '01020304', 0x10n],
  ['$1 = {0x1, 0x0 <repeats 3 times>, 0x2}', '0100000002', 0n],
  ['[01, 10, 20]', '011020', 0n],
  ['-12, -34, 56', 'f4de38', 0n],
  ['\\x01 \\x02 \\x03', '010203', 0n],
  ['hex!("de ad")', 'dead', 0n],
  ['11 22 33 44 55 66 77 88', '1122334455667788', 0n],
  ['48 65 61 64 65 72 20 31 32 33 34 35', '486561646572203132333435', 0n],
  ['00 01 02 03\n04 05 06 07\n08 09 0a 0b', '000102030405060708090a0b', 0n],
  ['@00000100\n01 02\n@00000102\n03', '010203', 0x100n],
  ['00000010 <f>:\n  10:\t55      \tpush %rbp\n  11:\t48 89 e5 \tmov %rsp,%rbp', '554889e5', 0x10n],
  ['0x10 <b>:\t72\t-1\n0x12 <b+2>:\t5', '48ff05', 0x10n],
  ['2024-05-01 12:00:10,123 - spi - DEBUG - 54 84 7e', '54847e', 0n],
  ['  can0  123   [3]  58 46 4F', '58464f', 0n],
  ["['5a', 'b', '00']", '5a0b00', 0n],
  ["{ type: 'Buffer', data: [ 1, 200 ] }", '01c8', 0n],
  ['(unsigned char[2]) key = "hi"', '6869', 0n],
])('reads %j with no warning', async (text, hex, address) => {
  expect(await read(text)).toEqual({ hex, address, warnings: [] });
});

test.each([...'# ,(:-[;'])(
  'keeps a %j between escapes that have no quotes, and says so',
  async (mark) => {
    const hex = `0102${Buffer.from(mark).toString('hex')}0304`;
    for (const text of [`\\x01\\x02${mark}\\x03\\x04`, `%01%02${mark}%03%04`])
      expect(await read(text)).toMatchObject({ hex, warnings: [expect.stringContaining(mark)] });
  },
);

test.each<[string, string, HexTextOptions, string]>([
  ['[72 69 76 76 79]', '48454c4c4f', { valueRadix: 'hex' }, '7269767679'],
  ['72 69 76 76 79', '7269767679', { valueRadix: 'decimal' }, '48454c4c4f'],
  ['17 0 3 10', '1100030a', { valueRadix: 'hex' }, '17000310'],
  ['00 5a\n01 c3\n02 7e', '005a01c3027e', { addressColumn: 'hex' }, '5ac37e'],
  ['[48, 45]', '302d', { valueRadix: 'hex' }, '4845'],
  ['key = "c0de"', '63306465', { valueRadix: 'hex' }, 'c0de'],
  ['01001000', '01001000', { valueRadix: 'binary' }, '48'],
  ['0x08000000: 5000 2000 01c1 0800', '00500020c1010008', { wordOrder: 'big' }, '5000200001c10800'],
  ['00000000: 6162 6364', '61626364', { wordOrder: 'little' }, '62616463'],
  ['20005000 080001c1', '20005000080001c1', { wordOrder: 'little' }, '00500020c1010008'],
  ['0x0102, 0x0304', '01020304', { wordOrder: 'little' }, '02010403'],
  ['{0x0001, 0x0002}', '0102', { wordOrder: 'little' }, '01000200'],
  ['00001000 61 62', '000010006162', { addressColumn: 'hex' }, '6162'],
  [`00001000 ${ROW}`, ROW_HEX, { addressColumn: 'none' }, `00001000${ROW_HEX}`],
])(
  'warns of how it read %j, and the option that it names gives the other reading',
  async (text, hex, options, other) => {
    const [name, value] = Object.entries(options)[0]!;
    expect(await read(text)).toMatchObject({
      hex,
      warnings: [expect.stringContaining(`use \`${name}: "${value}"\``)],
    });
    expect(await read(text, options)).toMatchObject({ hex: other, warnings: [] });
  },
);

test('a word order that is given overrides even a text column, with a warning', async () => {
  expect(await read('00000000: 6162 6364  abcd', { wordOrder: 'little' })).toMatchObject({
    hex: '62616463',
    warnings: [expect.stringContaining('shows its words to be big-endian')],
  });
});

test('reads an array of words by its type, once their order is given', async () => {
  const text = 'const uint32_t table[2] = { 1, 0xa0b0c0d0UL };';
  expect(await read(text, { wordOrder: 'little' })).toMatchObject({
    hex: '01000000d0c0b0a0',
    warnings: [],
  });
  expect((await read(text, { wordOrder: 'big' })).hex).toBe('00000001a0b0c0d0');
});

test.each([
  ['08000000,01,02,03', 'If it is an address'],
  ['00  de ad be ef', 'If it is an address'],
  [`${RULER}\n-----\n${ROW}`, 'If it is a ruler'],
  ['de ad be ef (40)', 'If it is not data'],
  ['20bb 090b\n000008', 'If it is not data'],
  [' 043130 053517', 'look like octal words'],
  ['1464813144 1380865617', 'look like decimal words'],
  ['0101010010000100', 'If they are binary'],
  ['0000: 72 69 76 76\n0004: 79', 'If they are decimal'],
  ['1a 0 c ff', 'have one digit'],
  ['00000000: 43076906 80005091  .i.C.P..\n00000008: 7783', 'shorter than the others'],
  ['43076906\n80005091\n8536', 'order of their digits'],
  ['0000000   6   2   1\n0000003', 'If they are characters'],
  ['54 50 49 56 51', 'If they are decimal'],
  ['0x10 <b>:\t066\t062\n0x12 <b+2>:\t061', 'If they are octal'],
  ['length = 43;', 'could be a count'],
  ['TX: 01 02\nRX: 03 04', 'another label'],
  ['"xyz\\n"...', 'not in the text'],
  ['$1 = "ab"', 'leaves out a last byte'],
  ['01 02 #03 04', 'in a comment'],
  ['61 62 63 65  abcd', 'not as long as'],
  ['0x00001000: 20005000 0800', 'shorter than the others'],
  ['0000: 6162 6364  abcd\nretrying\n0004: 65  e', 'first line 2'],
  [`${RULER}\n08000000 ${ROW}`, 'taken for a ruler'],
])('warns of %j', async (text, warning) => {
  expect((await read(text)).warnings).toContainEqual(expect.stringContaining(warning));
});

test.each([
  [':020000040000FA', 'Line 1, column 1: this is a record of Intel HEX'],
  ['de#ad', 'Line 1, column 3'],
  ['{ 1, 5-3 }', 'Line 1, column 7'],
  ['b"a" * count', 'Line 1, column 6'],
  ['s = "ab!".encode("utf-16")', 'Line 1, column 18'],
  ['<Buffer 01 02 ... 50 more bytes>', 'Line 1, column 15'],
  [`0000000g: ${ROW}\n00000010: 01`, 'Line 1, column 1'],
  [`[ 1.000] 0000: ${ROW}\n[ 1.001] 001g: 01`, 'Line 2, column 1'],
])('refuses %j at its line and column', async (text, message) => {
  await expect(parseHexText(text)).rejects.toMatchObject({
    code: 'damaged',
    message: expect.stringContaining(message),
  });
});

test('warns when the dumps of two packets both start at 0', async () => {
  const packet = (text: string) =>
    `12:00:00.000001 IP 10.0.0.1.80 > 10.0.0.2.90: UDP\n\t0x0000:  ${text}\n`;
  const { warnings } = await decode(packet('6162  ab') + packet('6364  cd'), 'hex-text');
  expect(warnings).toEqual([expect.stringMatching(/overlap.*differ/)]);
});

test.each(['??', 'XX', '--', '**'])('takes %s for a byte that could not be read', async (mark) => {
  const { runs, warnings } = await decode(`1000: 01 ${mark} 03 04\n1004: ${mark} 06`, 'hex-text');
  expect([await runs(), warnings]).toEqual([
    { '0x1000': '01', '0x1002': '0304', '0x1005': '06' },
    [],
  ]);
});
