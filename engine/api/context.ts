import type { EngineEvent } from '../../core/api/index.ts';
import type { Jobs } from './jobs.ts';
import type { OpenSources } from './open-sources.ts';

/** What the handlers of each feature share. */
export interface EngineContext {
  readonly sources: OpenSources;
  readonly jobs: Jobs;
  /** Aborts when the engine shuts down. */
  readonly closing: AbortSignal;
  emit(event: EngineEvent): void;
}
