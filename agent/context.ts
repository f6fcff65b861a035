import type { Logger } from 'pino';
import { MemspanError } from '../core/errors.ts';
import type { Catalog } from './catalog.ts';
import type { Instance } from './config/schema.ts';
import type { Downloads } from './downloads.ts';
import type { InFlight } from './in-flight.ts';
import type { Metrics } from './metrics.ts';
import type { Receiver } from './receiver.ts';
import type { Redact } from './redact.ts';
import type { Root } from './root.ts';

/** What an agent's endpoints share. Each has a log of its own. */
export interface AgentContext {
  readonly settings: Instance;
  readonly token: string;
  readonly root: Root;
  readonly catalog: Catalog;
  readonly receiver: Receiver;
  readonly downloads: Downloads;
  readonly inFlight: InFlight;
  readonly metrics: Metrics;
  readonly redact: Redact;
  readonly log: Logger;
}

/** Counts and logs a refusal or a failure. */
export function report({ metrics, log }: AgentContext, cause: unknown, about: object): void {
  const { code, message } = MemspanError.from(cause);
  metrics.errors.inc({ code });
  log[code === 'internal' ? 'error' : 'warn']({ ...about, code }, message);
}
