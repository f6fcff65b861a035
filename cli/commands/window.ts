import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { hasCode, MemspanError } from '../../core/errors.ts';
import { tell } from '../output.ts';

export function addWindowCommand(program: Command): void {
  program
    .argument('[source...]', 'what to open in the window')
    .action(async (sources: string[]) => {
      refuseMistypedCommand(sources[0]);
      const { hasDisplay } = await import('../../launcher/electron.ts');
      if (!hasDisplay()) return serveInstead(sources);
      const { openWindow } = await import('../../launcher/open-window.ts');
      process.exitCode = await openWindow(sources);
    });
}

function refuseMistypedCommand(first = ''): void {
  if (!/^[a-z]+$/i.test(first) || existsSync(first)) return;
  throw new MemspanError(
    'not-found',
    `"${first}" is neither a command nor a file. See "memspan --help".`,
  );
}

async function serveInstead(sources: string[]): Promise<void> {
  await tell('memspan: there is no display, so the window is served to a browser instead.');
  const { runAgent } = await import('../run-agent.ts');
  await runAgent(sources, { logLevel: 'error' }).catch((error: unknown) => {
    if (!hasCode(error, 'busy') || error.systemCode !== 'EADDRINUSE') throw error;
    return runAgent(sources, { logLevel: 'error', port: 0 });
  });
}
