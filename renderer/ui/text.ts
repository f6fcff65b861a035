import { printable } from '../../core/text.ts';

/** The engine's advice names flags. These are the window's words for the same. */
const WINDOW_WORDS: [RegExp, string][] = [
  [/ \((?:see )?--(?:as|at|fill|format|pause|resume)\b[^)]*\)/g, ''],
  [/Add --force to replace it\./, 'Remove it, or choose another name.'],
  [/without --pause/, 'without a pause'],
  [/Add --pause/, 'Pause it'],
  [/--fill BYTE|--fill\b/, 'a fill byte'],
  [/--format (elf-core|lime)/, 'the format $1'],
  [/use --word-order \w+(?: or \w+)?/g, 'choose that under Word order'],
  [/use --value-radix \w+(?: or \w+)?/g, 'choose that under Values'],
  [/use --address-column \w+/g, 'choose that under First column'],
  [/--as [a-z-]+\./, 'View › Read as.'],
  [/ Choose one that is running: "memspan ps" lists them\./, ''],
  [/with --size\./, 'under Size.'],
  [/Name the file too: memspan verify .*/s, 'Choose the saved file.'],
];

/** An error, a warning or a note of the engine, fit to be shown. */
export function inWindowWords(message: string): string {
  return printable(
    WINDOW_WORDS.reduce((text, [flag, words]) => text.replace(flag, words), message),
  );
}

export function capitalized(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
