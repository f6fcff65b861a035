import { printable } from '../core/text.ts';
import type { SequentialInput } from '../engine/sources/sequential.ts';
import type { Source } from '../engine/sources/source.ts';
import { tell } from './output.ts';
import { painter } from './terminal.ts';

/** Tells what is wrong with a dump, such as a cut or an overlap, on standard error. */
export async function tellWarnings(input: Source | SequentialInput): Promise<void> {
  if (!('parts' in input)) return;
  await warn(input.parts.details?.warnings ?? []);
}

export async function warn(warnings: readonly string[]): Promise<void> {
  for (const warning of warnings) {
    await tell(`${painter('stderr')('yellow', 'memspan:')} ${printable(warning)}`);
  }
}
