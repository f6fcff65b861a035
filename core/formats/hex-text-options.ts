import { MemspanError } from '../errors.ts';
import { advised, remedy, type Remedy } from '../remedy.ts';

/** What a user may say about hex text, where the text itself leaves a choice. */
export const HEX_TEXT_CHOICES = {
  wordOrder: ['little', 'big'],
  valueRadix: ['hex', 'decimal', 'octal', 'binary'],
  addressColumn: ['hex', 'decimal', 'octal', 'none'],
} as const;

export type HexTextChoice = keyof typeof HEX_TEXT_CHOICES;
export type RadixName = (typeof HEX_TEXT_CHOICES.valueRadix)[number];

/** Each is worked out from the text unless it is given. */
export interface HexTextOptions {
  /** The byte order of the words in hex text. */
  wordOrder?: 'little' | 'big';
  /** The radix of the values in hex text that have no prefix such as `0x`. */
  valueRadix?: RadixName;
  /** The radix of the addresses that start the rows of hex text, or `none` if that column is data. */
  addressColumn?: (typeof HEX_TEXT_CHOICES.addressColumn)[number];
}

/** How a text was read. */
export interface HexTextLayout {
  /** In a few words, such as "Rows of bytes, with hex addresses and a text column". */
  readonly summary: string;
  /** The reading that was taken. A choice that does not apply to the text is missing. */
  readonly taken: HexTextOptions;
  /** The part of it that the user chose. */
  readonly given: HexTextOptions;
}

export const CHOICE_NAMES = Object.keys(HEX_TEXT_CHOICES) as HexTextChoice[];

export const RADIXES = { hex: 16, decimal: 10, octal: 8, binary: 2 } as const;

/** The options for hex text among others, without those that are undefined. */
export function hexTextOptionsOf(options: HexTextOptions = {}): HexTextOptions {
  const given = CHOICE_NAMES.filter((name) => options[name] !== undefined);
  return Object.fromEntries(given.map((name) => [name, options[name]]));
}

/** An option that would have no effect is refused, since the bytes would not be those meant. */
export function checkHexTextOptions(options: HexTextOptions, format: string | undefined): void {
  for (const name of CHOICE_NAMES) {
    const value = options[name];
    const choices: readonly string[] = HEX_TEXT_CHOICES[name];
    if (value === undefined) continue;
    if (!choices.includes(value)) {
      throw new MemspanError(
        'invalid-argument',
        `${name} must be one of ${choices.join(', ')}, not "${value}".`,
      );
    }
    if (format !== 'hex-text') {
      const asHexText = remedy(`{${name}} needs {as}`, { as: 'hex-text', [name]: null });
      throw new MemspanError('usage', advised('', asHexText));
    }
  }
}

/** Offers another reading. `when` is a condition such as `if they are hex`. */
export function advice<Name extends HexTextChoice>(
  when: string,
  name: Name,
  ...values: NonNullable<HexTextOptions[Name]>[]
): Remedy {
  return remedy(`${when}, use {${name}}`, { [name]: values.length === 1 ? values[0] : values });
}
