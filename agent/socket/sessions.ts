import { MemspanError } from '../../core/errors.ts';
import type { AgentContext } from '../context.ts';
import { Session } from './session.ts';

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
