import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { expectSameBytes, seededBytes, sha256 } from '../../support/bytes.ts';
import { memspan, run } from '../../support/cli.ts';
import { tempFolder } from '../../support/folder.ts';
import { lacksMounts, onSmallDisk } from '../../support/small-disk.ts';
import { certificate, linkTo, open, PATIENTLY, push, startAgent, u32le, watch } from './support.ts';

const MiB = 2 ** 20;

const receiver = (...flags: string[]) => startAgent(['--receive-port', '0', ...flags]);

function hashesIn(agent: Awaited<ReturnType<typeof receiver>>) {
  return agent.buffers().map((name: string) => sha256(readFileSync(agent.folder.path(name))));
}

test('what nc sends becomes a file with a receipt, and shows in a connected window', async () => {
  const agent = await receiver();
  const window = linkTo(agent);
  await window.call('follow', {});
  const input = seededBytes(5 * MiB + 1);
  expect(await push(agent.receivePort, Buffer.alloc(0))).toBe('end');
  expect(run('nc', ['-N', '127.0.0.1', `${agent.receivePort}`], { input }).status).toBe(0);

  const [name] = agent.buffers();
  expect(agent.folder.list()).toEqual([name, `${name}.receipt.json`]);
  expectSameBytes(agent.folder.path(name), input);
  expect(memspan(['verify', '--receipt', agent.folder.path(`${name}.receipt.json`)]).status).toBe(
    0,
  );
  await expect.poll(() => window.events, PATIENTLY).toContainEqual({ type: 'sources' });
  expect((await window.call('listSources', {})).at(-1)).toMatchObject({
    name,
    size: BigInt(input.length),
  });
  expect((await agent.http('/api/sources')).json.sources.at(-1).id).toBe(name);
});

test.each([
  ['u32le', (size: number) => Buffer.from(Uint32Array.of(size).buffer)],
  ['u32be', (size: number) => Buffer.from(Uint32Array.of(size).buffer).reverse()],
  ['u64le', (size: number) => Buffer.from(BigUint64Array.of(BigInt(size)).buffer)],
])(
  '%s framing keeps each whole buffer in order, and none that is cut short',
  async (framing, header) => {
    const agent = await receiver('--framing', framing, '--max-buffer-size', '2M');
    const buffers = [1, 0, 65_537, 2 * MiB].map((size) => seededBytes(size, size));
    const whole = Buffer.concat(buffers.flatMap((bytes) => [header(bytes.length), bytes]));
    expect(await push(agent.receivePort, whole)).toBe('end');
    await push(
      agent.receivePort,
      Buffer.concat([header(1), buffers[0]!, header(MiB), seededBytes(MiB - 1)]),
    );
    await push(agent.receivePort, header(1).subarray(0, 3));
    const greedy = open(agent.receivePort);
    greedy.socket.write(header(2 * MiB + 1));
    expect(await greedy.closed).toBe('reset');

    expect(hashesIn(agent)).toEqual([...buffers, buffers[0]!].map(sha256));
    expect(agent.folder.list()).toHaveLength(10);
    expect(await agent.metric('errors_total{code="connection"}')).toBe(2);
    expect(await agent.metric('errors_total{code="too-large"}')).toBe(1);
  },
);

test.each(['plain', 'TLS'])(
  'without framing, a %s connection that is reset, silent or too long leaves nothing',
  async (kind) => {
    const tls = kind === 'TLS' ? certificate() : undefined;
    const agent = await receiver(
      '--idle-seconds',
      '1.5',
      '--max-buffer-size',
      '1M',
      ...(tls?.flags ?? []),
    );
    async function sender(bytes: Buffer) {
      const raw = connect(agent.receivePort, '127.0.0.1').on('error', () => {});
      const peer = watch(
        tls ? connectTls({ socket: raw, host: '127.0.0.1', ca: readFileSync(tls.cert) }) : raw,
      );
      await new Promise((sent) => peer.socket.write(bytes, sent));
      return { raw, ...peer };
    }
    const reset = await sender(Buffer.from('first'));
    await expect.poll(agent.folder.list, PATIENTLY).toHaveLength(1);
    // Frozen, it finds the last bytes and the reset together.
    agent.child.kill('SIGSTOP');
    await new Promise((sent) => reset.socket.write('last', sent));
    await once(reset.raw.resetAndDestroy(), 'close');
    agent.child.kill('SIGCONT');
    const [silent, long] = [await sender(Buffer.from('x')), await sender(seededBytes(MiB + 1))];
    long.socket.end();
    expect([await silent.closed, await long.closed]).toEqual(['reset', 'reset']);
    expect(agent.folder.list()).toEqual([]);
  },
);

test('data passes TLS, the rate limit, gunzip and the framing in that order', async () => {
  const { cert, flags } = certificate();
  const agent = await receiver(
    ...flags,
    '--filter',
    'rate-limit=400K',
    '--filter',
    'gunzip',
    '--framing',
    'u32le',
  );
  const buffers = [seededBytes(200 * 1024), Buffer.alloc(8 * MiB)];
  const started = performance.now();
  const { socket, closed } = watch(
    connectTls(agent.receivePort, '127.0.0.1', { ca: readFileSync(cert) }),
  );
  socket.end(Buffer.concat(buffers.map((bytes) => gzipSync(u32le(bytes)))));
  expect(await closed).toBe('end');
  expect(performance.now() - started).toBeGreaterThan(400);
  await push(agent.receivePort, gzipSync(u32le(buffers[0]!)));
  expect(hashesIn(agent)).toEqual(buffers.map(sha256));
});

test('gzip data that is cut, damaged, followed by more or too large unpacked leaves nothing', async () => {
  const agent = await receiver('--filter', 'gunzip', '--max-buffer-size', '1M');
  const bytes = seededBytes(300_000);
  const packed = gzipSync(bytes);
  for (const bad of [
    packed.subarray(0, -1),
    Buffer.from(packed).fill(1, 5000, 5008),
    Buffer.concat([packed, Buffer.from('\0more')]),
    gzipSync(Buffer.alloc(64 * MiB)),
    bytes,
  ]) {
    await push(agent.receivePort, bad);
  }
  expect(agent.folder.list()).toEqual([]);
  expect(await push(agent.receivePort, packed)).toBe('end');
  expect(hashesIn(agent)).toEqual([sha256(bytes)]);
  expect(await agent.metric('errors_total{code="damaged"}')).toBe(4);
});

test('framed buffers are withdrawn if their gzip data proves damaged, but not if it is cut', async () => {
  const agent = await receiver('--filter', 'gunzip', '--framing', 'u32le');
  const buffers = [seededBytes(1000, 1), seededBytes(500_000, 2)];
  const packed = gzipSync(Buffer.concat(buffers.map((bytes) => u32le(bytes))), { level: 0 });
  const { socket, closed } = open(agent.receivePort);
  socket.write(Buffer.from(packed.subarray(0, 2000)).fill(0, 100, 108));
  await agent.until('received_buffers_total', 1);
  const [name] = agent.buffers();
  socket.end(packed.subarray(2000));
  expect(await closed).toBe('reset');
  expect(agent.folder.list()).toContain(`${name}.suspect`);
  expect(agent.folder.list().filter((file: string) => !file.endsWith('.suspect'))).toEqual([]);

  const cut = open(agent.receivePort);
  cut.socket.write(packed.subarray(0, 2000));
  await expect.poll(agent.buffers, PATIENTLY).toHaveLength(1);
  cut.socket.end();
  expect(await cut.closed).toBe('reset');
  expect(hashesIn(agent)).toEqual([sha256(buffers[0]!)]);
});

test('an HTTP request to the receive port is no buffer, but a captured one is', async () => {
  const agent = await receiver();
  const wrongPort = memspan(['info', `ws://127.0.0.1:${agent.receivePort}/x`], { env: agent.env });
  expect(wrongPort.stderr).toContain('Cannot reach');
  const captured = Buffer.from('GET / HTTP/1.1\r\nHost: rig:80\r\n\r\n');
  expect(await push(agent.receivePort, captured)).toBe('end');
  expect(hashesIn(agent)).toEqual([sha256(captured)]);
});

test('only listed peers may send', async () => {
  const agent = await receiver('--allow-peer', '127.0.0.2/31');
  await push(agent.receivePort, Buffer.from('stranger'));
  expect(await push(agent.receivePort, Buffer.from('peer'), { localAddress: '127.0.0.3' })).toBe(
    'end',
  );
  expect(hashesIn(agent)).toEqual([sha256(Buffer.from('peer'))]);
  expect(await agent.metric('errors_total{code="permission-denied"}')).toBe(1);
});

test('a sender that finds the pool empty is held back, and then served', async () => {
  const agent = await receiver('--pool-size', '256K');
  const [first, second] = [open(agent.receivePort), open(agent.receivePort)];
  first.socket.write('first');
  await agent.until('pool_used_bytes', 192 * 1024);
  const bytes = Buffer.alloc(48 * MiB, 'second');
  second.socket.end(bytes);
  await agent.until('pool_waiting', 1);
  expect(await agent.metric('received_bytes_total')).toBeLessThan(MiB);
  expect(second.socket.writableLength).toBeGreaterThan(0);
  first.socket.end();
  expect([await first.closed, await second.closed]).toEqual(['end', 'end']);
  expect(hashesIn(agent)).toEqual([Buffer.from('first'), bytes].map(sha256));
  expect([await agent.metric('pool_used_bytes'), await agent.metric('pending_writes')]).toEqual([
    0, 0,
  ]);
});

test('many senders at once each get their own exact file', async () => {
  const agent = await receiver();
  const buffers = Array.from({ length: 60 }, (_, index) => seededBytes(150_000 + index, index));
  const ends = await Promise.all(buffers.map((bytes) => push(agent.receivePort, bytes)));
  expect(new Set(ends)).toEqual(new Set(['end']));
  expect(hashesIn(agent).sort()).toEqual(buffers.map(sha256).sort());
  expect(await agent.metric('connections_total{endpoint="receive"}')).toBe(60);
  const window = linkTo(agent);
  await window.call('follow', {});
  expect(await window.call('listSources', {})).toHaveLength(agent.sources.length + 20);
});

const SENDER = `
import socket, sys
link = socket.create_connection(("127.0.0.1", int(sys.argv[1])))
link.sendall(bytes(65536)); link.shutdown(socket.SHUT_WR)
try: link.recv(1); print("end")
except ConnectionResetError: print("reset")`;

test.skipIf(lacksMounts())(
  'a disk that fills between a buffer and its receipt keeps neither',
  () => {
    const { stdout } = onSmallDisk(
      tempFolder().root,
      '64K',
      `exec 3< <(exec "$MEMSPAN_NODE" "$MEMSPAN_CLI" serve --json --port 0 --root . --receive-port 0); agent=$!
    read -r line <&3
    field() { "$MEMSPAN_NODE" -p "String(JSON.parse(process.argv[1]).$1)" "$line"; }
    put() {
      head -c 64K /dev/zero |
        curl -s --noproxy '*' -o /dev/null -w '%{http_code}\\n' -T - -H "Authorization: Bearer $(field token)" "$(field url)/api/files/$1"
    }
    python3 -c '${SENDER}' "$(field receivePort)"; put 'new?receipt'; ls
    touch old; put 'old?receipt&force'; wc -c *
    kill $agent`,
    );
    expect(stdout).toBe('reset\n507\n201\n65536 old\n');
  },
);
