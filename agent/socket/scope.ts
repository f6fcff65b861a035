import type { AgentEvent } from '../../core/api/agent.ts';
import type { OpenedSource } from '../../core/api/sources.ts';
import { MemspanError } from '../../core/errors.ts';
import { Source, type Engine } from '../../engine/facade.ts';
import type { AgentContext } from '../context.ts';
import type { Streams } from './streams.ts';

const SOURCE_LIMIT = 128;
const JOB_LIMIT = 16;

/** What the handlers of one session share. */
export interface Scope extends AgentContext {
  readonly engine: Engine;
  readonly streams: Streams;
  tell(event: AgentEvent): void;
}

/** Takes over `source`, and gives it an id in the session. */
export async function adopt({ engine }: Scope, source: Source): Promise<OpenedSource> {
  const { sources } = engine.context;
  if (sources.list().length < SOURCE_LIMIT) return sources.add(source);
  await source.close();
  throw new MemspanError('busy', `A client may have ${SOURCE_LIMIT} sources open. Close some.`);
}

export function checkRoomForJob({ engine, inFlight }: Scope): void {
  inFlight.assertOpen();
  if (engine.context.jobs.list().filter(({ state }) => state === 'running').length < JOB_LIMIT)
    return;
  throw new MemspanError(
    'busy',
    `A client may run ${JOB_LIMIT} jobs at once. Wait for one to end.`,
  );
}
