import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { GiB, MiB } from '../../../core/units.ts';
import { Engine } from '../../../engine/api/engine.ts';
import { save } from '../../../engine/index.ts';
import { expectSameBytes, seededBytes } from '../../support/bytes.ts';
import { memspan, run } from '../../support/cli.ts';
import { tempFolder } from '../../support/folder.ts';
import { lacksLinux } from '../../support/needs.ts';
import {
  compiledTarget,
  gdb,
  gdbView,
  lldbView,
  opened,
  PAGE,
  plus,
  rangeFlags,
  readFrom,
  startTarget,
} from './support.ts';

const program = compiledTarget();
const PROTECTIONS = { PROT_NONE: '0', PROT_WRITE: '2', PROT_EXEC: '4' };
const READ_WRITE = '3';

describe.skipIf(lacksLinux())('pages that hold data', () => {
  test.for(Object.entries(PROTECTIONS))('are kept under %s alone', async ([, protection]) => {
    const target = await startTarget(program);
    const folder = tempFolder();
    const size = 16 * PAGE;
    const addresses = [
      await target.tell('private', 0, size),
      await target.tell('shared', 0, size),
      await target.tell('memfd', 0, size),
      await target.tell('file', 0, size, folder.write('data', seededBytes(size - 100))),
    ];
    for (const address of addresses) await target.tell('stripe', address, size / 2);
    const earlier = await opened(target.spec);
    for (const address of addresses) await target.tell('protect', address, size, protection);
    const core = folder.path('core');
    await save(target.spec, core);
    const [live, dump] = [await opened(target.spec), await opened(core)];
    for (const address of addresses) {
      const views = [await readFrom(live, address, size), await readFrom(dump, address, size)];
      const firstPage = await readFrom(earlier, address, PAGE);
      await save(target.spec, folder.path('range'), { at: address, size, force: true });

      await target.tell('protect', address, size, READ_WRITE);
      const truth = await target.ownView(address, size);
      expect([...views, firstPage].flatMap(({ gaps }) => gaps)).toEqual([]);
      for (const { bytes } of views) expectSameBytes(bytes, truth);
      expectSameBytes(firstPage.bytes, truth.subarray(0, PAGE));
      expectSameBytes(folder.path('range'), truth);
      if (address === addresses[0]) expectSameBytes(gdbView(program, core, address, size), truth);
    }
  });

  test('are kept in a shared file that the process has let go of and forbidden', async () => {
    const target = await startTarget(program);
    const folder = tempFolder();
    const size = 16 * PAGE;
    const address = await target.tell(
      'shared-file',
      0,
      size,
      folder.write('data', Buffer.alloc(size)),
    );
    await target.tell('fill', address, size);
    const truth = await target.ownView(address, size);
    await target.tell('forget', address, size);
    await target.tell('protect', address, size, PROTECTIONS.PROT_NONE);
    await save(target.spec, folder.path('core'));
    for (const spec of [target.spec, folder.path('core')]) {
      const { bytes, gaps } = await readFrom(await opened(spec), address, size);
      expect(gaps).toEqual([]);
      expectSameBytes(bytes, truth);
    }
  });

  test('cost only themselves within a vast reservation that has no permission', async () => {
    const target = await startTarget(program);
    const start = await target.tell('private', 0, 64 * GiB);
    const address = plus(start, 5 * GiB);
    await target.tell('fill', address, PAGE);
    const truth = await target.ownView(address, PAGE);
    expect(await target.ask('protect', start, 64 * GiB, PROTECTIONS.PROT_NONE)).toBe(0n);
    const core = tempFolder().path('core');
    expect((await save(target.spec, core)).bytes).toBeLessThan(8 * MiB);
    expectSameBytes((await readFrom(await opened(core), address, PAGE)).bytes, truth);
  });
});

describe.skipIf(lacksLinux())('pages that were never touched', () => {
  test('are zeros to lldb, in a global, in calloc and in a large mapping', async () => {
    const target = await startTarget(program);
    const global = await target.tell('global');
    await target.tell('stripe', plus(global, 8 * PAGE), 8 * PAGE);
    const allocated = await target.tell('calloc', 0, 32 * MiB);
    const mapped = await target.tell('private', 0, GiB);
    const core = tempFolder().path('core');
    expect((await save(target.spec, core)).bytes).toBeLessThan(8 * MiB);
    expect(run('readelf', ['-lW', core]).stderr).toBe('');
    expectSameBytes(lldbView(program, core, global, MiB), await target.ownView(global, MiB));
    for (const inside of [plus(allocated, 20 * MiB), plus(mapped, GiB - PAGE)]) {
      const page = inside - (inside % BigInt(PAGE));
      expectSameBytes(lldbView(program, core, page, PAGE), Buffer.alloc(PAGE));
    }
  });
});

describe.skipIf(lacksLinux())('a process with patches', () => {
  test('has an estimate, and a core with its threads and the patches', async () => {
    const target = await startTarget(program);
    const untouched = plus(await target.tell('private', 0, 64 * GiB), GiB + 5);
    const used = await target.filled(PAGE);
    const engine = new Engine();
    const { id } = await engine.api.openSource({ spec: target.spec });
    for (const address of [untouched, used]) {
      await engine.api.patch({ id, range: { address, size: 3n }, pattern: Uint8Array.of(7, 8, 9) });
    }
    const estimate = await engine.api.estimateDump({ id });
    const core = tempFolder().path('core');
    const { bytes, notes } = await save(engine.context.sources.get(id), core);
    await engine.shutdown();
    expect(Math.abs(estimate.bytes - bytes)).toBeLessThan(32_768);
    expect(notes.join()).toContain('Patched: 6 bytes');
    expect([...gdbView(program, core, untouched - 1n, 5)]).toEqual([0, 7, 8, 9, 0]);
    const truth = await target.ownView(used, 8);
    expect([...truth.subarray(0, 3)]).not.toEqual([7, 8, 9]);
    truth.set([7, 8, 9]);
    expectSameBytes((await readFrom(await opened(core), used, 8)).bytes, truth);
    expect(gdb(program, core, 'bt')).toContain(' main (');
  });
});

describe.skipIf(lacksLinux())('the files of /proc that are read by address', () => {
  test.for(['mem', 'task/PID/mem', 'pagemap'])('%s gives what xxd -s gives', async (entry) => {
    const target = await startTarget(program);
    const address = await target.filled(PAGE);
    const at = entry === 'pagemap' ? (address / BigInt(PAGE)) * 8n : address;
    const path = `/proc/PID/${entry}`.replaceAll('PID', String(target.pid));
    const theirs = run('xxd', ['-s', String(at), '-l', '16', path]).stdout;
    expect(theirs).toContain(at.toString(16));
    expect(memspan(['hex', path, ...rangeFlags(at, 16)]).stdout).toBe(theirs);
  });
});

test.skipIf(lacksLinux())("lldb's minidump of a bad access has no fault address", async () => {
  const folder = tempFolder();
  const source = folder.write('crash.c', 'int main(void) { *(volatile int *)0x1234 = 1; }');
  run('cc', ['-o', folder.path('crash'), source]);
  const saving = `process save-core --plugin-name=minidump --style=stack ${folder.path('dump')}`;
  const aslr = 'settings set target.disable-aslr false';
  run('lldb', [
    '--no-lldbinit',
    '-b',
    '-o',
    aslr,
    '-o',
    'run',
    '-k',
    saving,
    '-k',
    'kill',
    folder.path('crash'),
  ]);
  expect(readFileSync(folder.path('dump'), 'latin1')).toMatch(/^MDMP/);
  const { threads, faultAddress } = (await opened(folder.path('dump'))).describe();
  expect([threads.length, faultAddress]).toEqual([1, undefined]);
});
