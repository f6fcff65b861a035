import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { createSecureContext, TLSSocket, type SecureContext } from 'node:tls';
import { MemspanError } from '../core/errors.ts';
import { hostAndPort, peerList } from './addresses.ts';
import { addressOf } from './config/exposure.ts';
import type { Endpoint } from './config/schema.ts';
import { report, type AgentContext } from './context.ts';

export interface Peer {
  /** Decrypted, if the endpoint has TLS. */
  readonly socket: Socket;
  /** Its address and port. */
  readonly name: string;
  /** Ends the connection in a way that the peer cannot take for success. */
  reset(): void;
}

export interface Listener {
  readonly address: string;
  readonly port: number;
  /** Takes no more connections. */
  close(): void;
  /** Ends those that it has. */
  hangUp(): void;
}

export interface Credentials {
  readonly context: SecureContext;
  readonly certificate: X509Certificate;
}

export function credentialsOf({ filters: [first] }: Endpoint): Credentials | undefined {
  if (first?.type !== 'tls') return undefined;
  try {
    const [cert, key] = [readFileSync(first.cert), readFileSync(first.key)];
    return { context: createSecureContext({ cert, key }), certificate: new X509Certificate(cert) };
  } catch (error) {
    throw new MemspanError(
      'invalid-argument',
      `Cannot use ${first.cert} and ${first.key} as a PEM certificate and its key: ` +
        `${MemspanError.from(error).message}.`,
    );
  }
}

/** Listens, and hands on each connection that is from an allowed peer and within the limit. */
export async function listen(
  context: AgentContext,
  endpoint: Endpoint,
  credentials: Credentials | undefined,
  serve: (peer: Peer) => void,
): Promise<Listener> {
  const { metrics, log, settings } = context;
  const { type, port, backlog, noDelay, family } = endpoint;
  const isAllowed = type === 'receive' && endpoint.peers.length > 0 && peerList(endpoint.peers);
  const open = new Set<Socket>();
  metrics.connections.inc({ endpoint: type }, 0);

  function refusalOf(raw: Socket): MemspanError | undefined {
    if (isAllowed && !isAllowed(raw.remoteAddress ?? '')) {
      return new MemspanError('permission-denied', 'The sender is not an allowed peer.');
    }
    if (open.size < settings.maxConnections) return undefined;
    return new MemspanError('busy', `The endpoint has its ${open.size} connections.`);
  }

  const server = createServer({ allowHalfOpen: true, pauseOnConnect: true, noDelay }, (raw) => {
    const name = hostAndPort(raw.remoteAddress, raw.remotePort);
    const reset = (): void => void (raw.destroyed || raw.resetAndDestroy());
    // The next read or write reports the error.
    raw.on('error', () => {});
    const refusal = refusalOf(raw);
    if (refusal) {
      report(context, refusal, { peer: name });
      return reset();
    }
    open.add(raw);
    metrics.accepted.inc({ endpoint: type });
    metrics.connections.inc({ endpoint: type });
    log.debug({ peer: name }, 'Connected.');
    raw.on('close', () => {
      open.delete(raw);
      metrics.connections.dec({ endpoint: type });
    });
    const secureContext = credentials?.context;
    const socket = secureContext ? new TLSSocket(raw, { isServer: true, secureContext }) : raw;
    if (secureContext) socket.on('error', () => {});
    serve({ socket, name, reset });
  });

  const address = addressOf(endpoint);
  server.listen({ host: address, port, backlog, ipv6Only: family === 6 });
  await once(server, 'listening').catch((error: NodeJS.ErrnoException) => {
    const inUse = error.code === 'EADDRINUSE';
    const reason = inUse ? 'another program does. Choose another port; 0 picks one' : error.message;
    const message = `Cannot listen on ${hostAndPort(address, port)}: ${reason}.`;
    throw new MemspanError(inUse ? 'busy' : 'connection', message, { systemCode: error.code });
  });
  server.on('error', (error) => report(context, error, {}));
  return {
    address,
    port: (server.address() as AddressInfo).port,
    close: () => void server.close(),
    hangUp: () => open.forEach((socket) => socket.destroy()),
  };
}
