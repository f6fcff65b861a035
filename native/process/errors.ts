import { MemspanError } from '../../core/errors.ts';
import { advised, remedy, type Remedy } from '../../core/remedy.ts';

/** `Process 4121 (camera)`. */
export function processLabel(pid: number, name?: string): string {
  return name === undefined ? `Process ${pid}` : `Process ${pid} (${name})`;
}

/** Without a name: there was no such process to begin with. */
export function processGone(pid: number, name?: string): MemspanError {
  const what = name === undefined ? 'has gone, or never was' : 'has gone';
  return new MemspanError(
    'process-gone',
    advised(
      `${processLabel(pid, name)} ${what}.`,
      remedy('choose one that is running: {listProcesses} lists them', { listProcesses: null }),
    ),
  );
}

/** `advice` is whole sentences. */
export function notPermitted(pid: number, name: string | undefined, advice: string): MemspanError {
  return new MemspanError(
    'permission-denied',
    `${processLabel(pid, name)} cannot be read: not permitted. ${advice}`,
  );
}

export const WITHOUT_PAUSE = remedy('save without {pause}', { pause: false });

/** `why` is a clause. */
export function pauseInterrupted(label: string, why: string, ...remedies: Remedy[]): MemspanError {
  return new MemspanError(
    'busy',
    advised(`${label} was let go before the copy was complete, because ${why}.`, ...remedies),
  );
}
