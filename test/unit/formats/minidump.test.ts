import { expect, test } from 'vitest';
import { hex, join, minidumpBuilder, packer } from '../../support/dump-builders.ts';
import { decode } from '../../support/dumps.ts';

const [WINDOWS, LINUX, MACOS] = [2, 0x8201, 0x8101];
const { u32, u64 } = packer();
const read = (dump: { build(): Buffer }) => decode(dump.build(), 'minidump');

test.each([true, false])(
  'gives memory, modules, threads and the address that was touched (little-endian: %s)',
  async (little) => {
    const dump = await read(
      minidumpBuilder(little)
        .system(9, WINDOWS)
        .modules([[0x4000, 0x1000, 'C:\\Программы\\app.exe']])
        .threads([[12, 0x9000, hex('aabb')]])
        .exception(0xc0000005, 0, 0x4010, [1, 0x45])
        .memory([[0x4000, hex('4d5a')]]),
    );
    expect(dump).toMatchObject({
      arch: 'x86_64',
      faultAddress: 0x45n,
      threads: [{ id: 12 }],
      modules: [{ name: 'app.exe', base: 0x4000n, size: 0x1000n }],
      warnings: [],
    });
    expect(dump.regions.map(({ address, readable, name }) => [address, readable, name])).toEqual([
      [0x4000n, true, 'C:\\Программы\\app.exe'],
      [0x4002n, false, 'C:\\Программы\\app.exe'],
      [0x9000n, true, '[stack:12]'],
    ]);
    expect(await dump.runs()).toEqual({ '0x4000': '4d5a', '0x9000': 'aabb' });
  },
);

test('reads both memory lists, and finds in the 64-bit one a stack that has no place of its own', async () => {
  const dump = await read(
    minidumpBuilder()
      .threads([[1, 0x2001, 2]])
      .memory([[0x10, hex('01')]])
      .memory64([
        [0x2000, hex('020304')],
        [0x1000, hex('05')],
      ]),
  );
  expect(await dump.runs()).toEqual({ '0x10': '01', '0x1000': '05', '0x2000': '020304' });
  expect(dump.regions.at(-1)).toEqual({
    address: 0x2001n,
    size: 2n,
    readable: true,
    name: '[stack:1]',
  });
});

test('reads a list whose count is padded to eight bytes', async () => {
  expect(await (await read(minidumpBuilder().memory([[0x10, hex('01')]], 4))).runs()).toEqual({
    '0x10': '01',
  });
});

test('does not take the header for memory that has no place in the file', async () => {
  const dump = await read(minidumpBuilder().stream(5, u32(1), u64(0x10), u32(4), u32(0)));
  expect(dump.regions).toEqual([{ address: 0x10n, size: 4n, readable: false }]);
});

test("takes permissions from Windows' map, and lists only what is committed", async () => {
  const rows: [number, number, number, number][] = [
    [0, 0x1000, 0x10000, 1],
    [0x1000, 4, 0x1000, 0x20],
    [0x2000, 8, 0x2000, 0],
  ];
  const dump = await read(
    minidumpBuilder()
      .memoryInfo(rows)
      .memory([[0x1000, hex('0102')]]),
  );
  expect(dump.regions).toEqual([
    { address: 0x1000n, size: 2n, readable: true, permissions: 'r-x' },
    { address: 0x1002n, size: 2n, readable: false, permissions: 'r-x' },
  ]);
});

test("takes names from Breakpad's copy of the Linux map", async () => {
  const maps = Buffer.from('00001000-00001002 rw-p 00000000 00:00 0      [heap]\n');
  const dump = await read(
    minidumpBuilder()
      .stream(0x47670009, maps)
      .memory([[0x1000, hex('0102')]]),
  );
  expect(dump.regions).toEqual([
    { address: 0x1000n, size: 2n, readable: true, permissions: 'rw-p', name: '[heap]' },
  ]);
});

test.each([
  ['a division by zero on Windows', 9, WINDOWS, 0xc0000094, 0, 0x4010n],
  ['a 32-bit address that was widened with its sign', 0, WINDOWS, 0xc0000094, 0, 0x80004010n],
  ['SIGSEGV', 9, LINUX, 11, 1, 0x4010n],
  ['an access violation that does not say where', 9, WINDOWS, 0xc0000005, 0, undefined],
  ['a bad access that lldb recorded on macOS', 12, MACOS, 1, 0x4c4c4442, undefined],
  ['SIGABRT', 9, LINUX, 6, -6, undefined],
  ['a dump that Breakpad was asked for', 9, LINUX, -1, 0, undefined],
  ['a bad access on macOS', 12, MACOS, 1, 1, 0x4010n],
  ['a dump that Crashpad was asked for', 12, MACOS, 0x43507378, 0, undefined],
])('gives the right fault address for %s', async (_case, arch, platform, code, flags, expected) => {
  const address = arch === 0 ? 0xffffffff80004010n : 0x4010n;
  const dump = await read(minidumpBuilder().system(arch, platform).exception(code, flags, address));
  expect(dump.faultAddress).toBe(expected);
});

test.each([
  [9, 1],
  [0, 0],
])(
  'says of a dump with the WOW64 layer if it is the 64-bit view: processor %d',
  async (arch, count) => {
    const modules: [number, number, string][] = [[0x4000, 16, 'C:\\Windows\\System32\\WOW64.dll']];
    const { warnings } = await read(minidumpBuilder().system(arch, WINDOWS).modules(modules));
    expect(warnings.filter((warning) => warning.includes('32-bit process'))).toHaveLength(count);
  },
);

test('a header that claims 0xffffffff streams is an error at once', async () => {
  const header = join([0x504d444d, 0xa793, 0xffffffff, 32, 0, 0, 0, 0].map(u32));
  await expect(decode(header, 'minidump')).rejects.toMatchObject({
    code: 'damaged',
    message: expect.stringContaining('At offset 0x8: the header claims 4,294,967,295 streams'),
  });
});

test('a memory list that claims too many ranges is an error, and a module list only a warning', async () => {
  await expect(read(minidumpBuilder().stream(9, u64(2n ** 63n), u64(0)))).rejects.toMatchObject({
    code: 'damaged',
  });
  const dump = await read(
    minidumpBuilder()
      .stream(4, u32(-1))
      .memory([[0x10, hex('01')]]),
  );
  expect(await dump.runs()).toEqual({ '0x10': '01' });
  expect(dump.warnings).toEqual([expect.stringContaining('The modules could not be read')]);
});

test('wherever the file is cut after its directory, what survives is right and there is a warning', async () => {
  const whole = minidumpBuilder()
    .system(9, WINDOWS)
    .modules([[0x4000, 16, 'a']])
    .memory([[0x10, hex('0102')]])
    .memory64([[0x20, hex('030405')]])
    .build();
  for (let size = 128; size < whole.length; size++) {
    const dump = await decode(whole.subarray(0, size), 'minidump');
    expect(dump.warnings.join()).toContain('truncated');
    expect(['', '0102', '0102,03', '0102,0304']).toContain(Object.values(await dump.runs()).join());
  }
});
