import { once } from 'node:events';
import { readFileSync, statSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { elfCoreStream } from '../../../core/formats/elf/write.ts';
import { openSource } from '../../../engine/open/open.ts';
import { save } from '../../../engine/save/save.ts';
import { expectSameBytes, seededBytes } from '../../support/bytes.ts';
import { run, start } from '../../support/cli.ts';
import { lime } from '../../support/dump-builders.ts';
import { decode, drain, runsOf } from '../../support/dumps.ts';
import { tempFolder } from '../../support/folder.ts';

const [FIRST, SECOND] = [seededBytes(70_001, 1), seededBytes(33, 2)];
const FLAT = Buffer.concat([FIRST, Buffer.alloc(0x12000 - FIRST.length, 0xff), SECOND]);
const imageAt = (base: number) =>
  lime([
    [base, FIRST],
    [base + 0x12000, SECOND],
  ]);

function succeed(command: string, ...args: string[]) {
  const result = run(command, args);
  expect(result.status, result.stderr).toBe(0);
  return result;
}

const gdb = (core: string, ...commands: string[]) =>
  succeed('gdb', '-nx', '-batch', '-c', core, ...commands.flatMap((command) => ['-ex', command]));

describe.each([3, 0xfff5, 0x0800_fff9, 2 ** 32 - FLAT.length])('memory at %d', (base) => {
  test.each([
    ['ihex', '-intel'],
    ['srec', '-motorola'],
  ] as const)('exported as %s is the same to srec_cat and objcopy', async (format, flag) => {
    const folder = tempFolder();
    const out = folder.path('out');
    await save(folder.write('in', imageAt(base)), out, { format });
    const moved = [out, flag, '-offset', `-${base}`];
    const { bytes, stderr } = succeed(
      'srec_cat',
      '(',
      ...moved,
      ')',
      '-fill',
      '0xff',
      '0',
      `${FLAT.length}`,
      '-o',
      '-',
      '-binary',
    );
    expect(stderr).toBe('');
    expectSameBytes(bytes, FLAT);
    succeed(
      'objcopy',
      '-I',
      format,
      '-O',
      'binary',
      '--gap-fill',
      '0xff',
      out,
      folder.path('flat'),
    );
    expectSameBytes(folder.path('flat'), FLAT);
  });
});

test.each([
  ['ihex', 'srec_cat', '-intel'],
  ['ihex', 'srec_cat', '-intel -address-length=3 -obs=255'],
  ['srec', 'srec_cat', '-motorola'],
  ['srec', 'srec_cat', '-motorola -address-length=4 -obs=250 -crlf'],
  ['ti-txt', 'srec_cat', '-ti-txt'],
  ['ihex', 'objcopy', 'ihex'],
  ['srec', 'objcopy', 'srec'],
])('%s from %s %s is detected and read', async (format, tool, flags) => {
  const folder = tempFolder();
  const [input, out] = [folder.write('in', FIRST), folder.path('out')];
  if (tool === 'objcopy')
    succeed(tool, '-I', 'binary', '-O', flags, '--change-addresses', '0xe0003', input, out);
  else succeed(tool, input, '-binary', '-offset', '0xe0003', '-o', out, ...flags.split(' '));
  const source = await openSource(out);
  expect(source.describe()).toMatchObject({ format, warnings: [] });
  expect(await runsOf(source).finally(() => source.close())).toEqual({
    '0xe0003': FIRST.toString('hex'),
  });
});

test.each([0, 1, 2, 12, 57, 58, 466_945])(
  '%d bytes as base64 and as a C array are what base64 and xxd -i print',
  async (size) => {
    const folder = tempFolder();
    const input = folder.write('data', seededBytes(size));
    await save(input, folder.path('b'), { format: 'base64' });
    await save(input, folder.path('c'), { format: 'c-array' });
    expectSameBytes(folder.path('b'), succeed('base64', input).bytes);
    expectSameBytes(folder.path('c'), run('xxd', ['-i', 'data'], { cwd: folder.root }).bytes);
  },
);

test('gdb reads an exported core by address', async () => {
  const folder = tempFolder();
  await save(folder.write('in', imageAt(0x7000_0003)), folder.path('core'), { format: 'elf-core' });
  gdb(
    folder.path('core'),
    `dump binary memory ${folder.path('a')} 0x70000003 ${0x7000_0003 + FIRST.length}`,
  );
  expectSameBytes(folder.path('a'), FIRST);
});

test('gdb and readelf read a core of 132,000 segments, and gdb shows its never-touched memory as zeros', async () => {
  const count = 66_000;
  const zeros = Array.from({ length: count }, (_, index) => ({
    address: BigInt(0x1000 + index * 8 + 2),
    size: 6n,
  }));
  const regions = [{ address: 0x1000n, size: BigInt(count * 8), readable: true }];
  const memory = { read: async (_address: bigint, into: Uint8Array) => (into.fill(7), []) };
  const bytes = await drain(
    await elfCoreStream({ memory, regions, zeros, arch: 'x86_64' }),
    2 ** 23,
  );
  const folder = tempFolder();
  const core = folder.write('core', bytes);
  expect(succeed('readelf', '-h', core).stdout).toMatch(/program headers: +65535 \(132001\)/);
  const end = 0x1000 + count * 8;
  gdb(core, `dump binary memory ${folder.path('end')} ${end - 16} ${end}`);
  expect(readFileSync(folder.path('end'), 'hex')).toBe('0707000000000000'.repeat(2));
  expect(await (await decode(bytes, 'elf-core')).runs()).toEqual({
    '0x1000': '0707000000000000'.repeat(count),
  });
});

const PROGRAM = `
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
char marker[] = "a marker in memory";
int main(int count, char **arguments) {
  prctl(PR_SET_PTRACER, PR_SET_PTRACER_ANY);
  marker[0] = 'A';
  if (count > 1) *(volatile int *)0x1234 = 1;
  printf("%p\\n", marker);
  fflush(stdout);
  return getchar();
}`;

function compile(folder: ReturnType<typeof tempFolder>) {
  succeed('gcc', '-o', folder.path('target'), folder.write('target.c', PROGRAM));
  return folder.path('target');
}

test("reads gcore's core of a running program, and keeps its memory and names in an export", async () => {
  const folder = tempFolder();
  const { child } = start(compile(folder), []);
  const address = BigInt(String((await once(child.stdout, 'data'))[0]).trim());
  succeed('gcore', '-o', folder.path('core'), `${child.pid}`);
  const core = folder.path(`core.${child.pid}`);
  await save(core, folder.path('marker'), { at: address, size: 18 });
  expect(readFileSync(folder.path('marker'), 'utf8')).toBe('A marker in memory');
  const dump = await decode(readFileSync(core), 'elf-core');
  expect([dump.threads, dump.warnings]).toEqual([[{ id: child.pid }], []]);
  expect(dump.modules.map((module) => module.name)).toEqual(
    expect.arrayContaining(['target', 'libc.so.6']),
  );

  await save(core, folder.path('again'), { format: 'elf-core' });
  expect(await (await decode(readFileSync(folder.path('again')), 'elf-core')).runs()).toEqual(
    await dump.runs(),
  );
  await save(folder.path('again'), folder.path('stack'), { region: 'stack' });
  expect(statSync(folder.path('stack')).size).toBe(
    Number(dump.regions.find((region) => region.name === '[stack]')!.size),
  );
});

test('gives the fault address of a real crash', async () => {
  const folder = tempFolder();
  succeed(
    'gdb',
    '-nx',
    '-batch',
    '-ex',
    'run crash',
    '-ex',
    `gcore ${folder.path('core')}`,
    compile(folder),
  );
  expect((await decode(readFileSync(folder.path('core')), 'elf-core')).faultAddress).toBe(0x1234n);
});
