import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MemspanError } from '../../../core/errors.ts';
import { decodeDump } from '../../../core/formats/decode.ts';
import { elfCoreStream } from '../../../core/formats/elf/write.ts';
import type { DumpFormat } from '../../../core/formats/table.ts';
import { bytesSource, flatRegions } from '../../../core/memory/source.ts';
import {
  elfBuilder,
  hex,
  intelRecord,
  lime,
  minidumpBuilder,
  sRecord,
} from '../../support/dump-builders.ts';
import { drain } from '../../support/dumps.ts';

const RUNS = Number(process.env.MEMSPAN_MUTATIONS ?? 400);
const DATA = hex('00112233445566778899aabbccddeeff');

function core(bits: number, little: boolean) {
  const elf = elfBuilder({ bits, little });
  const vector = elf.note('CORE', 6, Buffer.concat([31, 0x1004].map(elf.word)));
  const notes = [
    elf.thread(1),
    elf.signal(11, 1, 8),
    elf.files([[0x1000, 0x2000, 0, '/a']]),
    vector,
  ];
  return elf.core(
    [
      { address: 0x1000, bytes: DATA, size: 32 },
      { address: 0x3000, bytes: DATA },
    ],
    notes,
  );
}

const minidump = minidumpBuilder()
  .system(9, 2)
  .modules([[0x1000, 64, 'a.exe']])
  .threads([[1, 0x9000, DATA]])
  .exception(0xc0000005, 0, 1, [0, 2])
  .memoryInfo([[0x1000, 64, 0x1000, 4]])
  .stream(0x47670009, Buffer.from('1000-2000 r-xp 0 0:0 0 /a\n'))
  .memory([[0x1000, DATA]])
  .memory64([[0x2000, DATA]]);

const ownCore = await drain(
  await elfCoreStream({
    memory: bytesSource(DATA),
    regions: flatRegions(64n),
    zeros: [{ address: 16n, size: 48n }],
  }),
);

/** Each file with the bytes that its first region starts with. Mutations hit the first `hot` bytes. */
const SEEDS: [string, DumpFormat, Buffer | string, first: Buffer, hot?: number][] = [
  ['a 64-bit core', 'elf-core', core(64, true), DATA],
  ['a 32-bit core', 'elf-core', core(32, false), DATA],
  ["one of memspan's cores", 'elf-core', ownCore, DATA, 300],
  ['a minidump', 'minidump', minidump.build(), DATA],
  [
    'a LiME file',
    'lime',
    lime([
      [0x1000, DATA],
      [0x2000, DATA],
    ]),
    DATA,
  ],
  [
    'Intel HEX',
    'ihex',
    intelRecord(4, 0, '0001') +
      intelRecord(0, 0xfff8, DATA.toString('hex')) +
      intelRecord(3, 0, '00010002') +
      intelRecord(1, 0),
    DATA.subarray(0, 8),
  ],
  [
    'S-records',
    'srec',
    sRecord(0, '0000') + sRecord(2, '00100001020304') + sRecord(5, '0001') + sRecord(8, '001000'),
    hex('01020304'),
  ],
  ['TI-TXT', 'ti-txt', '@1000\n01 02 03\n@2000\n04 ; note\nq\n', hex('010203')],
  [
    'hexdump -C',
    'hex-text',
    '00000000  61 62 63 64  |abcd|\n*\n00000100  00 ??  |.?|\n00000102\n',
    hex('6162636461'),
  ],
  ['od', 'hex-text', '0000000 061141 062143\n*\n0000020 000145\n0000021\n', hex('6162636461')],
  [
    'xxd -e',
    'hex-text',
    '00000000: 64636261       65  abcde\n00000005: 01100001  a\n',
    hex('6162636465'),
  ],
  ['gdb', 'hex-text', '(gdb) x/2xh\n0x10 <a+1>:\t0x0102\t0x0304\n', hex('02010403')],
  [
    'a C array',
    'hex-text',
    "/* a */ char a[4] = { 0x01, -2, '\\n', 010 }; // b\n",
    hex('01fe0a08'),
  ],
  ['a string', 'hex-text', 'a = b"\\x01\\2a" \'\\n\';\n', hex('0102610a')],
  ['plain digits', 'hex-text', '0x01, 0x0203 04h\n\\x05 # c\n', hex('0102030405')],
];

const INSERTS = [
  'ff',
  '00',
  '7f',
  '80',
  'ffff',
  'ffffffff',
  'ffffff7f',
  'ffffffffffffffff',
  '0000000000000000',
].map(hex);
const WORDS = [
  '\n',
  '  ',
  '*\n',
  ':',
  '?',
  '"',
  "'",
  '\\',
  '{',
  '}',
  '/*',
  'ffffffffffffffff',
  '0',
  '8',
  '`',
  '|',
  '-',
  '\t',
];

const mutation = fc.record({
  at: fc.noBias(fc.nat(100_000)),
  bytes: fc.oneof(
    fc.constantFrom(...INSERTS),
    fc.constantFrom(...WORDS.map((word) => Buffer.from(word))),
    fc.uint8Array({ maxLength: 3 }),
  ),
  kind: fc.constantFrom(
    'overwrite',
    'overwrite',
    'overwrite',
    'overwrite',
    'insert',
    'delete',
    'cut',
  ),
});

test.each(SEEDS)(
  'every mutation of %s ends in sound memory or a typed error',
  async (_name, format, seed, first, hot = Infinity) => {
    const { memory } = await decodeDump(bytesSource(Buffer.from(seed)), format);
    const start = Buffer.alloc(first.length);
    expect([await memory.read(memory.regions[0].address, start), start]).toEqual([[], first]);

    let accepted = 0;
    await fc.assert(
      fc.asyncProperty(fc.array(mutation, { minLength: 1, maxLength: 4 }), async (mutations) => {
        let file = Buffer.from(seed);
        for (const { at, bytes, kind } of mutations) {
          const start = at % (Math.min(file.length, hot) + 1);
          const removed = {
            overwrite: bytes.length,
            insert: 0,
            delete: bytes.length + 1,
            cut: file.length,
          }[kind];
          const added = kind === 'delete' || kind === 'cut' ? [] : [bytes];
          file = Buffer.concat([file.subarray(0, start), ...added, file.subarray(start + removed)]);
        }
        const source = bytesSource(file);
        let bytesRead = 0;
        const counted = {
          ...source,
          read: (address: bigint, into: Uint8Array) => (
            (bytesRead += into.length),
            source.read(address, into)
          ),
        };
        const dump = await decodeDump(counted, format).catch((error: unknown) => {
          if (!(error instanceof MemspanError && ['damaged', 'too-large'].includes(error.code)))
            throw error;
        });
        expect(bytesRead).toBeLessThanOrEqual(file.length * 16);
        if (dump && !file.equals(Buffer.from(seed))) accepted++;
        let end = 0n;
        for (const { address, size, readable } of dump?.memory.regions ?? []) {
          expect(address >= end && size > 0n && address + size <= 2n ** 64n).toBe(true);
          end = address + size;
          const tail = new Uint8Array(size < 256n ? Number(size) : 256);
          expect((await dump!.memory.read(end - BigInt(tail.length), tail)).length).toBe(
            readable ? 0 : 1,
          );
        }
      }),
      { numRuns: RUNS },
    );
    expect(accepted, 'mutants that were read').toBeGreaterThan(0);
  },
);
