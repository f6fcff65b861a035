import { promises as fs } from 'node:fs';
import type { Socket } from 'node:net';
import { unlessCancelled } from '../../core/async.ts';
import { hasCode, MemspanError } from '../../core/errors.ts';
import { piecesStream, type ByteStream } from '../../core/memory/stream.ts';
import { RECEIPT_SUFFIX } from '../../core/save/result.ts';
import { os, viaNode } from '../../engine/facade.ts';
import type { ReceiveEndpoint } from '../config/schema.ts';
import { report, type AgentContext } from '../context.ts';
import { broken, incoming } from '../incoming.ts';
import { credentialsOf, listen, type Listener, type Peer } from '../listener.ts';
import { filtered, isChecksumFailure } from './filters.ts';
import { nextBuffer } from './framing.ts';

const SUSPECT_SUFFIX = '.suspect';

let buffersBegun = 0;

/** The sender sees an orderly close only once all that it sent is on disk, and else a reset. */
export function listenForBuffers(
  context: AgentContext,
  endpoint: ReceiveEndpoint,
): Promise<Listener> {
  return listen(context, endpoint, credentialsOf(endpoint), (peer) => {
    void context.inFlight
      .run(() =>
        receive(context, endpoint, peer).then(
          () => peer.socket.destroySoon(),
          (error: unknown) => {
            peer.reset();
            report(context, error, { peer: peer.name });
          },
        ),
      )
      .catch(peer.reset);
  });
}

async function receive(
  context: AgentContext,
  endpoint: ReceiveEndpoint,
  peer: Peer,
): Promise<void> {
  const { inFlight, receiver, settings } = context;
  async function* untilClosed(): AsyncGenerator<Uint8Array> {
    let isFirst = true;
    for await (const piece of incoming(peer.socket, settings.idleSeconds, inFlight.aborted)) {
      if (isFirst) assertNotHttp(piece, peer.socket);
      isFirst = false;
      yield piece;
    }
    await assertNotReset(peer.socket);
  }
  const input = piecesStream(filtered(untilClosed(), endpoint.filters, inFlight.aborted));
  const mayDiscredit = endpoint.filters.some(({ type }) => type === 'gunzip');
  const stored: string[] = [];
  try {
    for (;;) {
      const next = nextBuffer(input, endpoint.framing, (size) => receiver.checkSize(size));
      const stream = await unlessCancelled(next, inFlight.draining).catch((error: unknown) => {
        if (hasCode(error, 'cancelled')) inFlight.assertOpen();
        throw error;
      });
      if (!stream) return;
      const path = await store(context, stream, peer);
      if (endpoint.framing === 'close') return;
      if (mayDiscredit) stored.push(path);
    }
  } catch (error) {
    if (isChecksumFailure(error)) for (const path of stored) await withdraw(context, path);
    throw error;
  }
}

/**
 * Refuses HTTP that is addressed to this port. A web page can post to any port, and an API client
 * that mistakes the port would have its token saved.
 */
function assertNotHttp(start: Uint8Array, { localPort }: Socket): void {
  const text = Buffer.from(start).toString('latin1');
  if (!/^[A-Z]+ \/\S* HTTP\/1\.1\r\n/.test(text)) return;
  // An HTTP request that names another port is ordinary data, as from a packet capture.
  if (/\r\nhost: \S+:(\d+)\r\n/i.exec(text)?.[1] !== String(localPort)) return;
  throw new MemspanError(
    'usage',
    'An HTTP request came to the receive port, which takes raw bytes.',
  );
}

/**
 * Node reports a reset that closely follows data as a clean end. An empty write reveals it, except
 * through TLS. There the socket's lack of a remote address does, if that was never read before.
 */
async function assertNotReset(socket: Socket): Promise<void> {
  const failure = await new Promise((written) => socket.write(Buffer.alloc(0), written));
  if (failure || socket.remoteAddress === undefined) throw broken(new Error('it was reset'));
}

/** Resolves to the new file's path. */
async function store(context: AgentContext, stream: ByteStream, peer: Peer): Promise<string> {
  const time = new Date().toISOString().replace(/[-:]/g, '');
  const name = `received-${time}-${String(++buffersBegun).padStart(6, '0')}.bin`;
  const content = { stream, from: { name: `tcp://${peer.name}` } };
  const path = await context.root.locateOutput(name);
  // No disk space is reserved, since a sender can claim any length.
  const options = { receipt: true, preallocate: false };
  const { bytes, sha256, receipt, notes } = await context.receiver.save(content, path, options);
  context.log.info({ peer: peer.name, file: name, bytes, sha256 }, 'Received.');
  if (receipt === undefined) context.log.warn({ file: name, notes }, 'It has no receipt.');
  context.catalog.announce(name);
  return path;
}

/** Renames a doubtful buffer and deletes its receipt, so that it cannot pass for a good one. */
async function withdraw(context: AgentContext, path: string): Promise<void> {
  const file = context.root.nameOf(path);
  try {
    await viaNode(fs.rm(path + RECEIPT_SUFFIX, { force: true }));
    await os.rename(path, path + SUSPECT_SUFFIX, { replace: false });
    context.log.warn({ file: file + SUSPECT_SUFFIX }, 'It came in gzip data that proved damaged.');
  } catch (error) {
    report(context, error, { file });
  }
}
