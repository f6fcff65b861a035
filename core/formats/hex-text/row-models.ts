// The layouts that one line could have, in the order of how usual they are. row-layout.ts tries them.
import type { ByteOrder } from '../../memory/cursor.ts';
import type { HexTextOptions, RadixName } from '../hex-text-options.ts';
import { holdsCells, isRuler, labelEnd, logHeadEnd } from './noise.ts';
import { cellAt, RowStarts, type AddressRadix, type RowStart } from './row-start.ts';
import type { RowLayout } from './rows.ts';

const PREFIX_LIMIT = 160;
const NO_PREFIX = new RowStarts('', true);
/** The headings of objdump and readelf, which print bytes in order, four to a group. */
export const SECTION_HEADING = /^(?:Contents|Hex dump) of section /;
/** Larger addresses are those of a target's memory more often than offsets in a file. */
const MEMORY_ADDRESS = /^(?!00)[\da-f]{8}$/i;

/** One way to divide a line into prefix, address and first cell. */
export interface Model extends RowStart {
  readonly index: number;
  readonly line: string;
  readonly prefix: string;
  readonly cell: string;
  /** The spaces before and after the cell. */
  readonly before: string;
  readonly after: string;
}

export function addressModels(head: readonly string[], index: number, limit = 8): Model[] {
  const line = head[index]!;
  const stamp = logHeadEnd(line);
  const models: Model[] = [];
  if (isRuler(line)) return models;
  for (const word of line.slice(stamp, PREFIX_LIMIT).matchAll(/[$+@]?\w+/g)) {
    const at = stamp + word.index;
    if (models.length === limit || holdsCells(line.slice(stamp, at))) break;
    const start = NO_PREFIX.find(line.slice(at));
    const first = start && cellAt(line, at + start.end);
    // A short number that is joined to the word before it is part of that.
    if (!first || (start.digits.length < 4 && /[^\s|│[]/.test(line[at - 1] ?? ' '))) continue;
    const prefix = line.slice(0, at);
    models.push({ ...start, ...first, end: at + start.end, index, line, prefix });
  }
  return models;
}

/** The line as a row with no address. */
export function plainModel(head: readonly string[], index: number): Model | undefined {
  const line = head[index]!;
  const end = labelEnd(line) || /^[\s|│]*/.exec(line)![0].length;
  if (!cellAt(line, end)) return undefined;
  const start = { mark: '', digits: '', separator: '', end };
  return { ...start, ...cellAt(line, end)!, index, line, prefix: line.slice(0, end) };
}

/** The likeliest come first, and win where the text fits several. */
export function layoutsOf(
  model: Model,
  head: readonly string[],
  options: HexTextOptions,
): RowLayout[] {
  const { prefix, mark, digits, separator } = model;
  const common = {
    prefix,
    addressDigits: digits.length,
    order: options.wordOrder ?? usualOrder(model, head),
    isOrderGiven: options.wordOrder !== undefined,
    textGap: 0,
  };
  const textHabits = separator === ':' && mark === '' ? [true, false] : [false, true];
  return cellRadixes(model, options).flatMap((cellRadix) =>
    addressRadixes(model, options).flatMap((addressRadix) =>
      (digits[4] === ':' ? [false, true] : [false]).flatMap((realMode) =>
        textHabits.map((expectsText) => ({
          ...common,
          cellRadix,
          addressRadix,
          realMode,
          expectsText,
        })),
      ),
    ),
  );
}

function cellRadixes(
  { cell, digits, separator }: Model,
  { valueRadix: radix }: HexTextOptions,
): RadixName[] {
  if (radix) return [radix];
  if (!separator && [3, 6, 11, 22].includes(cell.length) && /^[0-7]+$/.test(cell))
    return cell.length === 3 ? ['octal', 'hex', 'decimal'] : ['octal', 'hex'];
  if (/^-?\d{1,3}$/.test(cell) && digits !== '') return ['hex', 'decimal'];
  return (separator ? /^(?:[01]{8})+$/ : /^[01]{8}$/).test(cell) ? ['hex', 'binary'] : ['hex'];
}

function addressRadixes(model: Model, options: HexTextOptions): (AddressRadix | 'none')[] {
  const { digits, mark, separator, cell, line } = model;
  if (digits === '') return ['none'];
  if (options.addressColumn) return [options.addressColumn];
  if (mark !== '' || /\D/.test(digits)) return ['hex'];
  if (separator !== '') return ['hex', 'decimal'];
  // Only od and hexdump write seven digits: od in octal, and hexdump, with its words, in hex.
  const isOd = digits.length === 7 && (cell.length !== 4 || line.endsWith('<'));
  return isOd ? ['octal', 'hex', 'decimal'] : ['hex', 'octal', 'decimal'];
}

/** Dumps of files and packets group bytes in order. Debuggers, od and hexdump print numbers. */
function usualOrder(model: Model, head: readonly string[]): ByteOrder {
  const { prefix, mark, digits, separator, cell, before } = model;
  if (/^0x/i.test(cell) || (separator === ':' && before === '\t')) return 'little';
  if (cell.length > 17 && cell.length !== 22) return 'big';
  if (digits === '') return model.line.endsWith('<') ? 'little' : 'big';
  if (separator === ':') {
    if (mark !== '') return digits.length > 4 ? 'little' : 'big';
    return MEMORY_ADDRESS.test(digits) || prefix.trim() !== '' ? 'little' : 'big';
  }
  const isSection = cell.length === 8 && before === ' ' && /^ {1,2}$/.test(prefix);
  return isSection || head.some((line) => SECTION_HEADING.test(line)) ? 'big' : 'little';
}
