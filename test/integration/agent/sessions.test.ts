import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { expectSameBytes, sha256 } from '../../support/bytes.ts';
import { memspan } from '../../support/cli.ts';
import { tempFolder } from '../../support/folder.ts';
import { counterBytes } from '../../support/patterns.ts';
import { linkTo, PATIENTLY, startAgent, startProxy } from './support.ts';

test("a client closes only its own sources, sees only its own jobs, and none of the host's paths", async () => {
  const file = tempFolder().write('named.bin', 'named');
  const agent = await startAgent([file]);
  const [one, other] = [linkTo(agent), linkTo(agent)];
  await Promise.all([one.call('follow', {}), other.call('follow', {})]);
  const [source] = await one.call('listSources', {});
  const { id } = source!;
  expect(source).toMatchObject({ name: 'named.bin', spec: 'source-1' });

  const save = () =>
    one.call('startSave', { id, destination: 'out', receipt: true }).then(one.jobEnd);
  expect((await save()).result).toMatchObject({
    output: 'out',
    receipt: 'out.receipt.json',
    verified: true,
  });
  expect((await save()).error.message).toContain('out.receipt.json');
  const checked = await one
    .call('startReceiptCheck', { receipt: 'out.receipt.json' })
    .then(one.jobEnd);
  expect(checked.result).toMatchObject({ identical: true, file: 'out' });
  await one.call('startCompare', { expected: { id }, actual: { id } }).then(one.jobEnd);
  const seen = JSON.stringify(one.events, (_key, value) => (typeof value === 'bigint' ? 0 : value));
  expect(seen).not.toContain('memspan-test-');

  await one.call('closeSource', { id });
  one.link.close();
  expect((await other.call('read', { id, address: 0n, size: 5 })).bytes).toEqual(
    Buffer.from('named'),
  );
  expect(await other.call('listJobs', {})).toEqual([]);
});

test('a session and its save outlast a dropped link', async () => {
  const agent = await startAgent(['pattern:counter:256K']);
  const proxy = await startProxy(agent);
  const { call } = linkTo({ ...agent, ws: proxy.ws });
  const { id } = await call('attach', { name: '' });
  await call('startSave', { id, destination: 'out', settings: { rate: 512 * 1024 } });
  proxy.cut();
  await expect.poll(() => call('listJobs', {}), PATIENTLY).toMatchObject([{ state: 'done' }]);
  expect(proxy.connections()).toBe(2);
  expectSameBytes(agent.folder.path('out'), counterBytes(256 * 1024));
});

test('a download streams once from its secret path, and does not claim to be verified', async () => {
  const agent = await startAgent(['pattern:counter:1M'], { root: false });
  const { call, events, jobEnd } = linkTo(agent);
  const { id } = await call('attach', { name: 'source-1' });
  const job = await call('startSave', { id, destination: 'download:é"\r\n.bin' });
  const offer = () => events.find(({ type }) => type === 'download');
  await expect.poll(offer, PATIENTLY).toBeDefined();
  const fetchIt = () => agent.http(offer().path, { headers: { Authorization: '' } });
  const { bytes, headers } = await fetchIt();
  expectSameBytes(bytes, counterBytes(2 ** 20));
  expect(decodeURIComponent(headers['content-disposition'].split("''")[1])).toBe('é"\r\n.bin');
  expect((await jobEnd(job)).result).toMatchObject({ verified: false, sha256: sha256(bytes) });
  expect((await fetchIt()).status).toBe(404);
});

test("a download of another agent's source is confirmed, also if it ends with a full piece", async () => {
  const far = await startAgent(['pattern:counter:1M'], { root: false });
  const agent = await startAgent([`${far.ws}/source-1?token=${far.token}`], { root: false });
  const { call, events, jobEnd } = linkTo(agent);
  const { id } = await call('attach', { name: 'source-1' });
  const job = await call('startSave', { id, destination: 'download:a.bin' });
  const offer = () => events.find(({ type }) => type === 'download');
  await expect.poll(offer, PATIENTLY).toBeDefined();
  const fetched = agent.http(offer().path).catch(() => undefined);
  expect(await jobEnd(job)).toMatchObject({
    result: { notes: expect.arrayContaining(["The agent's own SHA-256 is the same."]) },
  });
  expectSameBytes((await fetched).bytes, counterBytes(2 ** 20));
});

test('only the unfinished saves that a client could have begun are listed and resumed', async () => {
  const agent = await startAgent();
  const outside = tempFolder();
  const secret = outside.write('secret', counterBytes(2 ** 20));
  const { path } = agent.folder;
  for (const args of [
    ['pattern:counter:1M', '-o', path('fair')],
    ['pattern:counter:1M', '-o', outside.path('elsewhere')],
    ['pattern:counter:1M', '-o', path('receipted'), '--receipt', outside.path('receipt')],
    [secret, '-o', path('secret')],
  ]) {
    expect(
      memspan(['save', ...args, '--inject', 'full=512K', '--json']).json.error.partial,
    ).toBeDefined();
  }
  const { call, jobEnd } = linkTo(agent);
  expect(await call('listUnfinishedSaves', {})).toMatchObject([
    { destination: 'fair', partial: 'fair.memspan-partial' },
  ]);
  for (const destination of ['receipted', 'secret']) {
    await expect(call('resumeSave', { destination })).rejects.toMatchObject({ code: 'not-found' });
    await expect(call('discardUnfinishedSave', { destination })).rejects.toMatchObject({
      code: 'not-found',
    });
  }
  await expect(call('attach', { name: 'secret.memspan-partial' })).rejects.toMatchObject({
    code: 'permission-denied',
  });
  expect((await call('resumeSave', { destination: 'fair' }).then(jobEnd)).state).toBe('done');
  expectSameBytes(path('fair'), readFileSync(secret));
});
