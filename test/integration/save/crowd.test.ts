import { setMaxListeners } from 'node:events';
import { closeSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { save, verify } from '../../../engine/index.ts';
import { seededBytes, sha256 } from '../../support/bytes.ts';
import { tempFolder } from '../../support/folder.ts';
import { namedPipe } from '../../support/pipe.ts';

const BYTES = seededBytes(400_000);
const times = <T>(count: number, make: (index: number) => T) =>
  Array.from({ length: count }, (_, index) => make(index));

test('300 saves at once each make their own exact file', async () => {
  const folder = tempFolder();
  const source = folder.write('source', BYTES);
  const results = await Promise.all(
    times(300, (at) => save(at % 2 ? source : BYTES, folder.path(`${at}`), { at })),
  );
  for (const [at, result] of results.entries()) {
    const expected = sha256(BYTES.subarray(at));
    expect(result).toMatchObject({ verified: true, sha256: expected });
    expect(sha256(readFileSync(folder.path(`${at}`)))).toBe(expected);
  }
});

test('200 comparisons at once each give what they give alone', async () => {
  const folder = tempFolder();
  const expected = folder.write('expected', BYTES);
  const actuals = times(5, (index) => folder.path(`${index}`));
  const changed = (at: number) => Buffer.from(BYTES).fill(BYTES[at] ^ 1, at, at + 1);
  const dropped = Buffer.concat([BYTES.subarray(0, 70_000), BYTES.subarray(70_100)]);
  const versions = [BYTES, changed(32_768), changed(399_999), BYTES.subarray(0, 65_536), dropped];
  for (const [index, bytes] of versions.entries()) writeFileSync(actuals[index], bytes);
  const alone = [];
  for (const actual of actuals) alone.push(await verify(expected, actual));

  const together = await Promise.all(times(200, (index) => verify(expected, actuals[index % 5])));
  expect(together).toEqual(times(200, (index) => alone[index % 5]));
  expect(alone.map(({ identical }) => identical)).toEqual([true, false, false, false, false]);
});

test('a save finishes with full buffers while 105 others wait for their pipes or their rate', async () => {
  const folder = tempFolder();
  const stop = new AbortController();
  const { signal } = stop;
  setMaxListeners(0, signal);
  const blocking = times(5, (index) => openSync(namedPipe(folder.path(`fd${index}`)).path, 'w'));
  onTestFinished(() => blocking.forEach((descriptor) => closeSync(descriptor)));
  const waiting = Promise.allSettled([
    ...blocking.map((descriptor) => save(BYTES, `/dev/fd/${descriptor}`, { signal })),
    ...times(50, (index) => save(BYTES, namedPipe(folder.path(`pipe${index}`)).path, { signal })),
    ...times(50, (index) => save(BYTES, folder.path(`slow${index}`), { signal, rate: 10 })),
  ]);
  await save(BYTES, folder.path('first'));
  const result = await save('pattern:counter:8M', folder.path('out'));
  expect(result).toMatchObject({ verified: true, writeCalls: 2 });
  stop.abort();
  expect(new Set((await waiting).map(({ reason }) => reason?.code))).toEqual(
    new Set(['cancelled']),
  );
});
