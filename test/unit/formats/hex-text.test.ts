import { expect, test } from 'vitest';
import { parseHexText } from '../../../core/formats/parse-hex-text.ts';
import { decode } from '../../support/dumps.ts';

const hexOf = async (text: string) => Buffer.from((await parseHexText(text)).bytes).toString('hex');

test.each([
  'deadbeef',
  'DE AD BE EF\r\n\r\n',
  '\ufeffde\u00a0ad\tbe\nef',
  'de:ad:be:ef',
  'DE-AD-BE-EF',
  '0xDE, 0xAD, /* 0x00 */ 0xBE, 0xEF // 0x11',
  '0xdeadbeef',
  '\\xde\\xad\\xbe\\xef',
  '%DE%AD%BE%EF',
  '$de,$ad,$be,$ef',
  '0DEh, 0ADh, 0BEh, 0EFh',
  '"deadbeef"',
  '[de ad be ef]',
  '[de, ad, be, ef]',
  '<Buffer de ad be ef>',
  "Buffer.from('deadbeef', 'hex')",
  'data = bytes.fromhex("de ad be ef")',
  '#include <stdint.h>\nconst int n = 4;\nstatic const uint8_t face[4] PROGMEM = {\n  0xde, 173, /* 1,\n 2 */ 0276, 0b11101111,\n};\n',
  'unsigned char rows[2][2] = {{0xDEU, 0xAD}, {0xBE, 0xEF}};',
  'byte[] data = new byte[] { (byte) 0xde, -83, -66, -17 };',
  'data := []byte{0xde, 0xad, 0xbe, 0xef}',
  'const DATA: [u8; 4] = [0xdeu8, 0xad, 0xbe, 0xef];',
  'const data = new Uint8Array([222, 173, 190, 239]);',
  'a = bytes([0xde, 0xad,  # first half\n 0xbe, 0xef])',
  'char code[] =\n"\\xde\\xad"\n"\\276\\xef";',
  'buf =  b""\nbuf += b"\\xde\\xad"\nbuf += b"\\xbe\\xef"',
  '```\n$ xxd file\n00000000: dead beef  ....\n```',
  '00000000: \x1b[1;31mde\x1b[0m\x1b[1;31mad\x1b[0m beef  \x1b[1;31m....\x1b[0m',
  'Offset(h) 00 01 02 03\n\n00000000  DE AD BE EF  Þ­¾ï',
  '\t0x0000:  dead beef',
  '0x7ffe1000 <std::array<char, 4>::data+8>:      0xde    0xad    0xbe    0xef',
  '0x1000:\t0xefbeadde\tCannot access memory at address 0x1004',
  '0:000> dd esp L1\n0012ff00  efbeadde',
])('reads %j as de ad be ef', async (text) => {
  expect(await hexOf(text)).toBe('deadbeef');
});

test.each([
  ['0xDE, 0xAD', 'dead'],
  ['00 0d 0a 20 ff', '000d0a20ff'],
  ['0x0, 0x5', '0005'],
  ["b'a\\n#//\\'\\0'", '610a232f2f2700'],
  ["{'a', ',', '\\n'}", '612c0a'],
  ['[10, 20]', '0a14'],
  ['61 62 63 64  abcd', '61626364'],
  ['0012ff00  00000001 00000002', '0100000002000000'],
  ['00007ff6`1c001000  00000001`00000002', '0200000001000000'],
  ['0000   61 62 63 64 65 66 61 62  63 64   abcdefab cd', '61626364656661626364'],
  ['Contents of section .data:\n 4000 61626364 6566                        abcdef', '616263646566'],
])('reads %j as %s', async (text, hex) => {
  expect(await hexOf(text)).toBe(hex);
});

test("reads WinDbg's db by address, with ?? as unreadable and the text column left out", async () => {
  const dump = await decode(
    '0:000> db 7ff61c000ff0\n' +
      '00007ff6`1c000ff0  61 62 20 63 64 20 65 66-20 31 32 20 33 34 20 20  ab cd ef 12 34  \n' +
      '00007ff6`1c001000  ?? ?? ?? ?? ?? ?? ?? ??-?? ?? ?? ?? ?? ?? 41 42  ??????????????AB\n' +
      '00007ff6`1c001010  61 62                                            ab\n',
    'hex-text',
  );
  expect(await dump.runs()).toEqual({
    '0x7ff61c000ff0': Buffer.from('ab cd ef 12 34  ').toString('hex'),
    '0x7ff61c00100e': '41426162',
  });
  expect(dump.regions[1]).toEqual({ address: 0x7ff61c001000n, size: 14n, readable: false });
  expect(dump.warnings).toEqual([]);
});

test.each([
  ['ABC', 'Line 1, column 3: "ABC" has an odd number of digits'],
  ['de ad\nbe eg', 'Line 2, column 5: "g" is not a hex digit'],
  ['', 'no hex digits'],
  ['0xde, 12', 'Line 1, column 7: values with and without 0x are mixed'],
  ['{ 0xde, 256 }', 'Line 1, column 9: "256" is not a byte'],
  ['uint32_t words[] = { 1, 2 };', 'of type uint32_t'],
  ['char a[] = { 1 };\nchar b[] = { 2 };', 'Line 2, column 12: more follows the array'],
  ['[1, 2]\n[3, 4]', 'Line 2, column 1: more follows the array'],
  ['"\\x01" 0x02', 'Line 1, column 8: more follows'],
  ['b"a" rb"\\x01"', 'Line 1, column 8: a raw string'],
  ['data = br"\\x01"', 'Line 1, column 10: a raw string'],
  ['she said "hello"', 'Line 1, column 1'],
  [`x [] ${'a'.repeat(60)}!`, 'Line 1, column 1'],
  ['00000000: 6162 63g4 6566  abcdef', 'Line 1, column 16: "63g4"'],
  ['00000000  61 62 63 64 65 66 67 68  6x 6a  |abcdefghij|', 'Line 1, column 36'],
  ['00000000: 6162  ab\nsome remark', 'Line 2, column 1'],
  ['0000000 61 62\n0000002 63\n0000007', 'Line 3: the dump says that it ends at 0x7'],
  ['0x1000:\t97\t98', 'not printed these values in hex'],
  [' 00 00\n*\n 01', 'Line 2, column 1: without addresses'],
])('refuses %j and says where', async (text, message) => {
  await expect(parseHexText(text)).rejects.toMatchObject({
    code: 'damaged',
    message: expect.stringContaining(message),
  });
});

test.each([
  ['00000000: 4142 6364  abcd', '41426364', 'disagrees with the digits'],
  ['Output (1):\n00000000: 2261 22  "a"', '226122', 'first line 1: "Output (1):"'],
  ['0x1000:\t0x0201', '0102', 'little-endian'],
  ['0x1234, 0x5678', '12345678', 'in the order of their digits'],
  ['00001000 61 62', '000010006162', 'If it is an address'],
  ['char a[4] = { 1, 2 };', '0102', 'declared with 4 bytes'],
  ['char a[] = { 1,\n#if 0\n2,\n#endif\n};', '0102', 'directive on line 2'],
  ['char a[] = { 1, 2,', '0102', 'not closed'],
  ['00000000  61 62  |ab|\n*', '6162', 'truncated'],
])('reads %j with a warning', async (text, hex, warning) => {
  expect(await hexOf(text)).toBe(hex);
  expect((await parseHexText(text)).warnings).toEqual([expect.stringContaining(warning)]);
});

test('opens a repeated line of a terabyte without expanding it, and refuses it as a paste', async () => {
  const text = '00000000  61 62 63  |abc|\n*\n10000000002  21  |!|\n10000000003\n';
  const { memory, regions } = await decode(text, 'hex-text');
  const end = Buffer.alloc(8);
  await memory.read(0x10000000003n - 8n, end);
  expect([regions.length, end.toString()]).toEqual([1, 'cabcabc!']);
  await expect(parseHexText(text)).rejects.toMatchObject({ code: 'too-large' });
});

test('refuses a paste whose rows leave a gap', async () => {
  await expect(parseHexText('0x10:\t0x01\n0x20:\t0x02')).rejects.toMatchObject({
    code: 'gaps',
    message: 'The text has no bytes for 0x11 to 0x20.',
  });
});

test.each([
  '0000000   51   32   51\n0000003\n',
  '000000  51  32  51\n000003\n',
  '  51  32  51\n',
  '0000000   153\n0000001\n',
])('warns that %j looks decimal', async (text) => {
  expect((await parseHexText(text)).warnings).toContainEqual(expect.stringMatching(/decimal dump/));
});

test('reads binary digits in groups, as xxd -b -g2 writes them', async () => {
  expect(await hexOf('00000000: 0110000101100010 01100011  abc\n')).toBe('616263');
});

test('the ?? of a little-endian word are its high bytes', async () => {
  const { memory } = await decode('0012ff00  ????4142 00000001\n', 'hex-text');
  const bytes = new Uint8Array(4);
  expect(await memory.read(0x12ff00n, bytes)).toEqual([{ address: 0x12ff02n, size: 2n }]);
  expect([...bytes.subarray(0, 2)]).toEqual([0x42, 0x41]);
});

test.each([
  ['00000003: 41 42\n00000009: 43\n00000047: 44\n', [0x3n, 0x9n, 0x47n]],
  ['00001000  41  |A|\n00001a00  42  |B|\n00002b00  43  |C|\n', [0x1000n, 0x1a00n, 0x2b00n]],
  ['00000000: 0102 0304 0506 0708\n00000010: 09\n', [0n, 0x10n]],
])('keeps the addresses of the separate rows of %j', async (text, addresses) => {
  const { memory } = await decode(text, 'hex-text');
  expect(memory.regions.map((region) => region.address)).toEqual(addresses);
});
