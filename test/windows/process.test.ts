import { existsSync, statSync } from 'node:fs';
import { userInfo } from 'node:os';
import { expect, onTestFinished, test } from 'vitest';
import { formatAddress } from '../../core/numbers.ts';
import { openSource, save } from '../../engine/index.ts';
import { win32Processes } from '../../native/process/win32/process.ts';
import { expectSameBytes } from '../support/bytes.ts';
import { startMemspan } from '../support/cli.ts';
import { tempFolder } from '../support/folder.ts';
import { counterBytes } from '../support/patterns.ts';
import '../support/setup.ts';
import { program } from './support/programs.ts';
import { BUFFER_SIZE, dropDebugPrivilege, startTarget } from './support/target.ts';
import { until } from './support/until.ts';
import { handleCount } from './support/win32.ts';

const PAGE = 4096;

async function open(pid: number) {
  const live = await win32Processes.open(pid);
  onTestFinished(() => live.close());
  return live;
}

test('lists a process with its name, size and program, until it ends', async () => {
  const target = await startTarget();
  const listed = async () => (await win32Processes.list()).find(({ pid }) => pid === target.pid);
  const found = await listed();
  expect(found).toMatchObject({
    name: 'target.exe',
    command: expect.stringContaining('target.exe'),
  });
  expect(found?.user).toBe(userInfo().username);
  expect(found?.residentBytes).toBeGreaterThan(BUFFER_SIZE);
  await target.end();
  await until(async () => !(await listed()));
});

test('gives regions with permissions and names, modules and threads', async () => {
  const target = await startTarget();
  const { regions, details } = await open(target.pid);
  const at = (address: bigint) => regions.find((region) => region.address === address);
  expect(at(target.fixed)).toMatchObject({
    size: BigInt(BUFFER_SIZE),
    permissions: 'rw-p',
    readable: true,
  });
  expect(at(target.guarded)).toMatchObject({ size: 4096n, readable: false });
  expect(at(target.reserved + 4096n)).toMatchObject({ name: '[reserved]', readable: false });
  expect(regions.map(({ name }) => name)).toContain(`[stack:${target.counterId}]`);
  expect(details.threads).toContainEqual({ id: target.counterId });
  expect(details.arch).toBe('x86_64');
  const image = details.modules.find(({ name }) => name === 'target.exe')!;
  expect(statSync(image.path!).ino).toBe(statSync(program('target.exe')).ino);
  expect(at(image.base)?.name).toBe(image.path);
});

test('reads around a hole, and leaves a guard page armed', async () => {
  const target = await startTarget();
  const live = await open(target.pid);
  const [found, expected] = [Buffer.alloc(3 * PAGE), counterBytes(3 * PAGE)];
  expect(await live.read(target.holed, found)).toEqual([
    { address: target.holed + 4096n, size: 4096n },
  ]);
  for (const start of [0, 2 * PAGE]) {
    expectSameBytes(found.subarray(start, start + PAGE), expected.subarray(start, start + PAGE));
  }
  const guard = { address: target.guarded, size: 4096n };
  expect(await live.read(target.guarded, found.subarray(0, 2 * PAGE))).toEqual([guard]);
  expect((await open(target.pid)).regions).toContainEqual(
    expect.objectContaining({ ...guard, readable: false }),
  );
});

test('memory that was freed since the regions were taken is a gap, to the byte', async () => {
  const target = await startTarget();
  const live = await open(target.pid);
  await target.freeHalfOfFixed();
  const half = BUFFER_SIZE / 2;
  const found = Buffer.alloc(30_000);
  const gaps = await live.read(target.fixed + BigInt(half - 10_001), found);
  expect(gaps).toEqual([{ address: target.fixed + BigInt(half), size: 19_999n }]);
  expectSameBytes(found.subarray(0, 10_001), counterBytes(half).subarray(-10_001));
});

test('saves a range of a process', async () => {
  const target = await startTarget();
  const path = tempFolder().path('out');
  const result = await save(target.spec, path, { at: target.fixed, size: BUFFER_SIZE });
  expect(result).toMatchObject({ verified: true, notes: [expect.stringContaining('not paused')] });
  expectSameBytes(path, counterBytes(BUFFER_SIZE));
});

test('a process that has ended is its own error: at first, and in mid-save', async () => {
  const target = await startTarget();
  const folder = tempFolder();
  const gone = { code: 'process-gone' };
  await expect(openSource(`pid:${target.pid + 1}`)).rejects.toMatchObject(gone);
  const live = await open(target.pid);
  const saving = save(target.spec, folder.path('out'), {
    at: target.fixed,
    size: BUFFER_SIZE,
    chunk: 65_536,
    wrap: (real) => ({ ...real, write: (request) => target.end().then(() => real.write(request)) }),
  });
  await expect(saving).rejects.toMatchObject(gone);
  await expect(live.read(target.fixed, new Uint8Array(1))).rejects.toMatchObject(gone);
  await expect(live.pause(undefined)).rejects.toMatchObject(gone);
  await expect(live.dump({})).rejects.toMatchObject(gone);
  await expect(save(target.spec, folder.path('out'))).rejects.toMatchObject(gone);
  expect(folder.list()).toEqual([]);
});

test('a process that may not be read names elevation as the remedy', async () => {
  const target = await startTarget();
  const folder = tempFolder();
  dropDebugPrivilege();
  target.denyAll();
  await expect(save(target.spec, folder.path('out'))).rejects.toMatchObject({
    code: 'permission-denied',
    message: expect.stringMatching(/target\.exe.*run as administrator/),
  });
  expect(folder.list()).toEqual([]);
});

test('a pause holds the threads, keeps out a second pause, and lets go', async () => {
  const [target, clock] = [await startTarget(), await startTarget()];
  const live = await open(target.pid);
  for (let round = 0; round < 2; round++) {
    const pause = await live.pause(undefined);
    const count = target.count();
    await expect(live.pause(undefined)).rejects.toMatchObject({ code: 'busy' });
    for (let ticks = 0; ticks < 5; ticks++) await clock.untilRunning();
    expect(target.count()).toBe(count);
    await pause.resume();
    await pause.resume();
    await target.untilRunning();
  }
});

test('the save of a range says how long it paused', async () => {
  const target = await startTarget();
  const options = { at: target.fixed, size: BUFFER_SIZE, force: true };
  const path = tempFolder().path('out');
  expect((await save(target.spec, path, options)).pausedSeconds).toBeUndefined();
  const { pausedSeconds } = await save(target.spec, path, { ...options, pause: true });
  expect(pausedSeconds).toBeGreaterThan(0);
  await target.untilRunning();
});

test('the dump of a 32-bit process says that it is the 64-bit view', async () => {
  const live = await open((await startTarget()).pid);
  // The tests have no 32-bit Wine, so this process only claims to be one.
  const reopen = live.reopen.bind(live);
  live.reopen = async () => {
    const fresh = await reopen();
    Object.assign(fresh.details, { arch: 'x86' });
    return fresh;
  };
  const dump = await live.dump({});
  await dump.release();
  expect(dump.notes.join()).toContain('64-bit dump of a 32-bit process');
});

test('a thread that was suspended stays so', async () => {
  const target = await startTarget();
  target.suspend();
  await (await (await open(target.pid)).pause(undefined)).resume();
  expect(target.resume()).toBe(1);
  await target.untilRunning();
});

test('the target runs on when memspan is killed during a pause', async () => {
  const [target, clock] = [await startTarget(), await startTarget()];
  const path = tempFolder().path('out');
  const range = ['--at', formatAddress(target.fixed), '--size', '4M', '--chunk', '4K'];
  const slowly = ['--rate', '20K', '--no-preallocate'];
  const { child, ended } = startMemspan([
    'save',
    target.spec,
    '-o',
    path,
    '--pause',
    ...range,
    ...slowly,
  ]);
  const partial = `${path}.memspan-partial`;
  await until(() => existsSync(partial) && statSync(partial).size > 0);
  const count = target.count();
  await clock.untilRunning();
  expect(target.count()).toBe(count);
  child.kill('SIGKILL');
  await ended;
  await target.untilRunning();
});

test('leaves no handle behind, whether a save succeeds or fails', async () => {
  const target = await startTarget();
  const path = tempFolder().path('out');
  async function round() {
    await save(target.spec, path, {
      at: target.fixed,
      size: 5000,
      pause: true,
      force: true,
      direct: true,
    });
    await expect(save(`shm:${target.shared}`, path)).rejects.toMatchObject({ code: 'exists' });
    await win32Processes.list();
  }
  await round();
  const [before, rounds] = [handleCount(), 8];
  for (let count = 0; count < rounds; count++) await round();
  expect(before).toBeGreaterThan(0);
  // Node opens a few of its own as it goes.
  expect(handleCount() - before).toBeLessThan(rounds);
});

test('refuses to pause itself', async () => {
  await expect((await open(process.pid)).pause(undefined)).rejects.toThrow('memspan itself');
});

test('saves named shared memory, and names one that is missing', async () => {
  const target = await startTarget();
  const path = tempFolder().path('out');
  for (const name of [target.shared, `Local\\${target.shared}`]) {
    expect(await save(`shm:${name}`, path, { force: true })).toMatchObject({ verified: true });
    expectSameBytes(path, counterBytes(3 * PAGE));
  }
  await expect(openSource(`shm:${target.shared}-not`)).rejects.toMatchObject({ code: 'not-found' });
});
