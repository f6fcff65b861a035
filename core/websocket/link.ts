import type { AgentApi, AgentEvent } from '../api/agent.ts';
import { unwrap, type Reply } from '../api/dispatch.ts';
import { Semaphore } from '../async.ts';
import { MemspanError } from '../errors.ts';
import {
  Decoder,
  encode,
  HEARTBEAT_MILLISECONDS,
  PENDING_LIMIT,
  PROTOCOL,
  SESSION_PREFIX,
  TOKEN_PREFIX,
  type AgentMessage,
  type Frame,
} from './wire.ts';

const SILENT_BEATS = 4;
/** The longest silence, where the transport cannot tell it from a long frame that is still arriving. */
const SILENT_BEATS_UNSEEN = 20;
const PATIENCE_MILLISECONDS = 15_000;
const LONGEST_PAUSE_MILLISECONDS = 1000;

/** One WebSocket, as Node or a browser makes it. */
export interface Connection {
  send(frame: Frame): void;
  /** `endsSession` tells the agent that the client will not come back. */
  close(endsSession: boolean): void;
  /** Grows while a long frame is still coming in. */
  bytesRead?(): number;
}

export interface ConnectionEvents {
  onFrame(frame: Frame): void;
  /** An error with any other code than `connection` means that trying again is no use. */
  onEnd(error: MemspanError): void;
}

export type LinkState = 'connecting' | 'open' | 'reconnecting' | 'closed';

export interface LinkOptions {
  token: string;
  /** A session to go on with. */
  session?: string;
  dial(protocols: string[], events: ConnectionEvents): Connection;
  /** Whether a call that may have reached the agent before the link dropped can be sent again. */
  isRepeatable(method: keyof AgentApi): boolean;
  onEvent(event: AgentEvent): void;
  onState?(state: LinkState, error?: MemspanError): void;
  /** How long calls wait for a dropped link to come back. */
  patienceMilliseconds?: number;
}

interface Pending {
  method: keyof AgentApi;
  frames: Frame[];
  sent: boolean;
  resolve(reply: Reply): void;
  reject(error: MemspanError): void;
}

/**
 * A client's side of an agent's session. It reconnects by itself, and every call is answered or
 * rejected.
 */
export class Link {
  readonly #options: LinkOptions;
  readonly #pending = new Map<number, Pending>();
  readonly #turns = new Semaphore(PENDING_LIMIT);
  #session: string | undefined;
  #state: LinkState = 'connecting';
  #connection: Connection | undefined;
  #failure: MemspanError | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;
  /** Reset only after a call has been answered, so that a link which drops at every try is given up. */
  #droppedAt: number | undefined;
  #nextId = 1;

  constructor(options: LinkOptions) {
    this.#options = options;
    this.#session = options.session;
    this.#dial();
  }

  get session(): string | undefined {
    return this.#session;
  }

  async call<Name extends keyof AgentApi>(
    method: Name,
    args: Parameters<AgentApi[Name]>[0],
  ): Promise<Awaited<ReturnType<AgentApi[Name]>>> {
    const send = (resolve: Pending['resolve'], reject: Pending['reject']): void => {
      if (this.#failure) return reject(this.#failure);
      const id = this.#nextId++;
      const call = { method, frames: encode({ id, method, args }), sent: false, resolve, reject };
      this.#pending.set(id, call);
      if (this.#state === 'open') this.#send(call);
    };
    const reply = await this.#turns.run(() => new Promise(send));
    return unwrap(reply) as Awaited<ReturnType<AgentApi[Name]>>;
  }

  /** Rejects every pending call, and every later one, with `reason`. */
  close(reason = new MemspanError('connection', 'The link to the agent was closed.')): void {
    if (this.#failure) return;
    this.#failure = reason;
    this.#hangUp(true);
    this.#reject(reason, () => true);
    this.#enter('closed', reason);
  }

  #dial(): void {
    const protocols = [PROTOCOL, TOKEN_PREFIX + this.#options.token];
    if (this.#session) protocols.push(SESSION_PREFIX + this.#session);
    const decoder = new Decoder();
    let silentBeats = 0;
    let bytesRead = 0;
    const connection = this.#options.dial(protocols, {
      onFrame: (frame) => {
        if (connection !== this.#connection) return;
        silentBeats = 0;
        try {
          const message = decoder.push(frame);
          if (message) this.#handle(message as AgentMessage<AgentEvent>);
        } catch (error) {
          this.close(MemspanError.from(error));
        }
      },
      onEnd: (error) => {
        if (connection === this.#connection) this.#drop(error);
      },
    });
    this.#connection = connection;
    const mostSilent = connection.bytesRead ? SILENT_BEATS : SILENT_BEATS_UNSEEN;
    const listen = (): void => {
      const now = connection.bytesRead?.() ?? 0;
      if (now !== bytesRead) [bytesRead, silentBeats] = [now, 0];
      if (silentBeats++ < mostSilent) this.#timer = setTimeout(listen, HEARTBEAT_MILLISECONDS);
      else this.#drop(new MemspanError('connection', 'The agent does not answer.'));
    };
    listen();
  }

  #handle(message: AgentMessage<AgentEvent>): void {
    if (message.type === 'reply' || message.type === 'heartbeat') this.#droppedAt = undefined;
    if (message.type === 'reply') {
      this.#pending.get(message.id)?.resolve(message.reply);
      this.#pending.delete(message.id);
    } else if (message.type === 'event') {
      this.#options.onEvent(message.event);
    } else if (message.type === 'refusal') {
      this.close(new MemspanError(message.error.code, message.error.message, message.error));
    } else if (message.type === 'welcome') {
      this.#session = message.session;
      for (const call of this.#pending.values()) this.#send(call);
      this.#enter('open');
    }
  }

  #send(call: Pending): void {
    call.sent = true;
    for (const frame of call.frames) this.#connection?.send(frame);
  }

  #drop(error: MemspanError): void {
    if (this.#state === 'connecting' || error.code !== 'connection') return this.close(error);
    this.#hangUp(false);
    if (this.#state === 'open') {
      const unknown = 'The link to the agent dropped, so it may or may not have done this.';
      this.#reject(
        new MemspanError('connection', unknown),
        ({ sent, method }) => sent && !this.#options.isRepeatable(method),
      );
      this.#enter('reconnecting');
    }
    const waited = performance.now() - (this.#droppedAt ??= performance.now());
    if (waited >= (this.#options.patienceMilliseconds ?? PATIENCE_MILLISECONDS)) {
      const message = `The link to the agent dropped and has not come back. ${error.message}`;
      return this.close(error.with({ message }));
    }
    this.#timer = setTimeout(() => this.#dial(), Math.min(waited + 20, LONGEST_PAUSE_MILLISECONDS));
  }

  #hangUp(endsSession: boolean): void {
    const connection = this.#connection;
    this.#connection = undefined;
    clearTimeout(this.#timer);
    connection?.close(endsSession);
  }

  #reject(error: MemspanError, chosen: (call: Pending) => boolean): void {
    for (const [id, call] of this.#pending) {
      if (!chosen(call)) continue;
      this.#pending.delete(id);
      call.reject(error);
    }
  }

  #enter(state: LinkState, error?: MemspanError): void {
    this.#state = state;
    this.#options.onState?.(state, error);
  }
}
