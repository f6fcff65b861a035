import type { IncomingMessage } from 'node:http';
import { WebSocketServer, type WebSocket } from 'ws';
import { z } from 'zod';
import type { AgentEvent } from '../../core/api/agent.ts';
import { NEW_BUFFER_LIMIT } from '../../core/api/sources.ts';
import { Semaphore } from '../../core/async.ts';
import { MemspanError, toErrorInfo } from '../../core/errors.ts';
import { MiB } from '../../core/units.ts';
import {
  CALL_LIMIT,
  Decoder,
  encode,
  HEARTBEAT_MILLISECONDS,
  malformed,
  PENDING_LIMIT,
  PROTOCOL,
  type AgentMessage,
  type Call,
} from '../../core/websocket/wire.ts';
import { hostAndPort } from '../addresses.ts';
import { report, type AgentContext } from '../context.ts';
import type { Session, Sessions } from './session.ts';

const NORMAL_CLOSURE = 1000;
const POLICY_VIOLATION = 1008;
const GOODBYE_MILLISECONDS = 1000;

/**
 * A call counts as pending until its answer has been sent, which bounds the memory of a client that
 * does not read.
 */
const RUNNING_LIMIT = 16;
const UNSENT_LIMIT = 128 * MiB;

const callSchema = z.object({ id: z.int(), method: z.string().max(64), args: z.unknown() });

/** Gives the function that makes a WebSocket of a request that has passed the guard. */
export function socketAcceptor(
  context: AgentContext,
  sessions: Sessions,
): (request: IncomingMessage, head: Buffer, sessionId: string | undefined) => void {
  const maxPayload = Math.max(
    CALL_LIMIT,
    Math.min(NEW_BUFFER_LIMIT, context.settings.maxBufferSize),
  );
  const server = new WebSocketServer({
    noServer: true,
    maxPayload,
    handleProtocols: () => PROTOCOL,
  });
  return (request, head, sessionId) =>
    server.handleUpgrade(request, request.socket, head, (socket) => {
      const client = new Client(context, socket, request, 2 * maxPayload);
      try {
        client.serve(sessions.find(sessionId));
      } catch (error) {
        client.dismiss(error);
      }
    });
}

class Client {
  readonly #context: AgentContext;
  readonly #socket: WebSocket;
  readonly #request: IncomingMessage;
  readonly #heldLimit: number;
  readonly #peer: string;
  readonly #decoder = new Decoder();
  readonly #turns = new Semaphore(RUNNING_LIMIT);
  /** The bytes of calls that have not been answered, and of the one that is still coming. */
  #held = 0;
  #coming = 0;
  #pending = 0;

  constructor(context: AgentContext, socket: WebSocket, request: IncomingMessage, limit: number) {
    this.#context = context;
    this.#socket = socket;
    this.#request = request;
    this.#heldLimit = limit;
    this.#peer = hostAndPort(request.socket.remoteAddress, request.socket.remotePort);
    socket.on('error', (error) => {
      report(context, new MemspanError('connection', `${error.message}.`), { peer: this.#peer });
      this.#terminateSoon();
    });
  }

  serve(session: Session): void {
    const leave = session.join((event) => void this.#send({ type: 'event', event }));
    const heartbeat = this.#startHeartbeat();
    this.#socket.on('close', (code) => {
      clearInterval(heartbeat);
      leave(code === NORMAL_CLOSURE);
    });
    this.#socket.on('message', (data: Buffer, binary) => {
      try {
        if (this.#isOpen()) this.#take(session, data, binary);
      } catch (error) {
        this.dismiss(error);
      }
    });
    void this.#send({ type: 'welcome', session: session.id });
  }

  dismiss(error: unknown): void {
    report(this.#context, error, { peer: this.#peer });
    void this.#send({ type: 'refusal', error: toErrorInfo(error) });
    this.#socket.close(POLICY_VIOLATION);
    this.#terminateSoon();
  }

  #take(session: Session, data: Buffer, binary: boolean): void {
    this.#held += data.length;
    this.#coming += data.length;
    if (this.#held > this.#heldLimit || (!binary && data.length > CALL_LIMIT)) {
      throw new MemspanError('too-large', 'The client sent more than the agent takes at once.');
    }
    const message = this.#decoder.push(binary ? data : data.toString());
    if (!message) return;
    const call = callSchema.safeParse(message).data;
    if (!call) throw malformed();
    // The limit has some slack: a client may get an answer and call again before our send has
    // called back.
    if (++this.#pending > PENDING_LIMIT + RUNNING_LIMIT) {
      throw new MemspanError('busy', 'The client has too many calls unanswered.');
    }
    const size = this.#coming;
    this.#coming = 0;
    this.#turns
      .run(() => this.#answer(session, call))
      .catch((error: unknown) => this.dismiss(error))
      .finally(() => {
        this.#pending--;
        this.#held -= size;
      });
  }

  async #answer(session: Session, { id, method, args }: Call): Promise<void> {
    if (!this.#isOpen()) return;
    const reply = await session.call(method, args);
    if (!reply.ok) {
      const { code, message } = reply.error;
      report(this.#context, new MemspanError(code, message), { peer: this.#peer, method });
    }
    await this.#send({ type: 'reply', id, reply });
  }

  /** Resolves when the message has left, or never will. */
  async #send(message: AgentMessage<AgentEvent>): Promise<void> {
    if (!this.#isOpen()) return;
    if (this.#socket.bufferedAmount > UNSENT_LIMIT) return this.#socket.terminate();
    const frames = encode(this.#context.redact(message));
    const text = frames.pop()!;
    for (const bytes of frames) {
      this.#context.metrics.sentBytes.inc(bytes.length);
      this.#socket.send(bytes);
    }
    await new Promise((sent) => this.#socket.send(text, sent));
  }

  /** Every client answers pings by itself, so only a dead or stuck one is ever idle. */
  #startHeartbeat(): NodeJS.Timeout {
    const idle = this.#context.settings.idleSeconds * 1000;
    const period = Math.min(HEARTBEAT_MILLISECONDS, idle / 2);
    let heard = { bytes: 0, beatsAgo: 0 };
    return setInterval(() => {
      const bytes = this.#request.socket.bytesRead;
      if (bytes !== heard.bytes) heard = { bytes, beatsAgo: 0 };
      else if (++heard.beatsAgo * period >= idle) return this.#socket.terminate();
      this.#socket.ping();
      void this.#send({ type: 'heartbeat' });
    }, period);
  }

  #terminateSoon(): void {
    setTimeout(() => this.#socket.terminate(), GOODBYE_MILLISECONDS).unref();
  }

  #isOpen(): boolean {
    return this.#socket.readyState === this.#socket.OPEN;
  }
}
