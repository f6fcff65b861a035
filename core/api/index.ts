import { inspectMethods, type InspectEvent } from './inspect.ts';
import { jobMethods, type Job } from './jobs.ts';
import type { Handlers } from './method.ts';
import { saveMethods } from './saves.ts';
import { sourceMethods } from './sources.ts';
import { verifyMethods } from './verify.ts';

/** All that a front end can ask of the engine. */
export const engineApi = {
  ...sourceMethods,
  ...jobMethods,
  ...saveMethods,
  ...verifyMethods,
  ...inspectMethods,
};

export type EngineApi = Handlers<typeof engineApi>;

/** What the engine tells its front ends unasked. */
export type EngineEvent =
  | { type: 'job'; job: Job }
  /** A source has come or gone that no front end asked for: call `listSources`. */
  | { type: 'sources' }
  | InspectEvent;
