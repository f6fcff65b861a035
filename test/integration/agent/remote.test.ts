import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import { expect, onTestFinished, test } from 'vitest';
import { Engine } from '../../../engine/api/engine.ts';
import { openSource, save, verify } from '../../../engine/index.ts';
import { hashSource } from '../../../engine/verify/hash.ts';
import { expectSameBytes, seededBytes, sha256 } from '../../support/bytes.ts';
import { memspan, start } from '../../support/cli.ts';
import { tempFolder } from '../../support/folder.ts';
import { lacks, lacksLinux } from '../../support/needs.ts';
import { counterBytes } from '../../support/patterns.ts';
import { certificate, linkTo, PATIENTLY, push, startAgent, startProxy } from './support.ts';

const MiB = 2 ** 20;
const HOLES = ':0100000041BE\n:0100020042BB\n:00000001FF\n';

const hasIPv6 = Object.values(networkInterfaces()).some((all) =>
  all?.some(({ address }) => address === '::1'),
);

test('saves of every size around a piece are exact, and checked against the agent', async () => {
  const agent = await startAgent(['pattern:counter:20M']);
  const folder = tempFolder();
  const whole = counterBytes(20 * MiB);
  for (const size of [0, 1, MiB - 1, MiB, MiB + 1, 8 * MiB, 19 * MiB + 5]) {
    const out = folder.path(`${size}`);
    const result = await save(`${agent.ws}/source-1?token=${agent.token}`, out, { at: 3, size });
    expectSameBytes(out, whole.subarray(3, 3 + size));
    expect(result).toMatchObject({
      verified: true,
      notes: ["The agent's own SHA-256 is the same."],
    });
  }
  const unhashed = await save(`${agent.ws}/`, folder.path('none'), { hash: 'none' });
  expect(unhashed.notes).toEqual(['With no hash, it was not checked against the agent.']);
  await agent.until('connections{endpoint="http"}', 1);
});

test('commands give the same for a source on an agent as for the file itself', async () => {
  const agent = await startAgent();
  const { env } = agent;
  const file = agent.folder.write('a #1 é%.hex', HOLES);
  const url = `${agent.ws}/${encodeURIComponent('a #1 é%.hex')}?via=tunnel`;
  for (const [command, ...flags] of [
    ['hex'],
    ['save', '-o', '-', '--fill', '0x2e'],
    ['save', '-o', '-', '--format', 'srec'],
    ['save', '-o', '-', '--as', 'raw'],
  ]) {
    const remote = memspan([command!, url, ...flags], { env });
    expect([remote.status, remote.stdout]).toEqual([0, memspan([command!, file, ...flags]).stdout]);
  }
  expect(memspan(['info', url, '--json'], { env }).json).toMatchObject({ format: 'ihex', size: 2 });
  expect(memspan(['verify', url, file], { env }).status).toBe(0);
  expect(memspan(['hash', url], { env }).stdout).toContain(sha256(Buffer.from(HOLES)));
  await expect(save(`${url}&token=${agent.token}`, tempFolder().path('out'))).rejects.toMatchObject(
    { code: 'gaps' },
  );
});

test('a wrong token, a wrong name and an agent that has gone each say what to do', async () => {
  const agent = await startAgent(['pattern:zero:1']);
  const failure = (url: string) =>
    openSource(url).catch((error) => `${error.code}: ${error.message}`);
  expect(await failure(`${agent.ws}/source-1`)).toMatch(/^permission-denied: .*MEMSPAN_TOKEN/);
  expect(await failure(`${agent.ws}/source-1?token=wrong`)).toMatch(
    /^permission-denied: .*refuses the token/,
  );
  expect(await failure(`${agent.ws}/x?token=${agent.token}`)).toMatch(
    /^not-found: .*It has source-1/,
  );
  const proxy = await startProxy(agent, (_piece, link) => link.cut());
  const gone = await failure(`${proxy.ws}/x?token=${agent.token}`);
  expect(gone).toMatch(/^connection: Cannot reach ws:/);
  expect(gone).not.toContain(agent.token);
});

test.skipIf(lacks('the IPv6 loopback address', hasIPv6))(
  'an agent on the IPv6 loopback address is reached by its literal',
  async () => {
    const agent = await startAgent(['pattern:counter:8', '--host', '::1']);
    expect(agent.ws).toBe(`ws://[::1]:${agent.port}`);
    const source = await openSource(`${agent.ws}/source-1?a=b%26c&token=${agent.token}`);
    expect(source.describe()).toMatchObject({ size: 8n, spec: `${agent.ws}/source-1?a=b%26c` });
    await source.close();
  },
);

test('wss:// needs a certificate that is trusted', async () => {
  const { cert, flags } = certificate();
  const agent = await startAgent(['pattern:counter:3M', ...flags]);
  const args = ['save', `${agent.ws}/source-1`, '-o', '-'];
  expect(agent.ws).toMatch(/^wss:/);
  expect(memspan(args, { env: agent.env }).stderr).toContain('MEMSPAN_CA');
  expectSameBytes(
    memspan(args, { env: { ...agent.env, MEMSPAN_CA: cert } }).bytes,
    counterBytes(3 * MiB),
  );
});

test('a save and a long read go on over a link that drops again and again', async () => {
  const agent = await startAgent(['pattern:counter:24M']);
  const proxy = await startProxy(agent, (_piece, link) => link.passed > 3.3 * MiB && link.cut());
  const source = await openSource(`${proxy.ws}/source-1?token=${agent.token}`);
  const out = tempFolder().path('out');
  expect((await save(source, out)).verified).toBe(true);
  expectSameBytes(out, counterBytes(24 * MiB));
  const bytes = new Uint8Array(10 * MiB);
  expect(await source.read(0n, bytes)).toEqual([]);
  expectSameBytes(bytes, counterBytes(10 * MiB));
  expect(proxy.connections()).toBeGreaterThan(8);
  await source.close();
});

test('a byte that changes on the way fails the save, and no file is left', async () => {
  const agent = await startAgent();
  agent.folder.write('letters', 'z'.repeat(3 * MiB));
  const proxy = await startProxy(agent, (piece) => {
    const run = piece.indexOf('zzzzzzzz');
    if (run >= 0) piece[run + 7]! ^= 1;
  });
  const folder = tempFolder();
  const saving = save(`${proxy.ws}/letters?token=${agent.token}`, folder.path('out'));
  await expect(saving).rejects.toMatchObject({ code: 'verify-failed' });
  expect(folder.list()).toEqual([]);
});

test('a file that is rewritten on the agent during the save fails it', async () => {
  const agent = await startAgent();
  const file = agent.folder.write('file', seededBytes(12 * MiB));
  let rewritten = false;
  const proxy = await startProxy(agent, (_piece, { passed }) => {
    if (passed > 1000 && !rewritten) writeFileSync(file, 'other', { flag: 'r+' });
    rewritten ||= passed > 1000;
  });
  const saving = save(`${proxy.ws}/file?token=${agent.token}`, tempFolder().path('out'));
  await expect(saving).rejects.toMatchObject({ code: 'source-changed' });
});

test('a file that is rewritten on the agent gets no hash and no verdict', async () => {
  const agent = await startAgent();
  const file = agent.folder.write('file', 'first');
  const source = await openSource(`${agent.ws}/file?token=${agent.token}`);
  onTestFinished(() => source.close());
  expect((await verify(source, Buffer.from('first'))).identical).toBe(true);
  appendFileSync(file, ' and more');
  const changed = { code: 'source-changed' };
  await expect(verify(source, Buffer.from('first'))).rejects.toMatchObject(changed);
  await expect(hashSource(source, ['sha256'], {})).rejects.toMatchObject(changed);
});

test('a token in an address is in no output', async () => {
  const agent = await startAgent(['pattern:counter:8']);
  const url = `${agent.ws}/source-1?token=${agent.token}`;
  const link = memspan(['info', agent.link]);
  expect(link.stderr).toContain('ws://HOST:PORT/ID');
  const outputs = [['hash'], ['verify', url], ['info'], ['search', '--hex', '01']].map((args) =>
    memspan([...args, url, '--json']),
  );
  expect(outputs.map(({ status }) => status)).toEqual([0, 0, 0, 0]);
  for (const { stdout, stderr } of [link, ...outputs]) {
    expect(stdout + stderr).not.toContain(agent.token);
  }
});

test('a save that loses its agent keeps its partial file, and resumes from the next agent', async () => {
  const first = await startAgent(['pattern:counter:64M']);
  const second = await startAgent([
    'pattern:counter:64M',
    '--token-file',
    tempFolder().write('token', first.token),
  ]);
  const target = { port: first.port };
  const proxy = await startProxy(target, (_piece, link) => {
    if (link.passed < 40 * MiB || target.port === second.port) return;
    target.port = second.port;
    link.cut();
  });
  const [url, out] = [`${proxy.ws}/source-1?token=${first.token}`, tempFolder().path('out')];
  const error = await save(url, out).catch((failure) => failure);
  expect(error).toMatchObject({ code: 'connection', partial: `${out}.memspan-partial` });
  expect([error.message.includes('restarted'), existsSync(out)]).toEqual([true, false]);
  expect((await save(url, out, { resume: true })).resumedBytes).toBeGreaterThan(MiB);
  expectSameBytes(out, counterBytes(64 * MiB));
});

test('closing a link, or losing it for good, rejects every pending call', async () => {
  const agent = await startAgent();
  const proxy = await startProxy(agent);
  const clients = [
    linkTo(agent),
    linkTo({ ...agent, ws: proxy.ws }, { patienceMilliseconds: 200 }),
  ];
  await Promise.all(clients.map(({ call }) => call('follow', {})));
  agent.child.kill('SIGSTOP');
  const calls = clients.flatMap(({ call }) =>
    Array.from({ length: 200 }, () =>
      call('read', { id: 'source-1', address: 0n, size: 1 }).catch((error) => error.code),
    ),
  );
  clients[0]!.link.close();
  proxy.cutAlways();
  expect(new Set(await Promise.all(calls))).toEqual(new Set(['connection']));
});

test('a save can be cancelled while its agent is frozen', async () => {
  const agent = await startAgent(['pattern:zero:1G']);
  const controller = new AbortController();
  const proxy = await startProxy(agent, (_piece, { passed }) => {
    if (passed < MiB) return;
    agent.child.kill('SIGSTOP');
    controller.abort();
  });
  const folder = tempFolder();
  const saving = save(`${proxy.ws}/?token=${agent.token}`, folder.path('out'), {
    signal: controller.signal,
  });
  await expect(saving).rejects.toMatchObject({ code: 'cancelled' });
  expect(folder.list()).toEqual([]);
});

test("the desktop's engine shows each buffer that a connected agent receives, once", async () => {
  const agent = await startAgent(['--receive-port', '0']);
  const engine = new Engine();
  onTestFinished(() => engine.shutdown());
  const { id, spec } = await engine.api.openSource({
    spec: `${agent.ws}/source-1?token=${agent.token}`,
  });
  await engine.api.openSource({ spec: `${agent.ws}/source-2` });
  expect(await engine.api.refreshSource({ id })).toMatchObject({ spec: `${agent.ws}/source-1` });
  expect(spec).not.toContain(agent.token);
  await push(agent.receivePort, Buffer.from('pushed'));
  await expect.poll(() => engine.api.listSources({}), PATIENTLY).toHaveLength(3);
  const arrived = (await engine.api.listSources({}))[2]!;
  const { bytes } = await engine.api.read({ id: arrived.id, address: 0n, size: 6 });
  expect(Buffer.from(bytes)).toEqual(readFileSync(agent.folder.path(arrived.name)));
});

test.skipIf(lacksLinux())(
  "a process on an agent has a dump's estimate, and a buffer has none",
  async () => {
    const { child } = start('cat', []);
    const agent = await startAgent([`pid:${child.pid}`, 'pattern:zero:1K']);
    const info = (id: string) =>
      memspan(['info', `${agent.ws}/${id}`, '--json'], { env: agent.env }).json;
    expect(info('source-1').dump).toMatchObject({ format: 'elf-core', bytes: expect.any(Number) });
    expect(info('source-2').dump).toBeUndefined();
  },
);
