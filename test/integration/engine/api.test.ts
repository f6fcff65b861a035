import { readdirSync, readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { dispatch, unwrap } from '../../../core/api/dispatch.ts';
import { engineApi } from '../../../core/api/index.ts';
import { Engine } from '../../../engine/api/engine.ts';
import { expectSameBytes, seededBytes } from '../../support/bytes.ts';
import { tempFolder } from '../../support/folder.ts';
import { heldUnder } from '../../support/resources.ts';

function startEngine() {
  const engine = new Engine();
  onTestFinished(() => engine.shutdown());
  const call = async (name: unknown, args: unknown) =>
    unwrap(await dispatch(engineApi, engine.api, name, args));
  const ending = (jobId: string) =>
    new Promise((resolve) =>
      engine.subscribe(({ job }) => job?.id === jobId && job.state !== 'running' && resolve(job)),
    );
  return { engine, call, ending };
}

test.each([
  ['constructor', {}],
  [7, {}],
  ['read', undefined],
  ['read', { id: 'source-1', address: 0, size: 1 }],
  ['read', { id: 'source-1', address: 0n, size: 2 ** 30 }],
  ['listJobs', { extra: true }],
])('answers a bad call of %s with an error', async (name, args) => {
  await expect(startEngine().call(name, args)).rejects.toMatchObject({ code: 'invalid-argument' });
});

test('a read past the end says which bytes are not there', async () => {
  const { call } = startEngine();
  const { id } = await call('openBytes', { name: 'pasted', bytes: Uint8Array.of(1, 2, 3) });
  const { bytes, gaps } = await call('read', { id, address: 1n, size: 4 });
  expect([bytes[0], bytes[1], gaps]).toEqual([2, 3, [{ address: 3n, size: 2n }]]);
});

test('a save goes through its stages and outlives its source being closed', async () => {
  const { engine, call, ending } = startEngine();
  const folder = tempFolder();
  const bytes = seededBytes(100_000);
  const { id } = await call('openSource', { spec: folder.write('source', bytes) });
  const stages = new Set();
  engine.subscribe(({ job }) => job?.progress && stages.add(job.progress.stage));
  const range = { address: 5n, size: 99_000n };
  const { jobId } = await call('startSave', { id, destination: folder.path('out'), range });
  const [job] = await Promise.all([ending(jobId), call('closeSource', { id })]);
  expect(job).toMatchObject({ state: 'done', result: { verified: true } });
  expect([...stages]).toEqual(['starting', 'writing', 'flushing', 'verifying', 'finishing']);
  expectSameBytes(folder.path('out'), bytes.subarray(5, 99_005));
  expect(heldUnder(folder.root)).toEqual([]);
});

test('shutting down cancels saves and keeps the old file', async () => {
  const { engine, call } = startEngine();
  const folder = tempFolder();
  const destination = folder.write('out', 'old');
  const { id } = await call('openSource', { spec: 'pattern:counter:1M' });
  await call('startSave', { id, destination, settings: { force: true, rate: 1000 } });
  await expect.poll(() => folder.list().length, { timeout: 60_000 }).toBe(2);
  await engine.shutdown();
  expect(await call('listJobs', {})).toMatchObject([{ error: { code: 'cancelled' } }]);
  expect([folder.list(), readFileSync(destination, 'utf8')]).toEqual([['out'], 'old']);
});

test('opening and closing 500 sources leaks no descriptor, mapping or thread', async () => {
  const { call, ending } = startEngine();
  const folder = tempFolder();
  const specs = [folder.write('file', seededBytes(1_100_000)), 'pattern:zero:1G'];
  const usage = () => ({
    descriptors: readdirSync('/proc/self/fd').length,
    threads: readdirSync('/proc/self/task').length,
    gibibytes: Number(/VmSize:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))![1]) >> 20,
  });
  async function cycle(count: number) {
    for (let index = 0; index < count; index++) {
      const { id } = await call('openSource', { spec: specs[index % 2] });
      await call('read', { id, address: 0n, size: 4096 });
      if (index % 100 === 0) {
        const settings = { force: true };
        await ending(
          (await call('startSave', { id, destination: folder.path('out'), settings })).jobId,
        );
      }
      await call('closeSource', { id });
    }
  }
  await cycle(2);
  const before = usage();
  await cycle(500);
  expect(usage().descriptors).toBeLessThanOrEqual(before.descriptors);
  expect(usage().threads).toBeLessThanOrEqual(before.threads);
  expect(usage().gibibytes).toBeLessThanOrEqual(before.gibibytes + 1);
  expect(heldUnder(folder.root)).toEqual([]);
});
