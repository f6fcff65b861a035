import { inWords, notesOf, type Note } from '../core/remedy.ts';
import { printable } from '../core/text.ts';
import type { SequentialInput, Source } from '../engine/facade.ts';
import { tell } from './output.ts';
import { asFlags } from './remedies.ts';
import { painter } from './terminal.ts';

/** Tells what is wrong with a dump, such as a cut or an overlap, on standard error. */
export async function tellWarnings(input: Source | SequentialInput): Promise<void> {
  if ('describe' in input) await warn(notesOf(input.describe()));
}

export async function warn(warnings: readonly Note[]): Promise<void> {
  for (const warning of warnings) {
    await tell(
      `${painter('stderr')('yellow', 'memspan:')} ${printable(inWords(warning, asFlags))}`,
    );
  }
}
