// Hex text has no standard, so reading it has two steps.
//
// 1. The first lines decide the layout: rows with addresses or a text column (row-layout.ts), an
//    array or a string (opening.ts), escapes with no quotes (escapes.ts), or else plain digits.
// 2. That layout's grammar reads the whole text, a block at a time. A character that it cannot account
//    for is an error. Where another reading fits as well, a warning names the option that chooses it.
import { advised } from '../../remedy.ts';
import { KiB } from '../../units.ts';
import type { DumpReader } from '../dump-reader.ts';
import {
  advice,
  hexTextOptionsOf,
  type HexTextLayout,
  type HexTextOptions,
} from '../hex-text-options.ts';
import type { Contents } from '../image.ts';
import { headLines } from '../text/encoding.ts';
import { scanText } from '../text/scan.ts';
import { isWordSize } from './cells.ts';
import { digitsGrammar } from './digits.ts';
import { doubtsOfDigits } from './doubts.ts';
import { escapesGrammar, findEscapes } from './escapes.ts';
import { literalGrammar } from './literals.ts';
import { isNoise, plainLine } from './noise.ts';
import { findOpening, type Opening } from './opening.ts';
import { guessRowLayout, otherOrder, type RowGuess } from './row-layout.ts';
import { rowsGrammar, WrongOrder } from './rows.ts';

const HEAD_SIZE = 32 * KiB;
/** The room that od and hexdump give a decimal byte, and a decimal word. */
const DECIMAL_BYTE_WIDTHS = [4, 5];
const DECIMAL_WORD_WIDTHS = [6, 7, 8, 11, 12, 21];

type Result = Omit<HexTextLayout, 'given'> & { contents: Contents };

export async function readHexText(
  reader: DumpReader,
  given: HexTextOptions = {},
): Promise<Contents> {
  const { contents, ...layout } = await read(reader, given);
  return { ...contents, hexText: { ...layout, given: hexTextOptionsOf(given) } };
}

async function read(reader: DumpReader, given: HexTextOptions): Promise<Result> {
  const head = headLines(await reader.upTo(0n, HEAD_SIZE, 'the text')).map(plainLine);
  const wholeLines = reader.size > HEAD_SIZE ? head.slice(0, -1) : head;
  const options = { ...given, valueRadix: given.valueRadix ?? radixBySpacing(wholeLines, reader) };
  const guess = guessRowLayout(withoutBlockComments(wholeLines), options);
  if (guess) return readRows(reader, guess);

  const escapes = findEscapes(head);
  const isQuoted = /^[^\\%]*["'{]/.test(head.filter((line) => !isNoise(line)).join(''));
  if (escapes && !isQuoted) {
    const { contents } = await scanText(reader, escapesGrammar(escapes));
    return { contents, summary: 'Escapes with no quotes', taken: {} };
  }
  const opening = findOpening(head, options);
  if (opening?.doubt) reader.warn(opening.doubt);
  if (opening && opening.kind !== 'digits') return readLiteral(reader, opening, options);
  for (const doubt of doubtsOfDigits(opening ? digitsOf(head, opening) : head, options))
    reader.warn(doubt);
  return readDigits(reader, opening, options);
}

function digitsOf(head: readonly string[], opening: Opening): string[] {
  return head.map((line, index) => line.slice(opening.resume(index + 1, false)));
}

/** od pads decimal cells with spaces, to widths that no hex or octal dump has. */
function radixBySpacing(head: readonly string[], reader: DumpReader): 'decimal' | undefined {
  const lines = head.filter((line) => !isNoise(line) && line !== '*');
  const cells = lines.flatMap((line) => line.replace(/^[\da-f]{6,}/, '').match(/ *[^ ]+/g) ?? []);
  const width = cells[0]?.length ?? 0;
  const isDecimal =
    cells.every((cell) => cell.length === width && /^ +(?:0|-?[1-9]\d*)$/.test(cell)) &&
    cells.some((cell) => cell.startsWith('  ')) &&
    (cells.length > 1 || !lines[0]!.startsWith(' '));
  if (isDecimal && DECIMAL_WORD_WIDTHS.includes(width)) {
    reader.warn(
      'The cells are spaced as the words of a decimal dump, which are not read as such. Dump in hex, as with od -t x1.',
    );
  }
  if (!isDecimal || !DECIMAL_BYTE_WIDTHS.includes(width)) return undefined;
  if (cells.every((cell) => /^ +3?\d$/.test(cell)) && cells.some((cell) => / [1-9]$/.test(cell)))
    reader.warn('The cells are read as decimal. If they are characters, dump in hex instead.');
  const mayBeOther = cells.every((cell) => /^ +\d\d$/.test(cell)) ? 'hex' : 'octal';
  if (mayBeOther === 'hex' || cells.every((cell) => /^ +[0-7]+$/.test(cell))) {
    reader.warn(
      advised(
        'The cells are spaced as in a decimal dump, and are read as one.',
        advice(`if they are ${mayBeOther}`, 'valueRadix', mayBeOther),
      ),
    );
  }
  return 'decimal';
}

/** A dump that a comment quotes is not the data of the source code around it. */
function withoutBlockComments(lines: readonly string[]): readonly string[] {
  let isInside = false;
  return lines.map((line) => {
    if (!isInside && !/^\s*\/\*/.test(line)) return line;
    isInside = !line.includes('*/');
    return '';
  });
}

async function readRows(reader: DumpReader, guess: RowGuess): Promise<Result> {
  let { layout } = guess;
  const { contents, state } = await scanText(reader, rowsGrammar(layout)).catch(
    (error: unknown) => {
      // The first row whose text shows the order can come late, after rows of unprintable bytes.
      if (!(error instanceof Error && error.cause instanceof WrongOrder)) throw error;
      layout = otherOrder(layout);
      return scanText(reader, rowsGrammar(layout));
    },
  );
  const { order, cellRadix, addressRadix, prefix } = layout;
  for (const doubt of guess.doubts) reader.warn(doubt);
  const unproven = Math.max(state.openOrder, state.orderShown ? 0 : state.orderMatters);
  if (unproven > guess.knownOrderSize && !layout.isOrderGiven) {
    const other = otherOrder(layout).order;
    const assumed = order === 'big' ? 'in the order of their digits' : 'as little-endian words';
    reader.warn(
      advised(
        `Nothing in the text shows the byte order of its cells, so they are read ${assumed}.`,
        advice(`for ${other}-endian words`, 'wordOrder', other),
      ),
    );
  }
  const hasWords = isWordSize(state.widestCell);
  const parts = [
    /\w/.test(prefix) && 'a prefix',
    addressRadix !== 'none' && `${addressRadix} addresses`,
    state.agreements > 0 && 'a text column',
  ].filter((part) => part !== false);
  const extras = parts.length > 0 ? `, with ${new Intl.ListFormat('en-GB').format(parts)}` : '';
  return {
    contents,
    summary: `Rows of ${cellRadix} ${valuesName(state.widestCell, order)}${extras}`,
    taken: {
      valueRadix: cellRadix,
      addressColumn: addressRadix,
      ...(hasWords && { wordOrder: order }),
    },
  };
}

async function readLiteral(
  reader: DumpReader,
  opening: Opening,
  { wordOrder = 'big' }: HexTextOptions,
): Promise<Result> {
  const { kind, radix, valueSize } = opening;
  const { contents } = await scanText(reader, literalGrammar(opening, wordOrder));
  if (kind === 'string') return { contents, summary: 'A string', taken: {} };
  const values = `${radix ? `${radix} ` : ''}${valuesName(valueSize, wordOrder)}`;
  return {
    contents,
    summary: `${kind === 'list' ? 'An array' : 'A list'} of ${values}`,
    taken: { valueRadix: radix ?? 'decimal', ...(valueSize > 1 && { wordOrder }) },
  };
}

async function readDigits(
  reader: DumpReader,
  opening: Opening | undefined,
  options: HexTextOptions,
): Promise<Result> {
  const { wordOrder = 'big', addressColumn = 'none' } = options;
  if (addressColumn !== 'none')
    reader.warn('No line starts with an address, so every digit is read as data.');
  const { contents, state } = await scanText(reader, digitsGrammar(opening, options));
  const size = state.groupSize;
  const hasWords = isWordSize(size);
  const values = hasWords && wordOrder === 'little' ? valuesName(size, wordOrder) : 'digits';
  return {
    contents,
    summary: `Hex ${values}${state.label === undefined ? '' : ' after a prefix'}, with no addresses`,
    taken: { valueRadix: 'hex', addressColumn: 'none', ...(hasWords && { wordOrder }) },
  };
}

function valuesName(size: number, order: 'little' | 'big'): string {
  if (!isWordSize(size)) return 'bytes';
  return order === 'big' ? `bytes in groups of ${size}` : `${size * 8}-bit little-endian words`;
}
