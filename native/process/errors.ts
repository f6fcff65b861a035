import { MemspanError } from '../../core/errors.ts';

/** `Process 4121 (camera)`. */
export function processLabel(pid: number, name?: string): string {
  return name === undefined ? `Process ${pid}` : `Process ${pid} (${name})`;
}

/** Without a name: there was no such process to begin with. */
export function processGone(pid: number, name?: string): MemspanError {
  const what = name === undefined ? 'has gone, or never was' : 'has gone';
  return new MemspanError(
    'process-gone',
    `${processLabel(pid, name)} ${what}. Choose one that is running: "memspan ps" lists them.`,
  );
}

/** `remedy` is whole sentences. */
export function notPermitted(pid: number, name: string | undefined, remedy: string): MemspanError {
  return new MemspanError(
    'permission-denied',
    `${processLabel(pid, name)} cannot be read: not permitted. ${remedy}`,
  );
}

/** `why` is a clause, and `remedy` whole sentences. */
export function pauseBrokenOff(label: string, why: string, remedy: string): MemspanError {
  return new MemspanError(
    'busy',
    `${label} was let go before the copy was complete, because ${why}. ${remedy}`,
  );
}
