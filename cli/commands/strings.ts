import { InvalidArgumentError, type Command } from 'commander';
import type { RangeRequest } from '../../core/memory/source.ts';
import { STRING_MINIMUM_LIMIT, type StringEncoding } from '../../core/search/query.ts';
import { openInput, stringLines } from '../../engine/facade.ts';
import { interruptSignal } from '../interrupt.ts';
import { addRangeOptions, countWithin, SOURCE_ARGUMENT } from '../options.ts';
import { emit, ignoreClosedPipe } from '../output.ts';
import { tellWarnings } from '../warnings.ts';

const ENCODINGS: Record<string, StringEncoding> = {
  s: 'ascii',
  S: '8-bit',
  l: 'utf16',
  b: 'utf16be',
  L: 'utf32',
  B: 'utf32be',
};
const RADIXES: Record<string, number> = { x: 16, d: 10, o: 8 };

interface StringsFlags extends RangeRequest {
  bytes?: number;
  radix?: number;
  encoding?: StringEncoding;
}

/** GNU's one-letter values, whose case matters. */
function letterOption<T>(meanings: Record<string, T>): (letter: string) => T {
  return (letter) => {
    if (Object.hasOwn(meanings, letter)) return meanings[letter]!;
    throw new InvalidArgumentError(`Choose one of ${Object.keys(meanings).join(', ')}.`);
  };
}

export function addStringsCommand(program: Command): void {
  addRangeOptions(program.command('strings'))
    .description('print runs of text as GNU strings -a does')
    .argument('<source>', SOURCE_ARGUMENT)
    .option(
      '-n, --bytes <n>',
      'the fewest characters in a string (default: 4)',
      countWithin(1, STRING_MINIMUM_LIMIT),
    )
    .option(
      '-t, --radix <x|d|o>',
      'print each address, in hex, decimal or octal',
      letterOption(RADIXES),
    )
    .option(
      '-e, --encoding <letter>',
      's: ASCII (default), S: 8-bit, l or b: UTF-16 little- or big-endian, L or B: UTF-32',
      letterOption(ENCODINGS),
    )
    .option('-a, --all', 'does nothing: all of the source is always read')
    .action(async (spec: string, flags: StringsFlags) => {
      const { bytes: minimum = 4, encoding = 'ascii' } = flags;
      const signal = interruptSignal();
      const input = await openInput(spec, { ...flags, signal });
      await tellWarnings(input);
      const query = { kind: 'strings', encoding, minimum } as const;
      try {
        for await (const text of stringLines(input, query, { ...flags, signal })) {
          if (text.length > 0) await emit('stdout', text, signal);
        }
      } catch (error) {
        ignoreClosedPipe(error);
      }
      await input.close();
    });
}
