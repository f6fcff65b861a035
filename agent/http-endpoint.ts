import { createServer, STATUS_CODES, type IncomingMessage, type ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import { MemspanError } from '../core/errors.ts';
import { PROTOCOL, SESSION_PREFIX } from '../core/websocket/wire.ts';
import { hostAndPort } from './addresses.ts';
import type { HttpEndpoint } from './config/schema.ts';
import { report, type AgentContext } from './context.ts';
import { Deadlines } from './http/deadlines.ts';
import { checkHostAndOrigin, checkToken, protocolAfter, protocolsOf } from './http/guard.ts';
import { errorAnswer, HttpError, send } from './http/respond.ts';
import { ROUTES } from './http/routes.ts';
import { credentialsOf, listen, type Listener } from './listener.ts';
import { socketAcceptor } from './socket/connection.ts';
import type { Sessions } from './socket/session.ts';

const HEADERS_SECONDS = 10;

const ALWAYS = new Map([
  ['Cache-Control', 'no-store'],
  ['X-Content-Type-Options', 'nosniff'],
  ['Referrer-Policy', 'no-referrer'],
  ['Vary', 'Origin'],
]);

const PREFLIGHT = {
  'Access-Control-Allow-Methods': 'GET, HEAD, PUT',
  'Access-Control-Allow-Headers': 'Authorization, Content-Type, Range',
  'Access-Control-Max-Age': 600,
};

/** The page, the routes and the WebSocket. */
export function listenForClients(
  context: AgentContext,
  endpoint: HttpEndpoint,
  sessions: Sessions,
): Promise<Listener> {
  const credentials = credentialsOf(endpoint);
  const acceptSocket = socketAcceptor(context, sessions);
  const deadlines = new Deadlines(Math.min(HEADERS_SECONDS, context.settings.idleSeconds));

  async function route(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { method = '', url = '' } = request;
    const origin = checkHostAndOrigin(request, endpoint, credentials?.certificate);
    if (origin) {
      response.setHeader('Access-Control-Allow-Origin', origin);
      response.setHeader('Access-Control-Expose-Headers', 'Accept-Ranges, Content-Range');
      if (method === 'OPTIONS') return void response.writeHead(204, PREFLIGHT).end();
    }
    // Split by hand: `URL` would quietly resolve a `..` in a name.
    const [, path = '', search] = /^([^?]*)(.*)$/s.exec(url)!;
    const found = ROUTES.find(({ pattern }) => pattern.test(path));
    if (!found?.open && path !== '/favicon.ico') checkToken(request, context.token);
    if (!found) throw noSuchRoute();
    if (!Object.hasOwn(found.methods, method)) {
      const allowed = Object.keys(found.methods).join(', ');
      throw new HttpError(405, 'usage', `This route takes ${allowed}.`, { Allow: allowed });
    }
    context.log.debug({ peer: peerOf(request), method, route: found.label }, 'Request.');
    const name = decodeName(found.pattern.exec(path)![1] ?? '');
    const query = new URLSearchParams(search);
    await found.methods[method]!({ context, request, response, name, query });
  }

  function onRequest(request: IncomingMessage, response: ServerResponse): void {
    response.on('close', deadlines.suspend(request.socket)).setHeaders(ALWAYS);
    route(request, response).catch((error: unknown) => {
      report(context, error, { peer: peerOf(request), method: request.method });
      if (response.headersSent) return void response.destroy();
      send(response, errorAnswer(error, context.redact));
      // Closing a socket with an unread body sends a reset, which can lose the answer. So the body
      // is read and dropped, until the deadline.
      request.resume();
    });
  }

  function refuse(socket: Duplex, error: unknown, peer?: string): void {
    report(context, error, { peer });
    const { status, headers, body } = errorAnswer(error, context.redact);
    const all = { ...headers, 'Content-Length': Buffer.byteLength(body), Connection: 'close' };
    const lines = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`);
    socket.end(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${lines.join('')}\r\n${body}`);
    socket.resume();
  }

  const server = createServer({ requestTimeout: 0, requireHostHeader: false }, onRequest);
  server.on('checkContinue', onRequest);
  server.on('clientError', (error: NodeJS.ErrnoException, socket) => {
    const answerable = error.code?.startsWith('HPE_') && deadlines.isRunning(socket);
    if (!answerable || socket.destroyed) return void socket.destroy();
    if (socket.writableEnded) return;
    const status = error.code === 'HPE_HEADER_OVERFLOW' ? 431 : 400;
    refuse(socket, new HttpError(status, 'invalid-argument', `${error.message}.`));
  });
  server.on('upgrade', (request, socket, head) => {
    try {
      checkHostAndOrigin(request, endpoint, credentials?.certificate);
      checkToken(request, context.token);
      const protocols = protocolsOf(request);
      if (protocols.length > 0 && !protocols.includes(PROTOCOL)) {
        throw new HttpError(426, 'unsupported', `This agent speaks ${PROTOCOL}.`);
      }
      deadlines.suspend(socket);
      acceptSocket(request, head, protocolAfter(request, SESSION_PREFIX));
    } catch (error) {
      refuse(socket, error, peerOf(request));
    }
  });

  return listen(context, endpoint, credentials, ({ socket }) => {
    deadlines.watch(socket);
    server.emit('connection', socket);
    socket.resume();
  });
}

function noSuchRoute(): MemspanError {
  const labels = ROUTES.filter(({ open }) => !open).map(({ label }) => label);
  return new MemspanError('not-found', `There is no such route. There are ${labels.join(', ')}.`);
}

function peerOf({ socket }: IncomingMessage): string {
  return hostAndPort(socket.remoteAddress, socket.remotePort);
}

function decodeName(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw new MemspanError('invalid-argument', 'The path is not well percent-encoded.');
  }
}
