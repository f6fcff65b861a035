// A connection (connection.ts) joins a session, which outlasts it, so that a client can reconnect
// and go on. Each call passes `dispatch`, then its rule in policy.ts, and only then reaches the
// session's engine. A save to the client is a stream that it pulls (streams.ts), or a browser's
// download (download.ts).
import { agentMethods, type AgentApi, type AgentEvent } from '../../core/api/agent.ts';
import { dispatch, type Reply } from '../../core/api/dispatch.ts';
import { engineApi } from '../../core/api/index.ts';
import type { Job } from '../../core/api/jobs.ts';
import { MemspanError } from '../../core/errors.ts';
import { Engine } from '../../engine/facade.ts';
import { report, type AgentContext } from '../context.ts';
import { randomSecret } from '../token.ts';
import { agentHandlers } from './handlers.ts';
import { guardedApi } from './policy.ts';
import { Streams } from './streams.ts';

const TABLE = { ...engineApi, ...agentMethods };

/** Far shorter than a session's wait for its client, since a stream may hold a process paused. */
const STREAM_PATIENCE_MILLISECONDS = 20_000;
const SESSION_PATIENCE_MILLISECONDS = 600_000;

/** One client's own engine: it sees and closes only its own sources and jobs. It outlasts a link. */
export class Session {
  readonly id = randomSecret();
  readonly #context: AgentContext;
  readonly #engine = new Engine();
  readonly #streams: Streams;
  readonly #handlers: AgentApi;
  readonly #clients = new Set<(event: AgentEvent) => void>();
  /** For each running job, what tells the agent that it has ended. */
  readonly #running = new Map<string, () => void>();
  readonly #forget: () => void;
  #timers: NodeJS.Timeout[] = [];
  #closeWhenIdle = false;

  constructor(context: AgentContext, onClose: () => void) {
    this.#context = context;
    this.#streams = new Streams(context.inFlight);
    const tell = (event: AgentEvent): void => this.#clients.forEach((client) => client(event));
    const scope = { ...context, engine: this.#engine, streams: this.#streams, tell };
    this.#handlers = { ...guardedApi(scope), ...agentHandlers(scope) };
    this.#engine.subscribe((event) => {
      tell(event);
      if (event.type === 'job') this.#track(event.job);
    });
    const unsubscribe = context.catalog.onReceived((name) => tell({ type: 'received', name }));
    this.#forget = () => {
      unsubscribe();
      onClose();
    };
  }

  async call(method: string, args: unknown): Promise<Reply> {
    const reply = await dispatch(TABLE, this.#handlers, method, args);
    // If the session closed during the call, whatever the call opened must be closed now.
    if (this.#engine.context.closing.aborted) await this.close();
    return reply;
  }

  /** Returns the function to call when the client's link has ended. Its jobs go on either way. */
  join(client: (event: AgentEvent) => void): (endsSession: boolean) => void {
    this.#stopTimers();
    this.#closeWhenIdle = false;
    this.#clients.add(client);
    return (endsSession) => {
      this.#clients.delete(client);
      if (this.#clients.size > 0) return;
      // An agent that is ending takes no new links, so this client cannot come back.
      if (endsSession || this.#context.inFlight.draining.aborted) return this.#giveUp();
      this.#timers = [
        setTimeout(() => void this.#streams.closeAll(), STREAM_PATIENCE_MILLISECONDS).unref(),
        setTimeout(() => this.#giveUp(), SESSION_PATIENCE_MILLISECONDS).unref(),
      ];
    };
  }

  isAbandoned(): boolean {
    return this.#clients.size === 0 && this.#running.size === 0;
  }

  /** Cancels its jobs. Never rejects. */
  async close(): Promise<void> {
    this.#stopTimers();
    this.#forget();
    await Promise.all([this.#streams.closeAll(), this.#engine.shutdown()]).catch((error: unknown) =>
      report(this.#context, error, {}),
    );
  }

  #giveUp(): void {
    this.#closeWhenIdle = true;
    void (this.isAbandoned() ? this.close() : this.#streams.closeAll());
  }

  #track({ id, kind, state }: Job): void {
    if (state === 'running') {
      // An agent that is ending waits for saves, but not for a search.
      if (!this.#running.has(id))
        this.#running.set(id, kind === 'save' ? this.#context.inFlight.begin() : () => {});
      return;
    }
    this.#running.get(id)?.();
    this.#running.delete(id);
    if (this.#closeWhenIdle) this.#giveUp();
  }

  #stopTimers(): void {
    for (const timer of this.#timers.splice(0)) clearTimeout(timer);
  }
}

export class Sessions {
  readonly #context: AgentContext;
  readonly #sessions = new Map<string, Session>();

  constructor(context: AgentContext) {
    this.#context = context;
  }

  /** The session with this id, or a new one if there is no id. */
  find(id: string | undefined): Session {
    const session = id === undefined ? this.#create() : this.#sessions.get(id);
    if (session) return session;
    throw new MemspanError(
      'connection',
      'The agent has restarted, or the link was down for too long. Open the source again.',
    );
  }

  async closeAll(): Promise<void> {
    await Promise.all(Array.from(this.#sessions.values(), (session) => session.close()));
  }

  #create(): Session {
    this.#context.inFlight.assertOpen();
    if (this.#sessions.size >= this.#context.settings.maxConnections) {
      const abandoned = [...this.#sessions.values()].find((session) => session.isAbandoned());
      if (!abandoned) throw new MemspanError('busy', 'The agent has no room for another client.');
      void abandoned.close();
    }
    const session = new Session(this.#context, () => this.#sessions.delete(session.id));
    this.#sessions.set(session.id, session);
    return session;
  }
}
