import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { expectSameBytes, seededBytes, sha256 } from '../../support/bytes.ts';
import { memspan, run } from '../../support/cli.ts';
import { tempFolder } from '../../support/folder.ts';
import { counterBytes } from '../../support/patterns.ts';
import { open, PATIENTLY, startAgent } from './support.ts';

const BYTES = '/api/sources/source-1/bytes';

test('curl lists sources, fetches bytes and uploads a file', async () => {
  const agent = await startAgent(['pattern:counter:3000001']);
  const curl = (...args: string[]) =>
    run('curl', ['-fsS', '--noproxy', '*', '--oauth2-bearer', agent.token, ...args]);
  expect(curl(`${agent.url}/api/sources`).json.sources).toMatchObject([
    { id: agent.sources[0].id, size: 3_000_001, regions: [{ address: '0x0' }] },
  ]);
  const whole = counterBytes(3_000_001);
  expectSameBytes(curl(agent.url + BYTES).bytes, whole);

  const file = tempFolder().write('upload', whole);
  const result = curl('-T', file, `${agent.url}/api/files/a%20b.bin?receipt`).json;
  expect(result).toMatchObject({ output: 'a b.bin', sha256: sha256(whole), verified: true });
  expectSameBytes(agent.folder.path('a b.bin'), whole);
  expect(memspan(['verify', '--receipt', agent.folder.path(result.receipt)]).status).toBe(0);
  expectSameBytes(curl(`${agent.url}/api/files/a%20b.bin`).bytes, whole);
  const { files } = curl(`${agent.url}/api/files`).json;
  expect(files).toHaveLength(2);
  expect(files).toContainEqual({ name: 'a b.bin', size: whole.length });
  expect(files).toContainEqual(expect.objectContaining({ name: result.receipt }));
  expect(await agent.metric('sent_bytes_total')).toBe(2 * whole.length);
  expect(await agent.metric('received_bytes_total')).toBe(whole.length);
});

test('Range counts within what the query selects, and HEAD gives the same headers', async () => {
  const agent = await startAgent(['pattern:counter:1000']);
  const whole = counterBytes(1000);
  for (const [query, range, status, start, end, contentRange] of [
    ['?at=0x10&size=8', undefined, 200, 16, 24],
    ['?at=&size=', undefined, 200, 0, 1000],
    ['?at=1000', undefined, 200, 0, 0],
    ['', 'bytes=4-7', 206, 4, 8, 'bytes 4-7/1000'],
    ['', 'bytes=990-', 206, 990, 1000, 'bytes 990-999/1000'],
    ['', 'bytes=-5', 206, 995, 1000, 'bytes 995-999/1000'],
    ['', 'bytes=-5000', 206, 0, 1000, 'bytes 0-999/1000'],
    ['?at=100&size=50', 'bytes=40-999', 206, 140, 150, 'bytes 40-49/50'],
    ['', 'bytes=7-4', 200, 0, 1000],
    ['', 'bytes=0-1,5-6', 200, 0, 1000],
  ] as const) {
    for (const method of ['GET', 'HEAD']) {
      const answer = await agent.http(BYTES + query, { method, headers: range && { range } });
      expect([answer.status, answer.headers['content-range']]).toEqual([status, contentRange]);
      expect(answer.headers['content-length']).toBe(String(end - start));
      expect(answer.bytes).toEqual(whole.subarray(start, method === 'GET' ? end : start));
    }
  }
  const past = await agent.http(BYTES, { headers: { range: 'bytes=1000-' } });
  expect([past.status, past.headers['content-range']]).toEqual([416, 'bytes */1000']);
});

test('each kind of bad request has its status and a JSON error, and nothing is lost', async () => {
  const agent = await startAgent(['pattern:counter:1000', '--max-buffer-size', '1K']);
  agent.folder.write('old', 'old');
  agent.folder.write('holes.hex', ':0100000041BE\n:0100020042BB\n:00000001FF\n');
  const put = { method: 'PUT', body: 'new' };
  const large = { method: 'PUT', body: seededBytes(1025) };
  for (const [path, options, status, code] of [
    [`${BYTES}?at=999&size=2`, {}, 416, 'out-of-range'],
    [`${BYTES}?at=minus`, {}, 400, 'invalid-argument'],
    [`${BYTES}?sise=4`, {}, 400, 'invalid-argument'],
    ['/api/sources/%ff/bytes', {}, 400, 'invalid-argument'],
    ['/api/sources/source-2/bytes', {}, 404, 'not-found'],
    ['/api/sources/holes.hex/bytes', {}, 422, 'gaps'],
    ['/api/files/missing', {}, 404, 'not-found'],
    ['/nowhere', {}, 404, 'not-found'],
    ['/api/sources', { method: 'DELETE' }, 405, 'usage'],
    ['/api/files/old', put, 409, 'exists'],
    ['/api/files/old?force=0', put, 409, 'exists'],
    ['/api/files/old?force&sha256=00', put, 422, 'damaged'],
    ['/api/files/no/folder', put, 404, 'not-found'],
    ['/api/files/large', large, 413, 'too-large'],
    [
      '/api/files/large',
      { ...large, headers: { 'Transfer-Encoding': 'chunked' } },
      413,
      'too-large',
    ],
  ] as const) {
    const { status: actual, json } = await agent.http(path, options);
    expect([path, actual, json.error.code]).toEqual([path, status, code]);
    expect(json.error.message).not.toContain(agent.folder.root);
  }
  expect(agent.folder.list()).toEqual(['holes.hex', 'old']);
  expect(readFileSync(agent.folder.path('old'), 'utf8')).toBe('old');
  expect((await agent.http('/api/sources/holes.hex/bytes?fill=0x2e')).bytes.toString()).toBe('A.B');
  expect(
    (await agent.http(`/api/files/old?force&sha256=${sha256(Buffer.from('new'))}`, put)).status,
  ).toBe(201);
  expect(await agent.metric('errors_total{code="too-large"}')).toBe(2);
});

test('a PUT with no body does not empty a file', async () => {
  const agent = await startAgent();
  const old = agent.folder.write('old', 'old');
  const request = ['-s', '-X', 'PUT', '--oauth2-bearer', agent.token, '-w', '%{http_code}'];
  expect(run('curl', [...request, `${agent.url}/api/files/old?force`]).stdout).toMatch(/411$/);
  expect(readFileSync(old, 'utf8')).toBe('old');
});

test('an upload that is cut short leaves the old file, and one that stalls is dropped', async () => {
  const agent = await startAgent(['--idle-seconds', '2']);
  agent.folder.write('old', 'old');
  const head = (name: string) =>
    `PUT /api/files/${name} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer ${agent.token}\r\n` +
    'Content-Length: 100\r\n\r\nhalf';
  const [cut, stalled] = [open(agent.port), open(agent.port)];
  cut.socket.write(head('old?force'));
  stalled.socket.write(head('stalled'));
  await expect.poll(agent.folder.list, PATIENTLY).toContain('old.memspan-partial');
  cut.socket.end();
  await stalled.closed;
  expect(stalled.text()).toMatch(/^HTTP\/1.1 408 /);
  await agent.until('pool_used_bytes', 0);
  expect(agent.folder.list()).toEqual(['old']);
  expect(readFileSync(agent.folder.path('old'), 'utf8')).toBe('old');
});

test('only a listed origin gets CORS headers and a preflight', async () => {
  const listed = 'https://dashboard.example';
  const agent = await startAgent(['--allow-origin', 'HTTPS://Dashboard.example/']);
  const ask = (origin: string, method: string, more = {}) =>
    agent.http('/api/sources', { method, headers: { origin, ...more } });
  const preflight = await ask(listed, 'OPTIONS', { Authorization: '' });
  expect(preflight).toMatchObject({
    status: 204,
    headers: { 'access-control-allow-origin': listed },
  });
  expect(preflight.headers['access-control-allow-headers']).toContain('Authorization');
  expect((await ask(listed, 'GET')).headers['access-control-allow-origin']).toBe(listed);
  expect((await ask(listed, 'GET', { Authorization: '' })).status).toBe(401);
  for (const method of ['OPTIONS', 'GET']) {
    const { status, headers } = await ask('https://other.example', method);
    expect([status, headers['access-control-allow-origin']]).toEqual([403, undefined]);
  }
});

test('an upload that curl tries to resume is refused for its Content-Range', async () => {
  const agent = await startAgent();
  const file = tempFolder().write('file', Buffer.alloc(500_000));
  const token = ['--noproxy', '*', '--oauth2-bearer', agent.token];
  const { json } = run('curl', [
    '-s',
    ...token,
    '-C',
    '400000',
    '-T',
    file,
    `${agent.url}/api/files/a`,
  ]);
  expect(json.error.message).toMatch(/no Content-Range\. With curl, leave out -C/);
  expect(agent.folder.list()).toEqual([]);
});
