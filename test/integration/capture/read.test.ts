import { closeSync, openSync, readFileSync, rmSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { GiB, MiB } from '../../../core/units.ts';
import { Engine } from '../../../engine/api/engine.ts';
import { save } from '../../../engine/index.ts';
import { listPages, scanPages } from '../../../native/process/linux/pagemap.ts';
import { expectSameBytes, seededBytes } from '../../support/bytes.ts';
import { memspan } from '../../support/cli.ts';
import { tempFolder } from '../../support/folder.ts';
import { lacks, lacksLinux } from '../../support/needs.ts';
import {
  compiledTarget,
  eventually,
  opened,
  PAGE,
  plus,
  range,
  rangeFlags,
  readFrom,
  startTarget,
} from './support.ts';

const program = compiledTarget();

describe.skipIf(lacksLinux())('reading a live process', () => {
  test('lists the regions of its maps, the first of them readable, and its modules and threads', async () => {
    const target = await startTarget(program);
    await target.tell('park', 0, 2);
    const { json } = memspan(['info', target.spec, '--json']);
    const maps = readFileSync(`/proc/${target.pid}/maps`, 'utf8').trim().split('\n');
    expect(json.regions.map((region: { address: string }) => BigInt(region.address))).toEqual(
      maps.map((line) => BigInt(`0x${line.split('-')[0]}`)),
    );
    expect(json.regions[0]).toMatchObject({ readable: true, name: program });
    expect(json.regions).toContainEqual(
      expect.objectContaining({ name: '[vvar]', readable: false }),
    );
    expect(json.modules).toContainEqual(
      expect.objectContaining({ name: 'target', base: json.regions[0].address }),
    );
    expect(json.threads).toHaveLength(3);
    expect(memspan(['hex', target.spec, '--size', '4']).stdout).toContain('7f45 4c46');
  });

  test('saves a range and a region exactly, and says that memory may have changed', async () => {
    const target = await startTarget(program);
    const folder = tempFolder();
    const size = 9 * MiB;
    const address = await target.filled(size);
    const flags = rangeFlags(plus(address, 3), size - 5);
    const { json } = memspan(['save', target.spec, ...flags, '-o', folder.path('range'), '--json']);
    expect(json).toMatchObject({ verified: true, format: 'raw', gaps: [] });
    expect(json.notes.join()).toContain('may have changed');
    expectSameBytes(folder.path('range'), await target.ownView(plus(address, 3), size - 5));

    await save(target.spec, folder.path('stack'), { region: '[stack]' });
    expect(readFileSync(folder.path('stack')).includes(program)).toBe(true);
  });

  test('shows an unmapped middle page as a gap, and saves it only with a fill', async () => {
    const target = await startTarget(program);
    const folder = tempFolder();
    const address = await target.filled(3 * PAGE);
    const expected = (await target.ownView(address, 3 * PAGE)).fill(0xaa, PAGE, 2 * PAGE);
    await target.tell('unmap', plus(address, PAGE), PAGE);
    expect(
      memspan(['hex', target.spec, ...rangeFlags(plus(address, PAGE - 2), 4)]).stdout,
    ).toContain('??');

    const request = { at: address, size: 3 * PAGE };
    await expect(save(target.spec, folder.path('out'), request)).rejects.toMatchObject({
      code: 'gaps',
    });
    expect(folder.list()).toEqual([]);
    const { gaps } = await save(target.spec, folder.path('out'), { ...request, fill: 0xaa });
    expect(gaps).toEqual([range(plus(address, PAGE), PAGE)]);
    expectSameBytes(folder.path('out'), expected);
  });

  test('agrees with the process on any range of written, untouched, shared and file pages', async () => {
    const target = await startTarget(program);
    const size = 64 * PAGE;
    const file = tempFolder().write('data', seededBytes(size - 100));
    const addresses = [
      await target.tell('private', 0, size),
      await target.tell('shared', 0, size),
      await target.tell('memfd', 0, size),
      await target.tell('file', 0, size, file),
    ];
    for (const address of addresses) {
      await target.tell('stripe', address, size / 2);
      await target.tell('forget', plus(address, 8 * PAGE), 8 * PAGE);
      await target.ask('pageout', plus(address, 16 * PAGE), 8 * PAGE);
    }
    const source = await opened(target.spec);
    const offsets = fc.nat(size);
    const cases = [[0, size], ...fc.sample(fc.tuple(offsets, offsets), 25)];
    for (const address of addresses) {
      const reads = await Promise.all(
        cases.map(async ([a = 0, b = 0]) => {
          const start = Math.min(a, b);
          return { start, ...(await readFrom(source, plus(address, start), Math.abs(a - b))) };
        }),
      );
      const truth = await target.ownView(address, size);
      for (const { start, bytes, gaps } of reads) {
        expect(gaps).toEqual([]);
        expectSameBytes(bytes, truth.subarray(start, start + bytes.length));
      }
    }
  });

  test('leaves untouched private, shared and file pages out of its resident size', async () => {
    const target = await startTarget(program);
    const size = 32 * MiB;
    const content = seededBytes(size);
    const file = await target.tell('file', 0, size, tempFolder().write('data', content));
    const empty = [await target.tell('private', 0, size), await target.tell('memfd', 0, size)];
    const before = [target.residentKiB(), target.status('VmPTE')];
    const source = await opened(target.spec);
    expectSameBytes((await readFrom(source, file, size)).bytes, content);
    for (const address of empty) {
      expectSameBytes((await readFrom(source, address, size)).bytes, Buffer.alloc(size));
    }
    expect([target.residentKiB(), target.status('VmPTE')]).toEqual(before);
  });

  test('reads the file that was mapped, not the one that has its name now', async () => {
    const target = await startTarget(program);
    const folder = tempFolder();
    const address = await target.tell(
      'file',
      0,
      4 * PAGE,
      folder.write('data', seededBytes(2 * PAGE)),
    );
    const source = await opened(target.spec);
    rmSync(folder.path('data'));
    folder.write('data', Buffer.alloc(4 * PAGE, 1));
    const { bytes, gaps } = await readFrom(source, address, 4 * PAGE);
    expectSameBytes(bytes.subarray(0, 2 * PAGE), seededBytes(2 * PAGE));
    expect(gaps).toEqual([range(plus(address, 2 * PAGE), 2 * PAGE)]);
  });

  test('never takes what was unmapped, forbidden or replaced since opening for zeros', async () => {
    const target = await startTarget(program);
    const address = await target.tell('private', 0, 4 * PAGE);
    const source = await opened(target.spec);
    expect((await readFrom(source, address, 4 * PAGE)).gaps).toEqual([]);
    await target.tell('unmap', address, PAGE);
    await target.tell('forbid', plus(address, PAGE), PAGE);
    await target.tell(
      'file',
      plus(address, 2 * PAGE),
      PAGE,
      tempFolder().write('data', seededBytes(PAGE)),
    );
    const { bytes, gaps } = await readFrom(source, address, 4 * PAGE);
    expect(gaps).toEqual([range(address, 2 * PAGE)]);
    expectSameBytes(
      bytes.subarray(2 * PAGE),
      Buffer.concat([seededBytes(PAGE), Buffer.alloc(PAGE)]),
    );
  });

  test.for(['userfault', 'guard'])(
    'shows a page behind a %s as a gap',
    async (command, { skip }) => {
      const target = await startTarget(program);
      const address = await target.tell('private', 0, 2 * PAGE);
      await target.tell('fill', address, PAGE);
      const answer = await target.ask(command, plus(address, PAGE), PAGE);
      skip(lacks(`a kernel with ${command} pages`, answer >= 0));
      const { gaps } = await readFrom(await opened(target.spec), address, 2 * PAGE);
      expect(gaps).toEqual([range(plus(address, PAGE), PAGE)]);
    },
  );

  test("takes the kernel's page of zeros for zeros, whatever lies behind it", async ({ skip }) => {
    const target = await startTarget(program);
    const address = await target.tell('private', 0, 2 * PAGE);
    const answer = await target.ask('userfault', address, 2 * PAGE);
    skip(lacks('a kernel with userfault pages', answer >= 0));
    await target.tell('supply', address, PAGE);
    const { bytes, gaps } = await readFrom(await opened(target.spec), address, 2 * PAGE);
    expectSameBytes(bytes.subarray(0, PAGE), Buffer.alloc(PAGE));
    expect(gaps).toEqual([range(plus(address, PAGE), PAGE)]);
  });

  test('finds the same pages by the page map of old kernels as by the scan of new ones', async () => {
    const target = await startTarget(program);
    const address = await target.tell('private', 0, GiB);
    await target.tell('stripe', address, 2400 * PAGE);
    await target.tell('fill', plus(address, GiB / 2 - PAGE), 2 * PAGE);
    const expected = [
      ...Array.from({ length: 1200 }, (_, index) => range(plus(address, 2 * index * PAGE), PAGE)),
      range(plus(address, GiB / 2 - PAGE), 2 * PAGE),
    ].map((run) => ({ ...run, kind: 'used' }));
    const pagemap = openSync(`/proc/${target.pid}/pagemap`, 'r');
    expect(await listPages(pagemap, range(address, GiB))).toEqual(expected);
    expect((await scanPages(pagemap, range(address, GiB))) ?? expected).toEqual(expected);
    closeSync(pagemap);
  });

  test('takes pages in swap for pages in use, whatever else their entries say', async () => {
    const [present, swapped, softDirty, guard] = [1n << 63n, 1n << 62n, 1n << 55n, 1n << 58n];
    const entries = BigUint64Array.of(softDirty, present, swapped | 0x4321n, 0n, swapped | guard);
    const pagemap = openSync(tempFolder().write('pagemap', new Uint8Array(entries.buffer)), 'r');
    expect(await listPages(pagemap, range(0n, 5 * PAGE))).toEqual([
      { ...range(BigInt(PAGE), 2 * PAGE), kind: 'used' },
      { ...range(BigInt(4 * PAGE), PAGE), kind: 'guard' },
    ]);
    closeSync(pagemap);
  });

  test('goes on reading after its first thread has ended', async () => {
    const target = await startTarget(program);
    const address = await target.filled(PAGE);
    const earlier = await opened(target.spec);
    await target.tell('leave');
    await eventually(() => target.status('State')).toBe('Z');
    for (const source of [earlier, await opened(target.spec)]) {
      expectSameBytes(
        (await readFrom(source, address, PAGE)).bytes,
        await target.ownView(address, PAGE),
      );
    }
  });

  test('takes new regions on a refresh, and in a save that follows none', async () => {
    const target = await startTarget(program);
    const engine = new Engine();
    const { id } = await engine.api.openSource({ spec: target.spec });
    const address = await target.filled(8 * MiB);
    const output = tempFolder().path('out');
    await save(engine.context.sources.get(id), output, { at: address, size: PAGE });
    expectSameBytes(output, await target.ownView(address, PAGE));
    expect((await engine.api.read({ id, address, size: 16 })).gaps).toHaveLength(1);
    expect(await engine.api.refreshSource({ id })).toMatchObject({ live: true, format: 'process' });
    expect((await engine.api.read({ id, address, size: 16 })).gaps).toEqual([]);
    await engine.shutdown();
  });
});
