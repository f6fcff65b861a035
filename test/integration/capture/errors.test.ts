import { copyFileSync, readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { MiB } from '../../../core/units.ts';
import { openSource, save } from '../../../engine/index.ts';
import { CLI, LIBRARY, memspan, run } from '../../support/cli.ts';
import { tempFolder } from '../../support/folder.ts';
import { lacks, lacksLinux } from '../../support/needs.ts';
import {
  compiledTarget,
  here,
  memspanUnprivileged,
  opened,
  openFolder,
  readFrom,
  startTarget,
} from './support.ts';

const program = compiledTarget();
const GONE = { code: 'process-gone' };

describe.skipIf(lacksLinux())('choosing a process', () => {
  test('finds it by a name longer than the kernel keeps, and lists several of one name', async () => {
    const name = `A-long-name-for-${process.pid}`;
    const copy = tempFolder().path(name);
    copyFileSync(program, copy);
    const one = await startTarget(copy);
    expect((await opened(`pid:${name.toLowerCase()}`)).describe().spec).toBe(one.spec);

    const other = await startTarget(copy);
    const { status, stderr } = memspan(['info', `pid:${name}`]);
    expect(status).toBe(2);
    expect(stderr).toContain(`${one.spec} (`);
    expect(stderr).toContain(`${other.spec} (`);
  });

  test('ps lists it with its size, keeps its name from the terminal, and has no kernel threads', async () => {
    const target = await startTarget(program);
    await target.filled(8 * MiB);
    await target.tell('rename', 0, 0, 'a\x1b[2J) b\\');
    const { processes } = memspan(['ps', '--json']).json;
    const listed = processes.find(({ pid }: { pid: number }) => pid === target.pid);
    expect(listed).toMatchObject({ name: 'a\x1b[2J) b\\', command: program });
    expect(listed.residentBytes).toBe(target.residentKiB() * 1024);
    expect(processes).not.toContainEqual(expect.objectContaining({ name: 'kthreadd' }));
    expect(memspan(['ps', program.toUpperCase()]).stdout).toMatch(
      /^ *PID.*\n *\d+ .*a\\x1b\[2J.*\n$/,
    );
    expect(memspan(['ps', program, 'and-no-other']).status).toBe(1);
    const launched = run('timeout', ['60', process.execPath, CLI, 'ps', program, 'and-no-other']);
    expect(launched.status).toBe(1);
  });

  test.for([
    ['pid:', 'invalid-argument'],
    ['pid:0', 'invalid-argument'],
    ['pid:-1', 'invalid-argument'],
    ['pid:99999999999', 'invalid-argument'],
    ['pid:2147483647', 'process-gone'],
    ['pid:nothing-has-this-name', 'not-found'],
  ])('refuses %s as %s', async ([spec, code]) => {
    await expect(openSource(spec!)).rejects.toMatchObject({
      code,
      message: expect.stringContaining('listProcesses()'),
    });
  });
});

describe.skipIf(lacksLinux())('a process that cannot be read', () => {
  test('one that has exited and one that we may not read are two errors, and leave no file', async () => {
    const folder = openFolder();
    const target = await startTarget(program);
    const args = ['save', target.spec, '-o', folder.path('out'), '--json'];
    await target.tell('undumpable');
    const refused = memspanUnprivileged(args).json.error;
    await target.kill();
    const gone = memspan(args).json.error;
    expect(refused).toMatchObject({
      code: 'permission-denied',
      message: expect.stringMatching(/sudo/),
    });
    expect(gone).toMatchObject({ ...GONE, message: expect.stringContaining('memspan ps') });
    expect(folder.list()).toEqual([]);
  });

  test('has gone as soon as it has ended, before its parent knows', async () => {
    const target = await startTarget(program);
    target.child.kill('SIGKILL');
    // The event loop does not turn here, so Node does not reap it.
    while (target.status('State') !== 'Z');
    expect(memspan(['info', target.spec, '--json']).json.error).toMatchObject(GONE);
  });

  test('has gone for touched and untouched pages alike, and for a reread', async () => {
    const target = await startTarget(program);
    const addresses = [await target.filled(MiB), await target.tell('private', 0, MiB)];
    const source = await opened(target.spec);
    await target.kill();
    for (const address of addresses) {
      await expect(readFrom(source, address, 16)).rejects.toMatchObject(GONE);
    }
    await expect(source.parts.reopen!(undefined)).rejects.toMatchObject(GONE);
  });

  test.for([
    { whole: false, pause: false },
    { whole: true, pause: false },
    { whole: true, pause: true },
  ])('has gone in mid-save, leaving no file and no descriptor: %o', async ({ whole, pause }) => {
    const folder = tempFolder();
    const target = await startTarget(program);
    await target.tell('park', 0, 2);
    const at = await target.filled(16 * MiB);
    const saving = save(target.spec, folder.path('out'), {
      ...(whole ? {} : { at, size: 16 * MiB }),
      pause,
      rate: 4 * MiB,
      chunk: 65_536,
      onProgress: ({ stage }) => void (stage === 'writing' && target.child.kill('SIGKILL')),
    });
    await expect(saving).rejects.toMatchObject(GONE);
    await target.ended;
    expect(target.child.signalCode).toBe('SIGKILL');
    expect(folder.list()).toEqual([]);
    const links = run(
      'readlink',
      readdirSync('/proc/self/fd').map((fd) => `/proc/${process.pid}/fd/${fd}`),
    );
    expect(links.stdout).not.toContain(`/proc/${target.pid}`);
  });

  test('says so when it has started another program, which a reread then shows', async () => {
    const target = await startTarget(program);
    const source = await opened(target.spec);
    await target.tell('exec');
    await expect(readFrom(source, source.regions[0]!.address, 4)).rejects.toThrow(
      'another program',
    );
    const fresh = await source.parts.reopen!(undefined);
    expect((await readFrom(fresh, fresh.regions[0]!.address, 4)).bytes.toString()).toBe('\x7fELF');
    await fresh.close();
  });

  test("is refused where /proc is another pid namespace's", async ({ skip }) => {
    const isolated = ['--user', '--map-root-user', '--pid', '--fork'];
    skip(lacks('a pid namespace', run('unshare', [...isolated, 'true']).status === 0));
    const { spec } = await startTarget(program);
    const { stderr } = run('unshare', [...isolated, process.execPath, CLI, 'info', spec]);
    expect(stderr).toContain('another pid namespace');
  });

  test('is not mistaken for another that got its pid', ({ skip }) => {
    const isolated = ['--user', '--map-root-user', '--pid', '--fork', '--mount-proc'];
    skip(lacks('a pid namespace', run('unshare', [...isolated, 'true']).status === 0));
    const script = [here('reuse-pid.cjs'), LIBRARY, program, tempFolder().path('out')];
    expect(run('unshare', [...isolated, process.execPath, ...script]).json).toEqual({
      samePid: true,
      errors: ['process-gone', 'process-gone', 'process-gone'],
    });
  });
});
