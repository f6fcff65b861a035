import { once } from 'node:events';
import { request, type IncomingHttpHeaders } from 'node:http';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { expect, onTestFinished } from 'vitest';
import { Link } from '../../../core/websocket/link.ts';
import { dial } from '../../../engine/remote/dial.ts';
import { run, startMemspan } from '../../support/cli.ts';
import { tempFolder } from '../../support/folder.ts';

export const PATIENTLY = { timeout: 60_000, interval: 20 };

/** An agent on a free loopback port, with a new folder as its root unless `root` is false. */
export async function startAgent(args: string[] = [], { root = true } = {}) {
  const folder = tempFolder();
  const rootFlags = root ? ['--root', folder.root] : [];
  const { child, ended } = startMemspan(['serve', '--json', '--port', '0', ...rootFlags, ...args]);
  const [line] = await Promise.race([
    once(createInterface(child.stdout), 'line'),
    ended.then(({ stderr }) => Promise.reject(new Error(stderr))),
  ]);
  const info = JSON.parse(line);
  const ws: string = info.url.replace(/^http/, 'ws');

  function http(
    path: string,
    { method = 'GET', headers = {}, body = undefined as Uint8Array | string | undefined } = {},
  ) {
    return new Promise<{
      status: number;
      headers: IncomingHttpHeaders;
      bytes: Buffer;
      json: ReturnType<typeof JSON.parse>;
    }>((resolve, reject) => {
      const all = { Authorization: `Bearer ${info.token}`, ...headers };
      const sent = request(info.url, { path, method, headers: all, agent: false }, (response) => {
        response.toArray().then((pieces) => {
          const bytes = Buffer.concat(pieces);
          const isJson = bytes.length > 0 && response.headers['content-type']?.includes('json');
          const json = isJson ? JSON.parse(bytes.toString()) : undefined;
          resolve({ status: response.statusCode!, headers: response.headers, bytes, json });
        }, reject);
      });
      sent.on('error', reject).end(body);
    });
  }

  async function metric(name: string) {
    const lines = (await http('/metrics')).bytes.toString().split('\n');
    return Number(lines.find((text) => text.startsWith(`memspan_${name} `))?.split(' ')[1] ?? 0);
  }

  return {
    ...info,
    info,
    ws,
    port: Number(new URL(info.url).port),
    env: { MEMSPAN_TOKEN: info.token },
    folder,
    child,
    ended,
    http,
    metric,
    buffers: () => folder.list().filter((name) => name.endsWith('.bin')),
    until: (name: string, value: number) => expect.poll(() => metric(name), PATIENTLY).toBe(value),
  };
}

/** A client of the agent's API table. */
export function linkTo(agent: { ws: string; token: string }, options = {}) {
  const events: ReturnType<typeof JSON.parse>[] = [];
  const link = new Link({
    token: agent.token,
    dial: (protocols, handlers) => dial(agent.ws, undefined, protocols, handlers),
    isRepeatable: (method) => method === 'read',
    onEvent: (event) => events.push(event),
    ...options,
  });
  onTestFinished(() => link.close());
  async function jobEnd({ jobId }: { jobId: string }) {
    const find = () => events.find(({ job }) => job?.id === jobId && job.state !== 'running')?.job;
    await expect.poll(find, PATIENTLY).toBeDefined();
    return find();
  }
  return { link, call: link.call.bind(link), events, jobEnd };
}

/** `closed` tells how the other side ended it: `end` or `reset`. */
export function watch(socket: Socket) {
  let text = '';
  onTestFinished(() => void socket.destroy());
  socket.on('data', (piece) => (text += piece));
  const closed = new Promise((resolve) => {
    socket.on('error', () => resolve('reset')).on('end', () => resolve('end'));
  });
  return { socket, closed, text: () => text };
}

export function open(port: number, options = {}) {
  return watch(connect({ host: '127.0.0.1', port, ...options }));
}

export function push(port: number, bytes: Uint8Array, options = {}) {
  const { socket, closed } = open(port, options);
  socket.end(bytes);
  return closed;
}

export function u32le(bytes: Uint8Array, length = bytes.length) {
  const header = Buffer.alloc(4);
  header.writeUInt32LE(length);
  return Buffer.concat([header, bytes]);
}

/** Stands between a client and the agent. `onPiece` may change or cut what the agent sends. */
export async function startProxy(
  target: { port: number },
  onPiece: (piece: Buffer, link: { passed: number; cut(): void }) => void = () => {},
) {
  const sockets = new Set<Socket>();
  const cut = () => sockets.forEach((socket) => socket.destroy());
  let connections = 0;
  let refusing = false;
  const server = createServer((client) => {
    connections++;
    if (refusing) return void client.destroy();
    const agent = connect(target.port, '127.0.0.1');
    for (const [one, other] of [
      [client, agent],
      [agent, client],
    ] as const) {
      sockets.add(one.on('error', () => {}).on('close', () => other.destroy()));
    }
    const link = { passed: 0, cut };
    agent.on('data', (piece) => {
      onPiece(piece, link);
      link.passed += piece.length;
    });
    client.pipe(agent).pipe(client);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    cut();
  });
  const ws = `ws://127.0.0.1:${(server.address() as AddressInfo).port}`;
  function cutAlways() {
    refusing = true;
    cut();
  }
  return { ws, cut, cutAlways, connections: () => connections };
}

/** A self-signed certificate for the loopback address. */
export function certificate() {
  const folder = tempFolder();
  const [cert, key] = [folder.path('cert.pem'), folder.path('key.pem')];
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=rig';
  const names = ['-addext', 'subjectAltName=IP:127.0.0.1'];
  const made = run('openssl', [...request.split(' '), ...names, '-out', cert, '-keyout', key]);
  expect(made.status).toBe(0);
  return { cert, key, flags: ['--tls-cert', cert, '--tls-key', key] };
}
