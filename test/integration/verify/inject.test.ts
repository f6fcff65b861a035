import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { save } from '../../../engine/index.ts';
import { PLAN_SYNTAX } from '../../../native/writer/inject.ts';
import { overriding, type WriteTarget } from '../../../native/writer/target.ts';
import { expectSameBytes, seededBytes } from '../../support/bytes.ts';
import { memspan } from '../../support/cli.ts';
import { tempFolder } from '../../support/folder.ts';

const bytes = seededBytes(1_000_000);

/** Saves under a plan, checks the file, and resolves to the result and the size of each OS call. */
async function saveWith(inject: string) {
  const path = tempFolder().path('a');
  const calls: number[] = [];
  const wrap = (target: WriteTarget) =>
    overriding(target, { write: (request) => (calls.push(request.size), target.write(request)) });
  const result = await save(bytes, path, { inject, wrap, chunk: 100_000 });
  expectSameBytes(path, bytes);
  return { ...result, calls };
}

it('injects the same faults for the same seed, and the bytes stay exact', async () => {
  const [first, again, other] = await Promise.all(
    [7, 7, 8].map((seed) => saveWith(`short,eintr,seed=${seed}`)),
  );
  expect(again!.calls).toEqual(first!.calls);
  expect(other!.calls).not.toEqual(first!.calls);
  expect(first!.shortWrites).toBeGreaterThan(0);
  expect(first!.writeCalls).toBeGreaterThan(first!.calls.length);
});

it('ends even when every call is interrupted or short', async () => {
  const { calls, writeCalls } = await saveWith(' Short=100%, EINTR = 1 ');
  expect(writeCalls).toBe(4 * calls.length);
});

it('fills the disk at the chosen byte, and keeps the old file', () => {
  const file = tempFolder().write('a', 'old');
  const { status, json } = memspan([
    'save',
    'pattern:counter:1M',
    '-o',
    file,
    '-f',
    '--inject',
    'short,full=12345',
    '--json',
  ]);
  expect([status, json.error.code, json.error.bytesWritten]).toEqual([2, 'disk-full', 12_345]);
  expect(readFileSync(file, 'utf8')).toBe('old');
});

it('lets a save through that just fits', async () => {
  expect((await saveWith('full=1MB')).bytes).toBe(1_000_000);
});

it('holds writes back for a delay, which cancelling ends', async () => {
  const controller = new AbortController();
  let reports = 0;
  const onProgress = ({ stage }: { stage: string }) =>
    stage === 'writing' && ++reports === 3 && controller.abort();
  const saving = save(bytes, tempFolder().path('a'), {
    inject: 'delay=60s',
    signal: controller.signal,
    onProgress,
  });
  await expect(saving).rejects.toMatchObject({ code: 'cancelled', bytesWritten: 0 });
});

it.each(['', 'shrot', 'full', 'full=lots', 'short=2', 'delay=-1', 'short,,eintr', 'constructor'])(
  'refuses the plan %j before anything is written',
  async (inject) => {
    const folder = tempFolder();
    await expect(save(bytes, folder.path('a'), { inject })).rejects.toThrow('A plan lists');
    expect(folder.list()).toEqual([]);
  },
);

it('has every fault in the manual', () => {
  const manual = readFileSync('docs/testing-with-playwright.md', 'utf8');
  expect(PLAN_SYNTAX.filter((syntax) => !manual.includes(`| \`${syntax}\``))).toEqual([]);
});
