import { readFileSync } from 'node:fs';
import koffi from 'koffi';
import { expect, onTestFinished, test } from 'vitest';
import { formatAddress } from '../../core/numbers.ts';
import { MiB } from '../../core/units.ts';
import { estimateDump } from '../../engine/capture/processes.ts';
import { openSource, save, type SaveOptions } from '../../engine/index.ts';
import { systemProcesses } from '../../native/process/win32/list.ts';
import { expectSameBytes, sha256 } from '../support/bytes.ts';
import { memspan, startMemspan } from '../support/cli.ts';
import { tempFolder } from '../support/folder.ts';
import { counterBytes } from '../support/patterns.ts';
import '../support/setup.ts';
import { BUFFER_SIZE, startTarget } from './support/target.ts';
import { until } from './support/until.ts';
import { win32 } from './support/win32.ts';

const MiniDumpReadDumpStream = win32(
  'int MiniDumpReadDumpStream(void *, uint32_t, void *, void *, void *)',
  koffi.load('dbghelp.dll'),
);

/** A stream of a dump, as the system's own reader finds it. */
function streamOf(dump: Buffer, type: number) {
  const [start, size] = [new BigUint64Array(1), new Uint32Array(1)];
  MiniDumpReadDumpStream(dump, type, new BigUint64Array(1), start, size);
  const offset = Number(start[0]! - koffi.address(dump));
  return dump.subarray(offset, offset + size[0]!);
}

/** The dump's memory from `address` to the end of its range. */
function memoryAt(dump: Buffer, address: bigint) {
  const list = streamOf(dump, 9);
  let offset = list.readBigUInt64LE(8);
  for (let at = 16; at < list.length; at += 16) {
    const [start, size] = [list.readBigUInt64LE(at), list.readBigUInt64LE(at + 8)];
    if (address >= start && address < start + size) {
      return dump.subarray(Number(offset + address - start), Number(offset + size));
    }
    offset += size;
  }
  return undefined;
}

test('a whole process becomes a full minidump, of one instant when paused', async () => {
  const target = await startTarget();
  const folder = tempFolder();
  await target.untilRunning();
  const args = ['save', target.spec, '-o', folder.path('out.dmp'), '--pause', '--json'];
  const { json } = memspan([...args, '--chunk', '1M'], {
    env: { TEMP: folder.root, TMP: folder.root },
  });
  const dump = readFileSync(folder.path('out.dmp'));
  expect(json).toMatchObject({ format: 'minidump', verified: true, sha256: sha256(dump) });
  expect(json.pausedSeconds).toBeGreaterThan(0);
  expect(json.notes.join()).not.toContain('32-bit');
  expect(json.gaps).toContainEqual({ address: formatAddress(target.guarded), size: 4096 });
  expect(folder.list()).toEqual(['out.dmp']);
  await target.untilRunning();

  expect(dump[24]! & 2).toBe(2);
  expectSameBytes(memoryAt(dump, target.fixed)!, counterBytes(BUFFER_SIZE));
  expect(memoryAt(dump, target.holed + 4096n)).toBeUndefined();
  const moving = memoryAt(dump, target.moving)!;
  expect([0, 1]).toContain(moving.readUInt32LE(0) - moving.readUInt32LE(BUFFER_SIZE - 4));

  const threads = streamOf(dump, 3);
  expect(threads.readUInt32LE(0)).toBeGreaterThanOrEqual(2);
  for (let at = 4; at < threads.length; at += 48) {
    const stackPointer = dump.readBigUInt64LE(threads.readUInt32LE(at + 44) + 152);
    expect(memoryAt(dump, stackPointer)?.length).toBeGreaterThan(0);
  }
});

test('memspan reads its own minidump, which is the size that it foretold', async () => {
  const target = await startTarget();
  const path = tempFolder().path('out.dmp');
  const live = await openSource(target.spec);
  onTestFinished(() => live.close());
  const estimate = await estimateDump(live);
  const { bytes } = await save(live, path);
  expect(Math.abs(bytes - estimate.bytes)).toBeLessThan(MiB);
  expect(estimate.untouchedBytes).toBeGreaterThan(63 * 2 ** 30);

  const dump = await openSource(path);
  onTestFinished(() => dump.close());
  const { format, warnings, modules, threads } = dump.describe();
  expect([format, warnings]).toEqual(['minidump', []]);
  expect(modules.map(({ name }) => name)).toContain('target.exe');
  expect(threads).toContainEqual({ id: target.counterId });
  const found = Buffer.alloc(BUFFER_SIZE);
  expect(await dump.read(target.fixed, found)).toEqual([]);
  expectSameBytes(found, counterBytes(BUFFER_SIZE));
});

for (const fill of [undefined, 0xcc]) {
  test(`memory that goes during a dump is ${fill ? 'filled and listed' : 'an error'}`, async () => {
    const target = await startTarget();
    const folder = tempFolder();
    let freed: Promise<void> | undefined;
    const wrap: SaveOptions['wrap'] = (real) => ({
      ...real,
      write: (request) => (freed ??= target.freeHalfOfFixed()).then(() => real.write(request)),
    });
    const saving = save(target.spec, folder.path('out'), {
      chunk: 256 * 1024,
      depth: 1,
      fill,
      wrap,
    });
    if (fill === undefined) {
      await expect(saving).rejects.toMatchObject({
        code: 'gaps',
        message: expect.stringContaining('pause: true'),
      });
      expect(folder.list()).toEqual([]);
    } else {
      const half = BigInt(BUFFER_SIZE / 2);
      expect((await saving).gaps).toContainEqual({ address: target.fixed + half, size: half });
      const found = memoryAt(readFileSync(folder.path('out')), target.fixed + half)!;
      expectSameBytes(found, Buffer.alloc(BUFFER_SIZE / 2, fill));
    }
  });
}

test('a paused dump that fails lets go, and leaves a suspended thread suspended', async () => {
  const target = await startTarget();
  const path = tempFolder().write('out', 'old');
  target.suspend();
  await expect(save(target.spec, path, { pause: true })).rejects.toMatchObject({ code: 'exists' });
  expect(target.resume()).toBe(1);
  await target.untilRunning();
});

test('the target runs on when memspan is killed while its helper is at work', async () => {
  const target = await startTarget();
  const { child } = startMemspan(['save', target.spec, '-o', 'NUL', '--pause', '--rate', '1K']);
  const helper = async () =>
    (await systemProcesses()).find(
      ({ parent, name }) => parent === child.pid && name === 'node.exe',
    );
  // With one thread it has not begun, and never will if its parent dies within CreateProcess.
  await until(async () => ((await helper())?.threadIds.length ?? 0) > 1);
  child.kill('SIGKILL');
  await until(async () => !(await helper()));
  await target.untilRunning();
});
