import { once } from 'node:events';
import { mkdirSync, readFileSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { basename } from 'node:path';
import { expect, test } from 'vitest';
import { WebSocket } from 'ws';
import { PROTOCOL } from '../../../core/websocket/wire.ts';
import { memspan, run } from '../../support/cli.ts';
import { tempFolder } from '../../support/folder.ts';
import { linkTo, open, PATIENTLY, startAgent } from './support.ts';

const denied = { code: 'permission-denied' };

/** Resolves to the status with which the agent answers a WebSocket's request. */
function handshake(url: string, headers: Record<string, string>, protocol = PROTOCOL) {
  const socket = new WebSocket(url, protocol, { headers }).on('error', () => {});
  return new Promise((resolve) => {
    socket.on('open', () => resolve(101));
    socket.on('unexpected-response', (_request, response) => resolve(response.statusCode));
  }).finally(() => socket.terminate());
}

test('the token, Host and Origin are checked on every route and on the WebSocket', async () => {
  const agent = await startAgent(['--allow-host', 'rig.example', '--log-level', 'debug']);
  expect(agent.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
  for (const [headers, status] of [
    [{}, 200],
    [{ Authorization: '' }, 401],
    [{ Authorization: `Bearer ${agent.token.slice(1)}` }, 401],
    [{ Host: 'localhost:1', Origin: 'http://localhost:1' }, 200],
    [{ Host: 'RIG.example' }, 200],
    [{ Host: 'other.example', Origin: 'http://other.example' }, 403],
    [{ Host: '127.0.0.1.other.example' }, 403],
    [{ Host: 'other.example@localhost' }, 403],
    [{ Origin: 'http://127.0.0.1:1' }, 403],
    [{ Origin: 'null' }, 403],
  ] as const) {
    for (const path of ['/api/sources', '/api/sources/source-1/bytes', '/api/files', '/metrics']) {
      expect([headers, (await agent.http(path, { headers })).status]).toEqual([headers, status]);
    }
    const all = { Authorization: `Bearer ${agent.token}`, ...headers };
    expect([headers, await handshake(agent.ws, all)]).toEqual([
      headers,
      status === 200 ? 101 : status,
    ]);
  }
  expect(await handshake(agent.ws, { Authorization: `Bearer ${agent.token}` }, 'memspan.v9')).toBe(
    426,
  );
  const put = { method: 'PUT', body: 'x', headers: { Authorization: '' } };
  expect((await agent.http(`/api/files/x?token=${agent.token}`, put)).status).toBe(401);
  expect(agent.folder.list()).toEqual([]);

  await agent.http(`/api/sources/${agent.token}/bytes`);
  agent.child.kill('SIGTERM');
  const { stderr } = await agent.ended;
  expect(stderr).toContain('nothing called \\"[token]\\"');
  expect(stderr).not.toContain(agent.token.slice(1));
});

test('a token file is private, lasts over restarts, and keeps the token out of the output', async () => {
  const file = tempFolder().path('token');
  const first = await startAgent(['--token-file', file]);
  const token = readFileSync(file, 'utf8').trim();
  expect(statSync(file).mode & 0o777).toBe(0o600);
  expect(JSON.stringify(first.info)).not.toContain(token);
  const second = await startAgent(['--token-file', file]);
  const headers = { Authorization: `Bearer ${token}` };
  expect((await second.http('/metrics', { headers })).status).toBe(200);
});

test('no name leads out of the root, for reading or for writing', async () => {
  const agent = await startAgent();
  const outside = tempFolder();
  const secret = outside.write('secret', 'secret');
  const { path, write } = agent.folder;
  symlinkSync(secret, path('link'));
  symlinkSync(outside.root, path('door'));
  symlinkSync(outside.path('new'), path('dangling'));
  symlinkSync(outside.path('no/folder'), path('lost'));
  symlinkSync(outside.path('receipt'), path('out.receipt.json'));
  run('mkfifo', [path('pipe')]);
  const { call } = linkTo(agent);
  const { id } = await call('openSource', { spec: 'pattern:zero:4' });
  const layout = { address: 0n, width: 2, height: 2, stride: 2, pixel: 'gray8' } as const;
  const up = `../${basename(outside.root)}/secret`;
  const names = [
    up,
    `x/../${up}`,
    secret,
    'link',
    'door/secret',
    'door/no/such',
    'dangling',
    'lost',
  ];
  for (const name of [...names, 'pipe', '.', 'a\0b', 'x.memspan-partial']) {
    const encoded = encodeURIComponent(name);
    for (const route of [`/api/files/${encoded}`, `/api/sources/${encoded}/bytes`]) {
      expect([name, (await agent.http(route)).status]).toEqual([name, 403]);
    }
    const put = await agent.http(`/api/files/${encoded}?force`, { method: 'PUT', body: 'x' });
    expect([name, put.status]).toEqual([name, 403]);
    const destination = name;
    for (const refused of [
      () => call('openSource', { spec: name }),
      () => call('attach', { name }),
      () => call('startSave', { id, destination, settings: { force: true } }),
      () => call('resumeSave', { destination }),
      () => call('discardUnfinishedSave', { destination }),
      () => call('saveReport', { jobId: 'job-1', destination }),
      () => call('exportBookmarks', { id, destination }),
      () => call('exportFrame', { id, destination, layout, format: 'png' }),
      () => call('startReceiptCheck', { receipt: name }),
      () => call('startReceiptCheck', { receipt: 'any', file: name }),
    ]) {
      await expect(refused()).rejects.toMatchObject(denied);
    }
  }
  expect((await agent.http(`/api/files/${up}`)).status).toBe(403);
  expect((await agent.http('/assets/../../cli.cjs')).status).toBe(404);
  await expect(call('startSave', { id, destination: 'out', receipt: true })).rejects.toMatchObject(
    denied,
  );

  const saved = outside.path('saved');
  memspan(['save', secret, '-o', saved, '--receipt', path('foreign.json')]);
  await expect(call('startReceiptCheck', { receipt: 'foreign.json' })).rejects.toMatchObject(
    denied,
  );

  mkdirSync(path('sub'));
  symlinkSync(write('sub/file', 'inside'), path('inner'));
  const inner = await call('openSource', { spec: 'inner' });
  expect(inner).toMatchObject({ spec: 'sub/file', size: 6n });
  rmSync(path('sub/file'));
  symlinkSync(secret, path('sub/file'));
  await expect(call('refreshSource', { id: inner.id })).rejects.toMatchObject(denied);
  expect([outside.list(), readFileSync(secret, 'utf8')]).toEqual([['saved', 'secret'], 'secret']);
});

test("the agent's own configuration is withheld even under the root", async () => {
  const config = '{ "version": 1, "instances": { "only": { "root": "." } } }';
  const path = tempFolder().write('agent.json', config);
  const agent = await startAgent(['--config', path], { root: false });
  expect((await agent.http('/api/files')).json.files).toEqual([]);
  expect((await agent.http('/api/files/agent.json')).status).toBe(403);
  await agent.http('/api/files/agent.json?force', { method: 'PUT', body: '{}' });
  expect(readFileSync(path, 'utf8')).toBe(config);
});

test('clients cannot reach processes, libraries or files, or take unbounded memory', async () => {
  const agent = await startAgent([], { root: false });
  const { call } = linkTo(agent);
  await expect(call('listProcesses', {})).rejects.toMatchObject(denied);
  for (const spec of [
    `pid:${agent.child.pid}`,
    'PID:node',
    'shm:x',
    'lib:./x.so#f',
    `${agent.ws}/x`,
  ]) {
    await expect(call('openSource', { spec })).rejects.toMatchObject(denied);
  }
  for (const spec of ['package.json', '-']) {
    await expect(call('openSource', { spec })).rejects.toMatchObject({ code: 'not-found' });
  }
  expect((await agent.http('/api/files/x', { method: 'PUT', body: 'x' })).status).toBe(403);

  const tooLarge = { code: 'too-large' };
  await expect(call('openSource', { spec: 'pattern:counter:1T' })).rejects.toMatchObject(tooLarge);
  const { id } = await call('openSource', { spec: 'pattern:zero:512M' });
  const other = linkTo(agent);
  const paste = () => other.call('openBytes', { name: 'pasted', bytes: Buffer.from('abc') });
  await expect(paste()).rejects.toMatchObject(tooLarge);
  const settings = { chunk: 2 ** 28, depth: 64 };
  await expect(call('startSave', { id, destination: 'x', settings })).rejects.toMatchObject(
    tooLarge,
  );
  await call('closeSource', { id });
  expect((await paste()).size).toBe(3n);
});

test('a malformed, oversized or excess message ends its own WebSocket and no other', async () => {
  const agent = await startAgent(['--max-buffer-size', '1M']);
  const bystander = linkTo(agent);
  const read = JSON.stringify({ id: 1, method: 'listSources', args: {} });
  for (const [frames, code] of [
    [['{'], 1008],
    [['null'], 1008],
    [['{"id":1,"method":"read","args":{"$bytes":true}}'], 1008],
    [[Buffer.alloc(1), read], 1008],
    [[Buffer.alloc(2 ** 20 + 1)], 1009],
    [Array(3).fill(Buffer.alloc(2 ** 20)), 1008],
    [Array(5000).fill(read), 1008],
  ] as const) {
    const socket = new WebSocket(agent.ws, [PROTOCOL, `token.${agent.token}`]);
    let stream;
    socket.on('upgrade', (response) => (stream = response.socket));
    await once(socket, 'open');
    stream!.cork();
    for (const frame of frames) socket.send(frame);
    stream!.uncork();
    expect((await once(socket, 'close'))[0]).toBe(code);
    expect(await bystander.call('listSources', {})).toEqual([]);
  }
  await expect(bystander.call('constructor' as never, {} as never)).rejects.toThrow(
    'no such method',
  );
});

test('malformed and slow HTTP requests are dropped while others go on', async () => {
  const agent = await startAgent(['--idle-seconds', '1.5']);
  const [silent, trickling, garbled, oversized] = Array.from({ length: 4 }, () => open(agent.port));
  trickling!.socket.write('GET / HTTP/1.1\r\nX: ');
  const trickle = setInterval(() => trickling!.socket.write('x'), 50);
  garbled!.socket.write('\0\0\0\r\n\r\n');
  oversized!.socket.write(`GET / HTTP/1.1\r\nX: ${'x'.repeat(20_000)}\r\n\r\n`);
  expect((await agent.http('/api/sources')).status).toBe(200);
  await Promise.all([silent, trickling, garbled, oversized].map((peer) => peer!.closed));
  clearInterval(trickle);
  expect(garbled!.text()).toMatch(/^HTTP\/1.1 400 [^]*"code":"invalid-argument"/);
  expect(oversized!.text()).toMatch(/^HTTP\/1.1 431 /);
});

test('a connection past the limit is refused while the others go on', async () => {
  const agent = await startAgent(['--max-connections', '2']);
  const clients = [linkTo(agent), linkTo(agent)];
  const listAll = () => Promise.all(clients.map(({ call }) => call('listSources', {})));
  await listAll();
  await expect(linkTo(agent).call('listSources', {})).rejects.toMatchObject({ code: 'connection' });
  expect(await listAll()).toEqual([[], []]);
  clients[0]!.link.close();
  await expect.poll(() => agent.metric('errors_total{code="busy"}'), PATIENTLY).toBeGreaterThan(0);
});
