import { appendFileSync } from 'node:fs';

/**
 * The condition of every skip, in Vitest, Playwright and the Windows tests: true if `what` is not
 * `present`. It then prints what was missing, and notes it for the closing tally.
 */
export function lacks(what: string, present: boolean) {
  if (present) return false;
  console.warn(`Skipped for lack of ${what}.`);
  const { MEMSPAN_SKIP_LOG } = process.env;
  if (MEMSPAN_SKIP_LOG) appendFileSync(MEMSPAN_SKIP_LOG, `${what}\n`);
  return true;
}

export const lacksLinux = () => lacks('Linux', process.platform === 'linux');
export const lacksPosix = () => lacks('a POSIX system', process.platform !== 'win32');
export const lacksRoot = () => lacks("root's rights", process.getuid?.() === 0);
