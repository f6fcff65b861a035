import { MemspanError } from '../../core/errors.ts';
import { piecesStream } from '../../core/memory/stream.ts';
import type { Content } from '../../engine/facade.ts';
import { incoming } from '../incoming.ts';
import { parameters, type Exchange } from './exchange.ts';
import { HttpError, jsonAnswer, send } from './respond.ts';

/** Streams a request's body through the save transaction, and answers with the save's result. */
export async function upload({ context, request, response, name, query }: Exchange): Promise<void> {
  const { root, receiver, settings, inFlight, log, redact } = context;
  const { sha256 } = parameters(query, ['force', 'receipt', 'sha256']);
  const { 'content-length': length, 'content-range': part, expect } = request.headers;
  if (part !== undefined) {
    const remedy = 'Send the whole file, with no Content-Range. With curl, leave out -C.';
    throw new HttpError(400, 'unsupported', `An upload cannot be resumed. ${remedy}`);
  }
  if ((request.headers['content-encoding'] ?? 'identity') !== 'identity') {
    throw new HttpError(400, 'unsupported', 'Send the file as it is, with no Content-Encoding.');
  }
  if (length === undefined && request.headers['transfer-encoding'] === undefined) {
    throw new HttpError(411, 'usage', 'The request has no body. With curl, use -T FILE.');
  }
  const path = await root.locateOutput(name);
  const body = incoming(request, settings.idleSeconds, inFlight.aborted);
  async function* whenWanted(): AsyncGenerator<Uint8Array> {
    if (expect) response.writeContinue();
    yield* body;
  }
  const content: Content = {
    stream: piecesStream(whenWanted(), length === undefined ? undefined : Number(length)),
    from: { name: 'an upload' },
    async confirm(hash) {
      if (sha256 === undefined || sha256.toLowerCase() === hash?.digest) return;
      throw new MemspanError('damaged', `What arrived has the SHA-256 ${hash?.digest}.`);
    },
  };
  const options = { force: isSet(query, 'force'), receipt: isSet(query, 'receipt') };
  const result = await receiver.save(content, path, options).finally(() => body.return(undefined));
  log.info({ file: root.nameOf(path), bytes: result.bytes, sha256: result.sha256 }, 'Uploaded.');
  send(response, jsonAnswer(201, redact(result)));
}

function isSet(query: URLSearchParams, key: string): boolean {
  const value = query.get(key)?.toLowerCase() ?? 'false';
  if (/^(?:|1|true|0|false)$/.test(value)) return value !== '0' && value !== 'false';
  throw new MemspanError('invalid-argument', `"${key}" must be true or false.`);
}
