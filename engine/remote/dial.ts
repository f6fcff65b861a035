import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { WebSocket } from 'ws';
import { MemspanError, type ErrorCode } from '../../core/errors.ts';
import type { Connection, ConnectionEvents } from '../../core/websocket/link.ts';

const NORMAL_CLOSURE = 1000;
const GOODBYE_MILLISECONDS = 250;

/** Node's WebSocket to an agent. `ca` is the certificate to trust instead of the usual ones. */
export function dial(
  agent: string,
  ca: Buffer | undefined,
  protocols: string[],
  { onFrame, onEnd }: ConnectionEvents,
): Connection {
  const { origin } = new URL(agent);
  const socket = new WebSocket(agent, protocols, { perMessageDeflate: false, ca });
  let stream: Socket | undefined;
  socket.on('upgrade', (response) => (stream = response.socket));
  socket.on('message', (data: Buffer, binary) => onFrame(binary ? data : data.toString()));
  socket.on('unexpected-response', (_request, response) => onEnd(refusal(origin, response)));
  socket.on('error', (error) => onEnd(failure(origin, error)));
  socket.on('close', () => onEnd(new MemspanError('connection', `${origin} closed the link.`)));
  return {
    send: (frame) => socket.send(frame),
    bytesRead: () => stream?.bytesRead ?? 0,
    close(endsSession) {
      if (!endsSession) return socket.terminate();
      socket.close(NORMAL_CLOSURE);
      setTimeout(() => socket.terminate(), GOODBYE_MILLISECONDS).unref();
    },
  };
}

/** What an agent means by each status with which it refuses a link. */
const REFUSALS: Record<number, [ErrorCode, string]> = {
  401: [
    'permission-denied',
    'refuses the token. Use the one that the agent printed when it last started.',
  ],
  403: [
    'permission-denied',
    'does not answer to that host name. Start the agent with --allow-host.',
  ],
  426: [
    'unsupported',
    'speaks another version of the protocol. Run the same memspan on both sides.',
  ],
  503: ['connection', 'has no room for another connection.'],
};

function refusal(origin: string, { statusCode = 0 }: IncomingMessage): MemspanError {
  const unknown = `answered with status ${statusCode}. Check that it is a memspan agent.`;
  const [code, problem] = REFUSALS[statusCode] ?? ['connection', unknown];
  return new MemspanError(code, `${origin} ${problem}`);
}

function failure(origin: string, error: NodeJS.ErrnoException): MemspanError {
  const { code = '' } = error;
  const reason = code === 'EPROTO' ? 'it does not speak TLS' : error.message || code;
  const remedy = /CERT|SIGNATURE/.test(code)
    ? 'Use a name that its certificate has, and name the file of that certificate in MEMSPAN_CA.'
    : 'Check that the agent runs there, and whether it wants ws:// or wss://.';
  return new MemspanError('connection', `Cannot reach ${origin}: ${reason}. ${remedy}`, {
    systemCode: error.code,
  });
}
