import type { X509Certificate } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { MemspanError } from '../../core/errors.ts';
import { TOKEN_PREFIX } from '../../core/websocket/wire.ts';
import { isLoopback } from '../addresses.ts';
import type { HttpEndpoint } from '../config/schema.ts';
import { isToken } from '../token.ts';
import { HttpError } from './respond.ts';

/**
 * Refuses what another site's page could send: a request under a name that was pointed at this
 * machine, or from an origin that is not listed. Returns the origin if it is a listed one.
 */
export function checkHostAndOrigin(
  { headers: { host = '', origin }, socket }: IncomingMessage,
  { hostNames, origins }: HttpEndpoint,
  certificate: X509Certificate | undefined,
): string | undefined {
  // The port is not compared, since an SSH tunnel arrives under another one.
  const [, bracketed, plain] =
    /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::\d+)?$/.exec(host.toLowerCase()) ?? [];
  const name = bracketed ?? plain;
  const isOurs =
    name !== undefined &&
    (name === 'localhost' ||
      isLoopback(name) ||
      [name, `::ffff:${name}`].includes(socket.localAddress ?? '') ||
      hostNames.includes(name) ||
      certificate?.checkHost(name) !== undefined);
  if (!isOurs) {
    throw new MemspanError(
      'permission-denied',
      'The agent does not answer to that Host. List the name with --allow-host.',
    );
  }
  if (origin === undefined || origins.includes(origin)) return origin;
  if (origin === `${certificate ? 'https' : 'http'}://${host.toLowerCase()}`) return undefined;
  throw new MemspanError(
    'permission-denied',
    'Pages of that Origin may not use the agent. List it with --allow-origin.',
  );
}

export function checkToken(request: IncomingMessage, token: string): void {
  const bearer = /^bearer +(\S+)$/i.exec(request.headers.authorization ?? '')?.[1];
  if (isToken(bearer ?? protocolAfter(request, TOKEN_PREFIX), token)) return;
  throw new HttpError(
    401,
    'permission-denied',
    'The token is missing or wrong. Send "Authorization: Bearer TOKEN".',
    { 'WWW-Authenticate': 'Bearer' },
  );
}

export function protocolsOf({ headers }: IncomingMessage): string[] {
  return headers['sec-websocket-protocol']?.split(/\s*,\s*/) ?? [];
}

/** The rest of the subprotocol that begins with `prefix`. */
export function protocolAfter(request: IncomingMessage, prefix: string): string | undefined {
  return protocolsOf(request)
    .find((protocol) => protocol.startsWith(prefix))
    ?.slice(prefix.length);
}
