#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { MemspanError, toErrorInfo } from '../core/errors.ts';
import { SOURCE_KINDS } from '../core/sources/kinds.ts';
import { loadCommands } from './commands/index.ts';
import { exitIfInterrupted } from './interrupt.ts';
import { endListWith } from './json-list.ts';
import { emit, ignoreClosedPipe, printJson, tellProblem } from './output.ts';
import { asFlags, offerFlagsOf } from './remedies.ts';
import { jsonChannelFor } from './save-report.ts';
import { numberWarnings, warn, watchNumbers } from './warnings.ts';
import { version } from '../package.json' with { type: 'json' };

const TROUBLE = 2;

const SOURCE_HELP = Object.values(SOURCE_KINDS).map(
  ({ help: [syntax, meaning] }) => `  ${syntax.padEnd(18)} ${meaning}`,
);

const HELP = `
Sources:
${SOURCE_HELP.join('\n')}

Numbers may be 4096, 0x1000, 1000h, 0x7ff6_1000, 4K or 4KiB (1024), or 4kB (1000).
Exit status: 0 done, same or found; 1 different or not found; 2 trouble; 130 interrupted.`;

let requestedText = '';

const program = new Command('memspan')
  .description(
    'Inspect memory, and save it provably byte for byte. With no command, opens the window.',
  )
  .usage('[source...] | <command> [options]')
  .version(version)
  .helpCommand(true)
  .enablePositionalOptions()
  .addHelpText('after', HELP)
  .exitOverride()
  .configureOutput({ writeOut: (text) => (requestedText += text), outputError() {} });

let running = program;
program.hook('preSubcommand', (_program, command) => {
  running = command;
  offerFlagsOf(command);
  watchNumbers(command);
  command.hook('preAction', async () => {
    const { json, output } = command.opts();
    // JSON on standard error must be all that is there. It has the warnings in its notes.
    if (!json || jsonChannelFor(output) === 'stdout') await warn(numberWarnings);
  });
});

function usageError(error: CommanderError): MemspanError {
  const problem = error.message
    .replace(/^error: /, '')
    .replaceAll('\n', ' ')
    .replace(/[^.)]$/, '$&.');
  const name = running === program ? 'memspan' : `memspan ${running.name()}`;
  return new MemspanError(
    'usage',
    `${problem.charAt(0).toUpperCase()}${problem.slice(1)} See "${name} --help".`,
  );
}

async function reportTrouble(cause: unknown): Promise<void> {
  const error = toErrorInfo(cause instanceof CommanderError ? usageError(cause) : cause, asFlags);
  process.exitCode = TROUBLE;
  await tellProblem('red', error.message);
  // Looks at argv, since parsing may have failed before it reached `--json`.
  if (process.argv.includes('--json')) {
    const printed =
      endListWith(error) ?? printJson({ error }, jsonChannelFor(running.opts().output));
    await printed.catch(() => {});
  }
  if (error.code === 'cancelled') exitIfInterrupted();
}

async function run(): Promise<void> {
  for (const add of await loadCommands(process.argv.slice(2))) add(program);
  await program.parseAsync(process.argv, { from: 'node' });
}

run()
  .catch((error: unknown) => {
    if (!(error instanceof CommanderError) || error.exitCode !== 0) throw error;
    return emit('stdout', requestedText).catch(ignoreClosedPipe);
  })
  .catch(reportTrouble);
