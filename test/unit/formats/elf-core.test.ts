import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { decodeDump } from '../../../core/formats/decode.ts';
import { elfCoreStream } from '../../../core/formats/elf/write.ts';
import { bytesSource, flatRegions } from '../../../core/memory/source.ts';
import { elfBuilder, hex, join } from '../../support/dump-builders.ts';
import { decode, drain } from '../../support/dumps.ts';

const elf = elfBuilder();
const PAGE = Buffer.alloc(4096, 0xab);

describe.each([
  { bits: 32, little: true, machine: 3, arch: 'x86' },
  { bits: 32, little: false, machine: 20, arch: 'ppc' },
  { bits: 64, little: true, machine: 183, arch: 'arm64' },
  { bits: 64, little: false, machine: 22, arch: 's390x' },
])('a core of $arch', ({ arch, ...kind }) => {
  test('gives its regions, modules, threads and fault', async () => {
    const { core, thread, signal, files } = elfBuilder(kind);
    const segments = [
      { address: 0x9000, bytes: hex('0102') },
      { address: 0x1000, bytes: PAGE, flags: 5 },
    ];
    const mapped = files([
      [0x1000, 0x2000, 0, '/lib/é.so'],
      [0x3000, 0x4000, 2, '/lib/é.so'],
    ]);
    const dump = await decode(
      core(segments, [thread(7), signal(11, 1, 0xdead), mapped, thread(8)]),
      'elf-core',
    );
    expect(dump).toMatchObject({
      arch,
      faultAddress: 0xdeadn,
      threads: [{ id: 7 }, { id: 8 }],
      modules: [{ name: 'é.so', path: '/lib/é.so', base: 0x1000n, size: 0x3000n }],
      warnings: [],
    });
    expect(dump.regions).toEqual([
      { address: 0x1000n, size: 0x1000n, readable: true, permissions: 'r-x', name: '/lib/é.so' },
      { address: 0x3000n, size: 0x1000n, readable: false, name: '/lib/é.so' },
      { address: 0x9000n, size: 2n, readable: true, permissions: 'rw-' },
    ]);
    expect(await dump.runs()).toEqual({ '0x1000': PAGE.toString('hex'), '0x9000': '0102' });
  });
});

test('a page that is in memory but not in the file is not in the dump, and is not zeros', async () => {
  const { memory, regions } = await decode(
    elf.core([{ address: 0x1000, bytes: PAGE, size: 8192 }]),
    'elf-core',
  );
  expect(regions.map((region) => region.readable)).toEqual([true, false]);
  expect(await memory.read(0x1ffen, new Uint8Array(4))).toEqual([{ address: 0x2000n, size: 2n }]);
});

test('a signal that a process sent has no fault address', async () => {
  const dump = await decode(
    elf.core([{ address: 0, bytes: PAGE }], [elf.signal(11, 0, 4242)]),
    'elf-core',
  );
  expect(dump.faultAddress).toBeUndefined();
});

test('a truncated core shows what survives, with a warning', async () => {
  const core = elf.core([
    { address: 0x10, bytes: hex('01020304') },
    { address: 0x20, bytes: hex('0506') },
  ]);
  const dump = await decode(core.subarray(0, -3), 'elf-core');
  expect(await dump.runs()).toEqual({ '0x10': '010203' });
  expect(dump.warnings).toEqual([
    expect.stringMatching(/truncated.* 3 bytes of memory are missing/),
  ]);
});

test.each([
  ['0304', 'The copies agree.'],
  ['ff04', 'The copies of 0x12 to 0x14 differ. The first copy in the file is used.'],
])('overlapping segments are reported, and compared', async (second, verdict) => {
  const core = elf.core([
    { address: 0x10, bytes: hex('01020304') },
    { address: 0x12, bytes: hex(`${second}05`) },
  ]);
  const dump = await decode(core, 'elf-core');
  expect(await dump.runs()).toEqual({ '0x10': '0102030405' });
  expect(dump.warnings).toEqual([`Ranges overlap at 0x12 to 0x14. ${verdict}`]);
});

test("a hypervisor's core is shown by physical address, without what it left out", async () => {
  const segments = [
    { address: 0, physical: 0, bytes: hex('01') },
    { address: 0, physical: 0x8000, bytes: hex('02') },
    { address: 0, physical: 0x9000, bytes: hex(''), fileSize: 16, offset: -1 },
  ];
  const dump = await decode(elf.core(segments), 'elf-core');
  expect(await dump.runs()).toEqual({ '0x0': '01', '0x8000': '02' });
  expect(dump.warnings).toEqual([expect.stringContaining('physical')]);
});

test('a segment may end at the very top of the address space, but not past it', async () => {
  const at = (address: bigint) => decode(elf.core([{ address, bytes: hex('0102') }]), 'elf-core');
  expect(await (await at(2n ** 64n - 2n)).runs()).toEqual({ '0xfffffffffffffffe': '0102' });
  await expect(at(2n ** 64n - 1n)).rejects.toMatchObject({
    code: 'damaged',
    message: expect.stringContaining('At offset 0x78'),
  });
});

test('a damaged note costs only itself', async () => {
  const notes = [
    elf.thread(7),
    elf.note('CORE', 0x46494c45, join(elf.word(2n ** 60n), elf.word(4096))),
  ];
  const dump = await decode(elf.core([{ address: 0x10, bytes: hex('01') }], notes), 'elf-core');
  expect([await dump.runs(), dump.threads]).toEqual([{ '0x10': '01' }, [{ id: 7 }]]);
  expect(dump.warnings).toEqual([
    expect.stringContaining('The list of mapped files could not be read'),
  ]);
});

test.each([
  ['m68k', { bits: 32, little: false, machine: 4 }, 154, 22, [{ id: 7 }]],
  ['x32', { bits: 32, machine: 62 }, 296, 24, [{ id: 7 }]],
  ['x86 in a 64-bit file, as from kdump', { bits: 64, machine: 3 }, 144, 24, [{ id: 7 }]],
  ['an unknown processor', { bits: 32, machine: 0x5432 }, 200, 40, []],
  ["another system's x86-64", { bits: 64, machine: 62 }, 824, 360, []],
])('gives the right thread id or none for %s', async (_name, kind, size, at, threads) => {
  const { core, thread } = elfBuilder(kind);
  const segments = [{ address: 0x10, bytes: hex('01') }];
  const dump = await decode(core(segments, [thread(7, size, at)]), 'elf-core');
  expect(dump.threads).toEqual(threads);
  expect(dump.warnings.join().includes('threads are not listed')).toBe(threads.length === 0);
});

test('opening a core of 10 GiB reads only its headers', async () => {
  const head = elf.core(
    [{ address: 0x10000, bytes: hex(''), fileSize: 10 * 2 ** 30 }],
    [elf.thread(1)],
  );
  let bytesRead = 0;
  const { memory } = await decodeDump(
    {
      regions: flatRegions(BigInt(head.length + 10 * 2 ** 30)),
      read: (address, into) => ((bytesRead += into.length), bytesSource(head).read(address, into)),
    },
    'elf-core',
  );
  expect(memory.regions).toMatchObject([{ size: 10n * 2n ** 30n, readable: true }]);
  expect(bytesRead).toBeLessThan(1024);
});

describe("memspan's own cores", () => {
  const heap = {
    address: 0x10000n,
    size: 2n ** 34n,
    readable: true,
    permissions: 'rw-p',
    name: '[heap]',
  };
  const vvar = {
    address: 2n ** 40n,
    size: 4096n,
    readable: false,
    permissions: 'r--p',
    name: '[vvar]',
  };
  const ones = { read: async (_address: bigint, into: Uint8Array) => (into.fill(1), []) };

  test('keep zeros out of the file, and give them back as zeros in one region', async () => {
    const zeros = [
      { address: 0x10000n, size: 0x1000n },
      { address: 0x12000n, size: 2n ** 34n - 0x2000n },
    ];
    const core = await drain(
      await elfCoreStream({ memory: ones, regions: [heap, vvar], zeros, arch: 'x86_64' }),
    );
    const { memory, regions, warnings } = await decode(core, 'elf-core');
    const bytes = Buffer.alloc(0x3000, 0xcc);
    expect(await memory.read(0x10000n, bytes)).toEqual([]);
    expect(bytes.equals(Buffer.alloc(0x3000).fill(1, 0x1000, 0x2000))).toBe(true);
    expect([regions, memory.zeros, warnings]).toEqual([[heap, vvar], zeros, []]);
    expect(core.length).toBeLessThan(20_480);
  });

  test('show what their block of zeros holds, if that is not zeros', async () => {
    const zeros = [{ address: 0x10000n, size: 0x1000n }];
    const regions = [{ ...heap, size: 0x1000n }];
    const core = Buffer.from(await drain(await elfCoreStream({ memory: ones, regions, zeros })));
    const intact = await decode(core, 'elf-core');
    expect([intact.memory.zeros, intact.warnings]).toEqual([zeros, []]);
    core[0x1000] = 0xab;
    expect((await (await decode(core, 'elf-core')).runs())['0x10000']).toMatch(/^ab00/);
  });

  test.each([3, 2000])(
    'never show as zeros any of %d ranges that failed during the copy',
    async (count) => {
      const failed = Array.from({ length: count }, (_, index) => ({
        address: BigInt(index * 4 + 1),
        size: 2n,
      }));
      const memory = { read: async (_address: bigint, into: Uint8Array) => (into.fill(1), failed) };
      const stream = await elfCoreStream({ memory, regions: flatRegions(8192n) });
      const runs = await (await decode(await drain(stream), 'elf-core')).runs();
      expect(stream.gaps).toEqual(failed);
      expect(Object.values(runs).join('')).toMatch(/^(01)+$/);
      expect(Object.keys(runs).length).toBe(Math.min(count, 257) + 1);
    },
  );

  test('of version 1 still open', async () => {
    const dump = await decode(
      readFileSync(new URL('../../fixtures/core-v1.core', import.meta.url)),
      'elf-core',
    );
    expect(await dump.runs()).toEqual({ '0x1000': '0101', '0x1004': '0101010100000000' });
    expect(dump.regions.at(-1)).toEqual(vvar);
  });

  test('of a later version show their zeros as not in the dump, and say why', async () => {
    const note = elf.note(
      'MEMSPAN',
      0x4d53504e,
      Buffer.from('{"version":2,"zeros":[["0x11","0x1"]]}'),
    );
    const dump = await decode(
      elf.core([{ address: 0x10, bytes: hex('01'), size: 2 }], [note]),
      'elf-core',
    );
    expect(await dump.runs()).toEqual({ '0x10': '01' });
    expect(dump.warnings).toEqual([expect.stringContaining('needs a later memspan')]);
  });
});
