import type { Command } from 'commander';
import { leadingZeroWarning } from '../core/numbers.ts';
import { inWords, notesOf, type Note } from '../core/remedy.ts';
import { parseSpec } from '../core/sources/kinds.ts';
import type { SequentialInput, Source } from '../engine/facade.ts';
import { tellProblem } from './output.ts';
import { asFlags } from './remedies.ts';

/** Tells what is wrong with a dump, such as a cut or an overlap, on standard error. */
export async function tellWarnings(input: Source | SequentialInput): Promise<void> {
  if ('describe' in input) await warn(notesOf(input.describe()));
}

export async function warn(warnings: readonly Note[]): Promise<void> {
  for (const warning of warnings) await tellProblem('yellow', inWords(warning, asFlags));
}

const found: string[] = [];

/** What was doubtful about the numbers on the command line, for a result's `notes` or `warnings`. */
export const numberWarnings: readonly string[] = found;

/** Looks at every option whose value turns out to be a number, so that a new one cannot be missed. */
export function watchNumbers(command: Command): void {
  function check(where: string, text: string): void {
    const warning = leadingZeroWarning(text);
    if (warning) found.push(`${where}: ${warning}`);
  }
  for (const option of command.options) {
    command.on(`option:${option.name()}`, (text: string) => {
      const value: unknown = command.getOptionValue(option.attributeName());
      if (typeof value === 'number' || typeof value === 'bigint') check(option.long!, text);
      if (option.long === '--inject') check(option.long, /full=([^,]*)/i.exec(text)?.[1] ?? '');
    });
  }
  command.hook('preAction', () => {
    for (const spec of command.args) {
      const { kind, rest } = parseSpec(spec);
      if (kind === 'pattern') check(spec, rest.split(':')[1] ?? '');
    }
  });
}
