import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { detectFormat, mayBeDump } from '../../../core/formats/detect.ts';
import { intelRecord, sRecord } from '../../support/dump-builders.ts';
import { decode } from '../../support/dumps.ts';

const END = ':00000001FF\n';
const TEXTS = {
  ihex: `:0200000480007A\n:04000000DEADBEEFC4\n${END}`,
  srec: `${sRecord(0, '00004844')}${sRecord(3, '80000000DEADBEEF')}${sRecord(7, '00000000')}`,
  'ti-txt': '@80000000\nDE AD\nBE EF\nq\n',
};
const utf16 = (text: string) => Buffer.from(text, 'utf16le');

const SAVED_AS: Record<string, (text: string) => string | Buffer> = {
  'as written': (text) => text,
  'with CR LF': (text) => text.replaceAll('\n', '\r\n'),
  'with CR': (text) => text.replaceAll('\n', '\r'),
  'with CR CR LF': (text) => text.replaceAll('\n', '\r\r\n'),
  'without a last line break': (text) => text.trimEnd(),
  'in lower case': (text) => text.toLowerCase(),
  'with blank lines and indents': (text) => `\n${text.replaceAll('\n', ' \t\n\n  ')}`,
  'with comments': (text) =>
    `; built today\n// by hand\n${text.replace(/\n(?=.*\n$)/, ' ; last\n# end\n')}`,
  'with the padding of DOS and XMODEM': (text) => `${text}\x1a\x1a\0\0`,
  'with a byte-order mark': (text) => `\ufeff${text}`,
  'in UTF-16': (text) => utf16(`\ufeff${text}`),
  'in big-endian UTF-16': (text) => utf16(`\ufeff${text}`).swap16(),
  'in UTF-16 without a mark': utf16,
};

describe.each(['ihex', 'srec', 'ti-txt'] as const)('%s', (format) => {
  test.each(Object.keys(SAVED_AS))('is detected and read %s', async (variant) => {
    const file = Buffer.from(SAVED_AS[variant]!(TEXTS[format]));
    const dump = await decode(file, format);
    expect([detectFormat(file), await dump.runs(), dump.warnings]).toEqual([
      { format },
      { '0x80000000': 'deadbeef' },
      [],
    ]);
    for (let size = 0; size < file.length; size++)
      expect(mayBeDump(file.subarray(0, size)), `${size}`).toBe(true);
  });

  test('under a title stays raw with a hint, and is read when asked for', async () => {
    const file = Buffer.from(`Sample firmware\n${TEXTS[format]}`);
    expect(detectFormat(file)).toEqual({
      hint: expect.objectContaining({
        remedies: [expect.objectContaining({ options: { as: format } })],
      }),
    });
    const dump = await decode(file, format);
    expect([await dump.runs(), dump.warnings]).toEqual([
      { '0x80000000': 'deadbeef' },
      [expect.stringContaining('ignored')],
    ]);
  });

  test('cut anywhere gives an error or a warning, and no wrong byte', async () => {
    for (let size = 0; size < TEXTS[format].length - 1; size++) {
      const dump = await decode(TEXTS[format].slice(0, size), format).catch((error) => {
        expect(error.code).toBe('damaged');
      });
      if (!dump) continue;
      expect(dump.warnings.join()).toContain('truncated');
      expect('deadbeef'.startsWith(Object.values(await dump.runs()).join())).toBe(true);
    }
  });
});

test.each([
  ':-) hello',
  's12345678\ns87654321\n',
  'S3 buckets',
  '@echo off\n',
  '@1000\ndeadbeef\n',
  ':0123456789\n',
  '00000000: 6162  ab\n',
  '\x7fELF\x02\x01\x01' + '\0'.repeat(9) + '\x03\0',
  'MDMP notes',
  '',
])('%j is not taken for a dump', (text) => expect(detectFormat(Buffer.from(text))).toEqual({}));

test('an S-record with CR LF and a blank last line has 4 bytes at 0x1000', async () => {
  const dump = await decode('S1071000DEADBEEFB0\r\nS9031000EC\r\n\r\n', 'srec');
  expect([await dump.runs(), dump.startAddress, dump.warnings]).toEqual([
    { '0x1000': 'deadbeef' },
    0x1000n,
    [],
  ]);
});

test.each([
  [
    'srec',
    '\nS1071000DEADBEEFB1\nS9031000EC\n',
    "Line 2: the checksum is B1, but the record's bytes call for B0.",
  ],
  [
    'srec',
    'S1071000DEADBEEFB0\nS1071004DEAD\nS9031000EC\n',
    'Line 2: the record is shorter than its count says.',
  ],
  [
    'srec',
    'S1071000DEADBEEFB0\nand then some prose\n',
    'Line 2, column 1: "and then some prose" is not a record.',
  ],
  ['ihex', `:04000000DEADBEXFC4\n${END}`, 'Line 1, column 16: "X" is not a hex digit.'],
  [
    'ihex',
    `:04000000DEADBEEFC400\n${END}`,
    'Line 1: the record has 20 digits where its count calls for 18.',
  ],
  ['ihex', `04000000DEADBEEFC4\n${END}`, 'Line 1, column 1: "04000000DEADBEEFC4" is not a record.'],
  [
    'ihex',
    intelRecord(4, 0, '01'),
    'Line 1: a record of type 04 must have 2 bytes of data, not 1.',
  ],
  [
    'ti-txt',
    '@1000\n01 2 03\nq\n',
    'Line 2, column 4: "2" is not a byte of two hex digits, an @ address or q.',
  ],
  ['ti-txt', '01 02\nq\n', 'Line 1, column 1: bytes come before any @ address.'],
] as const)('damaged %s names its line: %j', async (format, text, message) => {
  await expect(decode(text, format)).rejects.toMatchObject({ code: 'damaged', message });
});

test.each([
  [
    'wraps within a segment',
    [intelRecord(2, 0, '1000'), intelRecord(0, 0xffff, '0102')],
    { '0x10000': '02', '0x1ffff': '01' },
    'wraps',
  ],
  [
    'goes on past 64 KiB after a linear base',
    [intelRecord(4, 0, '0001'), intelRecord(0, 0xffff, '0102')],
    { '0x1ffff': '0102' },
    '',
  ],
  [
    'wraps at 4 GiB',
    [intelRecord(4, 0, 'ffff'), intelRecord(0, 0xffff, '0102')],
    { '0x0': '02', '0xffffffff': '01' },
    'wraps',
  ],
  [
    'may follow another file',
    [intelRecord(4, 0, '0001'), intelRecord(0, 0, '01'), END, intelRecord(0, 0, '02')],
    { '0x0': '02', '0x10000': '01' },
    'after the end record',
  ],
  [
    'needs no line breaks',
    [intelRecord(0, 0, '01').trim(), intelRecord(0, 1, '02').trim()],
    { '0x0': '0102' },
    '',
  ],
  [
    "may have a vendor's records",
    [intelRecord(0x0a, 0, '9900c0de'), intelRecord(0, 0, '01')],
    { '0x0': '01' },
    'type 0A',
  ],
  [
    'may mix its bases',
    [intelRecord(2, 0, '1000'), intelRecord(4, 0, '0002'), intelRecord(0, 0, '01')],
    { '0x20000': '01' },
    'mixes',
  ],
])('Intel HEX %s', async (_case, records, runs, warning) => {
  const dump = await decode(records.join('') + END, 'ihex');
  expect([await dump.runs(), dump.warnings]).toEqual([
    runs,
    warning ? [expect.stringContaining(warning)] : [],
  ]);
});

test('an S5 count that does not match is a warning', async () => {
  const dump = await decode(sRecord(1, '100001') + sRecord(5, '0002'), 'srec');
  expect(dump.warnings).toEqual([
    expect.stringContaining('counts 2 data records, but there are 1'),
  ]);
});

test('records in any order give what writing them in turn gives, and overlaps are reported', async () => {
  const record = fc.tuple(fc.nat(80), fc.uint8Array({ minLength: 1, maxLength: 24 }));
  await fc.assert(
    fc.asyncProperty(fc.array(record, { minLength: 1, maxLength: 12 }), async (records) => {
      const model: (number | undefined)[] = Array.from({ length: 110 });
      for (const [at, bytes] of records) model.splice(at, bytes.length, ...bytes);
      const text = records
        .map(([at, bytes]) => intelRecord(0, at, Buffer.from(bytes).toString('hex')))
        .join('');
      const { memory, warnings } = await decode(text + END, 'ihex');
      const bytes = new Uint8Array(110);
      const gaps = await memory.read(0n, bytes);
      const isGap = (at: number) =>
        gaps.some((gap) => at >= gap.address && at < gap.address + gap.size);
      expect(Array.from(bytes, (byte, at) => (isGap(at) ? undefined : byte))).toEqual(model);
      const written = records.reduce((sum, [, data]) => sum + data.length, 0);
      expect(warnings.length).toBe(
        Number(written > model.filter((byte) => byte !== undefined).length),
      );
    }),
    { numRuns: 300 },
  );
});
