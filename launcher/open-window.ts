import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { MemspanError } from '../core/errors.ts';
import { packageFile } from '../native/package-files.ts';
import { electronCommand, isCheckout } from './electron.ts';

const EXIT_ERROR = 2;
const FORWARDED_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Opens the window on these sources, and resolves to its exit status once it has closed. */
export async function openWindow(sources: string[]): Promise<number> {
  if (isCheckout() && !ensureSystemLibraries()) return EXIT_ERROR;
  const { executable, args } = await electronCommand();
  // Editors built on Electron leave this set in their terminals, and it turns Electron into Node.
  const env = { ...process.env, ELECTRON_RUN_AS_NODE: undefined };
  const child = spawn(executable, [...args, '--', ...sources], { stdio: 'inherit', env });

  const forward = (signal: NodeJS.Signals): void => void child.kill(signal);
  for (const signal of FORWARDED_SIGNALS) process.on(signal, forward);
  try {
    const [status, signal] = (await once(child, 'exit')) as [number | null, string | null];
    if (status !== null) return status;
    if (signal === 'SIGINT') return 130;
    throw new MemspanError('internal', `The window was ended by ${signal}.`);
  } finally {
    for (const signal of FORWARDED_SIGNALS) process.off(signal, forward);
  }
}

/** The script prints its own errors. */
function ensureSystemLibraries(): boolean {
  const args = [packageFile('scripts/debian-packages.js'), 'window'];
  return spawnSync(process.execPath, args, { stdio: ['ignore', 2, 2] }).status === 0;
}
