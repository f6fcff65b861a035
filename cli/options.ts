import { InvalidArgumentError, type Command } from 'commander';
import { MemspanError } from '../core/errors.ts';
import { HEX_TEXT_CHOICES } from '../core/formats/hex-text-options.ts';
import { SOURCE_FORMATS } from '../core/formats/table.ts';
import { parseNumber, toSafeNumber } from '../core/numbers.ts';
import { formatCount } from '../core/units.ts';

/** Makes commander name the option whose value `parse` refuses. */
export function asOption<T>(parse: (text: string) => T): (text: string) => T {
  return (text) => {
    try {
      return parse(text);
    } catch (error) {
      throw new InvalidArgumentError(MemspanError.from(error).message);
    }
  };
}

export const addressOption = asOption(parseNumber);

export const countOption = asOption((text) => toSafeNumber(parseNumber(text), 'It'));

/** One of `choices`, in any letter case and with or without its hyphens. */
export function choiceOption<Choice extends string>(
  choices: readonly Choice[],
): (text: string) => Choice {
  const plain = (text: string): string => text.toLowerCase().replaceAll('-', '');
  return (text) => {
    const choice = choices.find((candidate) => plain(candidate) === plain(text));
    if (choice) return choice;
    throw new InvalidArgumentError(`Choose one of ${choices.join(', ')}.`);
  };
}

export const SOURCE_ARGUMENT =
  'a file, - for standard input, or another source (see memspan --help)';

export const fillOption = asOption((text) => {
  const byte = parseNumber(text);
  if (byte > 255n) throw new MemspanError('invalid-argument', 'It must be a byte, from 0 to 0xff.');
  return Number(byte);
});

export function addFormatOption(command: Command): Command {
  return command
    .option(
      '--as <format>',
      `read the source as ${SOURCE_FORMATS.join(', ')}`,
      choiceOption(SOURCE_FORMATS),
    )
    .option(
      '--word-order <order>',
      'for hex text: little or big, the byte order of its words',
      choiceOption(HEX_TEXT_CHOICES.wordOrder),
    )
    .option(
      '--value-radix <name>',
      'for hex text: its values are hex, decimal, octal or binary',
      choiceOption(HEX_TEXT_CHOICES.valueRadix),
    )
    .option(
      '--address-column <radix>',
      'for hex text: its first column is hex, decimal or octal addresses, or none',
      choiceOption(HEX_TEXT_CHOICES.addressColumn),
    );
}

/** For commands that take a file as its own bytes: see `formatUnlessDecoded`. */
export function addDecodeOption(command: Command): Command {
  return command.option('--decode', "take the memory in a dump, not the file's own bytes");
}

/** `--at`, `--size` and `--region`, and `--as`, which decides what their addresses mean. */
export function addRangeOptions(command: Command): Command {
  return addFormatOption(command)
    .option('--at <address>', 'where the range starts (default: the start)', addressOption)
    .option('--size <n>', 'how many bytes it has (default: up to the end)', addressOption)
    .option('--region <name>', 'the region with this name, or around this 0x address');
}

/** An option that is a count from `least` to `most`. */
export function countWithin(least: number, most = Infinity): (text: string) => number {
  return (text) => {
    const count = countOption(text);
    if (count >= least && count <= most) return count;
    throw new InvalidArgumentError(
      most === Infinity
        ? `It must be at least ${least}.`
        : `It must be from ${least} to ${formatCount(most)}.`,
    );
  };
}
