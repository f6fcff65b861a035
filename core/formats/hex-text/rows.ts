import type { ByteOrder } from '../../memory/cursor.ts';
import { formatAddress } from '../../numbers.ts';
import type { RadixName } from '../hex-text-options.ts';
import { BadText, quoted, type Grammar, type Sink } from '../text/grammar.ts';
import { isWordSize } from './cells.ts';
import {
  hasCellRun,
  isDoubtfulComment,
  isNoise,
  isPrompt,
  isRuler,
  isSystemCall,
  labelEnd,
  logHeadEnd,
  plainLine,
} from './noise.ts';
import { addressOf, RowStarts, type AddressRadix, type RowStart } from './row-start.ts';
import { Row } from './row.ts';

const GDB_FAILURE = /Cannot access memory at address 0x[\da-f]+\s*$/;
const STAR = /^[\s|│┊]*\*[\s|│┊]*$/;
/** A word that is nearly an address, and then one that is nearly a cell. */
const DAMAGED_ROW =
  /(?:(?:^|\s)\S{0,2}\d\S?[\da-f]{2}\S*|[\da-f]{6}h?:?)\s+(?:[-=|:]\s+)?(?:0x)?[\da-f]{2,}(?!\w)/i;

/** A message of a log that starts with a value, and does not go on as a sentence. */
const ONLY_VALUES = /^[\s,]*(?:0x\S*|[\da-f]+h?:?)(?!\S)(?!\s*(?:>|[a-z]+[g-z]))/i;

/** A disassembler's bytes, and the instruction after them. */
const INSTRUCTION = /^([^\t]*\t[\da-f ]+)\t(?!(?:(?:[\da-f]{2})+|x+)(?:\s|$))[a-z(.].*/;
/** gdb's x/c shows each byte twice: 72 'H'. */
const CHARACTER = /(?<=\d) '(?:\\\d{3}|\\?.)'/g;

/** How every row of a text is laid out. */
export interface RowLayout {
  /** What one of the rows has before its address. */
  readonly prefix: string;
  readonly addressRadix: AddressRadix | 'none';
  /** The digits of that row's address. */
  readonly addressDigits: number;
  readonly realMode: boolean;
  readonly cellRadix: RadixName;
  readonly order: ByteOrder;
  /** The user chose the order, so a text column cannot change it. */
  readonly isOrderGiven: boolean;
  readonly textGap: number;
  readonly expectsText: boolean;
  /** A first row that has lost its address or its first cells, so that the second row places it. */
  readonly firstRow?: {
    readonly line: number;
    readonly start: number;
    readonly address: bigint;
    readonly size: number;
  };
}

export interface RowsState {
  /** Where the last row ends. */
  next: bigint | undefined;
  /** The bytes of the last row, of the one before it, and of a cell. */
  rowSize: number;
  earlierSize: number;
  cellSize: number;
  canRepeat: boolean;
  /** The line of a `*` that waits for the next address. */
  starLine: number;
  /** A ruler since the last row, which could as well be a row that has lost its address. */
  rulerLine: number;
  /** What followed the last row's address, and its digits. -1 after a line that is no row. */
  separator: string;
  digits: number;
  /** As in `Habits`. */
  textGap: number;
  expectsText: boolean;
  order: ByteOrder;
  /** A text column has disagreed with its cells, so there is one. */
  hasOtherText: boolean;
  /** The last row has od's spacing for bytes that have their characters under them. */
  mayHaveTextBelow: boolean;
  /** The first line since the last row or prompt that is not understood. */
  strayLine: number;
  strayColumn: number;
  strayText: string;
  /** Rows that start where the one before ends, rows that do not, and text columns that agree. */
  advances: number;
  jumps: number;
  agreements: number;
  /** For the dump that is being read: whether it shows its byte order, and whether that matters. */
  orderShown: boolean;
  orderMatters: number;
  /** The largest word whose order an earlier dump of the text has left open. */
  openOrder: number;
  widestCell: number;
}

/** A row shows that its cells are in the other byte order. */
export class WrongOrder extends BadText {}

/** Dumps that come in rows: xxd, hexdump, od, debuggers, logs and their like. */
export function rowsGrammar(layout: RowLayout): Grammar<RowsState> {
  const { addressRadix, order, firstRow } = layout;
  const row = new Row(layout.cellRadix);
  const starts = new RowStarts(layout.prefix, addressRadix !== 'none');

  function line(state: RowsState, raw: string, sink: Sink, continues: boolean): void {
    if (continues) throw new BadText('the line is too long for a row of a dump');
    const text = plainLine(raw);
    if (sink.line === firstRow?.line) {
      row.read(text, firstRow.start, state, true);
      return addRow(state, firstRow.address, sink);
    }
    if (state.mayHaveTextBelow && isTextBelow(text, state)) {
      state.mayHaveTextBelow = false;
      return;
    }
    const start = starts.find(text);
    const mayBeNoise = state.digits < 0 || addressRadix === 'none';
    if (!start || !isRow(start, text) || (mayBeNoise && isNoise(text)))
      return otherLine(state, text, sink);
    const failed = start.mark !== '' && GDB_FAILURE.test(text);
    row.read(withoutNotes(failed ? text.replace(GDB_FAILURE, '') : text, start), start.end, state);
    if (failed)
      sink.warn('failed', `gdb could not read the memory after the bytes on line ${sink.line}.`);
    if (addressRadix === 'none') return addRow(state, state.next ?? 0n, sink);

    const address = addressOf(start.digits, addressRadix, layout.realMode);
    if (state.starLine > 0) repeatUpTo(state, address, sink);
    else if (row.count === 0 && !failed) endAt(state, address, sink);
    else if (address === state.next) state.advances++;
    else if (state.next !== undefined) jump(state, start, address, sink);
    if (row.count === 0) return;
    state.separator = start.separator;
    state.digits = start.digits.length;
    addRow(state, address, sink);
  }

  /** Takes away what a debugger writes among the cells to explain them. */
  function withoutNotes(text: string, { end }: RowStart): string {
    if (text[end] !== '\t') return text;
    return layout.cellRadix === 'decimal'
      ? text.replace(CHARACTER, (character) => ' '.repeat(character.length))
      : text.replace(INSTRUCTION, '$1');
  }

  /** A short number with nothing after it starts a ruler or a sentence, and is no address. */
  function isRow({ digits, separator }: RowStart, text: string): boolean {
    if (addressRadix === 'none') return true;
    if (separator !== '') return /\d/.test(digits) || digits.length >= 4 || hasCellRun(text);
    if (digits.length >= 4) return digits.length >= layout.addressDigits || !isNoise(text);
    return digits.length >= layout.addressDigits - 1 && layout.addressDigits < 4 && !isRuler(text);
  }

  /** A row does not start where the last one ends. */
  function jump(state: RowsState, start: RowStart, address: bigint, sink: Sink): void {
    const { separator, digits } = start;
    const isAlike =
      separator === state.separator && (separator !== '' || digits.length === state.digits);
    const isSameRow = address === state.next! - BigInt(state.rowSize);
    if (state.digits > 0 && !isAlike && !isSameRow && !(separator && state.separator)) {
      throw new BadText(`${quoted(digits)} is not an address like those of the other rows`, 0);
    }
    const lost = state.earlierSize - state.rowSize;
    if (state.digits > 0 && lost > 0 && address === state.next! + BigInt(lost))
      sink.warn('short', `The row before line ${sink.line} is shorter than its addresses say.`);
    state.jumps++;
    if (isAlike) return;
    // Another tool may have printed this dump.
    if (!state.orderShown) state.openOrder = Math.max(state.openOrder, state.orderMatters);
    Object.assign(state, { orderShown: false, orderMatters: 0 });
  }

  function addRow(state: RowsState, address: bigint, sink: Sink): void {
    const { count } = row;
    if (state.strayLine > 0) passStray(state, sink);
    if (state.rulerLine > 0 && address !== 0n && address !== state.next) {
      sink.warn(
        'ruler',
        `Line ${state.rulerLine} is taken for a ruler. If it is data, give it an address as the other rows have.`,
      );
    }
    state.rulerLine = 0;
    checkOrder(state, sink);
    checkText(state, sink);
    const bytes = row.bytes(order);
    const unknown = row.hasUnknown ? row.unknown(order) : undefined;
    for (let start = 0, end = 0; start < count; start = end) {
      end = unknown ? start + 1 : count;
      while (end < count && unknown![end] === unknown![start]) end++;
      const at = start === 0 ? address : address + BigInt(start);
      if (unknown?.[start]) sink.missing(at, BigInt(end - start));
      else sink.data(at, bytes, start, end);
    }
    state.next = address + BigInt(count);
    state.earlierSize = state.rowSize;
    state.rowSize = count;
    state.canRepeat = !unknown;
    state.mayHaveTextBelow = row.cellSize === 1 && row.leadGap + row.width === 4;
    state.cellSize = row.cellSize;
    state.widestCell = Math.max(state.widestCell, row.cellSize);
  }

  function checkOrder(state: RowsState, sink: Sink): void {
    if (row.order && row.order !== order) {
      if (!layout.isOrderGiven)
        throw new WrongOrder('the text column shows another byte order than earlier rows do', 0);
      sink.warn(
        'order',
        `Line ${sink.line} shows its words to be ${row.order}-endian, but they are read as ${order}-endian, as was asked.`,
      );
    }
    const isCut = row.isCut || (row.count < state.cellSize && row.count === row.cellSize);
    if (isCut && order === 'little' && row.text !== 'agrees' && !row.order) {
      sink.warn(
        'cut',
        `The last word on line ${sink.line} is shorter than the others. If it was cut, its bytes are not the first of the word.`,
      );
    }
    state.orderShown ||= row.order !== undefined;
    if (state.orderShown || row.cellSize <= state.orderMatters || !isWordSize(row.cellSize)) return;
    if (row.dependsOnOrder()) state.orderMatters = row.cellSize;
  }

  function checkText(state: RowsState, sink: Sink): void {
    if (row.text === 'agrees') {
      state.agreements++;
      state.textGap = Math.max(1, Math.min(state.textGap || Infinity, row.textGap));
    } else if (row.text === 'disagrees') {
      state.hasOtherText = true;
      sink.warn(
        'text',
        `The text column on line ${sink.line} disagrees with the digits. The digits are used.`,
      );
    } else if (row.text === 'guessed' ? row.textGap < 2 || row.width === 2 : row.mayHaveText) {
      const [taken, other] = row.mayHaveText ? ['bytes', 'text'] : ['text', 'bytes'];
      sink.warn(
        'cells',
        `The digits at the end of line ${sink.line} are read as ${taken}, but could be ${other}. Include another row to show whether there is a text column.`,
      );
    } else if (
      state.textGap === 0 &&
      !state.hasOtherText &&
      row.text === 'none' &&
      hasVisibleText(row)
    ) {
      state.textGap = Infinity;
    }
  }

  function otherLine(state: RowsState, text: string, sink: Sink): void {
    const column = Math.max(0, text.search(/\S/));
    const message = text.slice(logHeadEnd(text));
    const isLogged = message.length < text.length;
    if (STAR.test(isLogged ? message.replace(/^.*:/, '') : text)) {
      if (addressRadix === 'none') throw starWithoutAddresses(column);
      if (!state.canRepeat)
        throw new BadText('there is no row of known bytes for the * to repeat', column);
      state.starLine = sink.line;
      return;
    }
    if (/^[\s)]*$/.test(text)) return;
    state.digits = -1;
    if (isPrompt(text) && state.strayLine > 0) passStray(state, sink);
    if (isDoubtfulComment(text)) warnOfComment(sink);
    if (isNoise(text) || (isLogged && isSystemCall(message)) || GDB_FAILURE.test(text)) return;
    if (isRuler(text)) {
      if (column === 0 && /^(?:[\da-f]{2}\s*)+$/i.test(text)) state.rulerLine = sink.line;
      return;
    }
    const isSentence = !isLogged && /^\s*[a-z]*[g-z][a-z]+ [a-z]{2}/i.test(text);
    if (hasCellRun(message) || (DAMAGED_ROW.test(message) && !isSentence))
      throw notARow(text.trim(), column);
    const said = text.slice(labelEnd(text));
    if (isLogged && (ONLY_VALUES.test(said) || /^[^a-z]*\d[^g-z]*$/i.test(said)))
      throw notARow(text.trim(), column);
    if (isLogged || state.strayLine > 0) return;
    Object.assign(state, { strayLine: sink.line, strayColumn: column });
    state.strayText = text.trim().slice(0, 40);
  }

  function notARow(text: string, column: number, number?: number): BadText {
    const rule = addressRadix === 'none' ? 'with a cell' : 'with an address';
    const problem = `${quoted(text)} does not start ${rule}, as the other rows do`;
    return new BadText(problem, column, number);
  }

  return {
    start: {
      next: undefined,
      rowSize: 0,
      earlierSize: 0,
      cellSize: 0,
      canRepeat: false,
      starLine: 0,
      rulerLine: 0,
      separator: '',
      digits: -1,
      textGap: layout.textGap,
      expectsText: layout.expectsText,
      order,
      hasOtherText: false,
      mayHaveTextBelow: false,
      strayLine: 0,
      strayColumn: 0,
      strayText: '',
      advances: 0,
      jumps: 0,
      agreements: 0,
      orderShown: false,
      orderMatters: 0,
      openOrder: 0,
      widestCell: 0,
    },
    breaks: '',
    line,
    end(state, sink) {
      // No later row or prompt shows that this is not the rest of the data.
      if (state.strayLine > 0) throw notARow(state.strayText, state.strayColumn, state.strayLine);
      if (state.starLine > 0)
        sink.warn(
          'star',
          `The text is truncated: no address says how far the * on line ${state.starLine} goes.`,
        );
    },
  };
}

export function starWithoutAddresses(column: number): BadText {
  return new BadText(
    'without addresses, nothing says how many lines the * stands for; dump with -v',
    column,
  );
}

export function warnOfComment(sink: Sink): void {
  sink.warn(
    'comment',
    `The digits in a comment on line ${sink.line} are left out. If they are data, take away the # or ; before them.`,
  );
}

/** The line that `od -t x1 -c` puts under a row: a character, an escape or a name for each byte. */
function isTextBelow(text: string, { digits, rowSize }: RowsState): boolean {
  const fields =
    text
      .trimEnd()
      .slice(digits)
      .match(/.{1,4}/g) ?? [];
  return (
    text.search(/\S/) > digits &&
    fields.length <= rowSize &&
    fields.every((field) => /^(?: {3}.| {2}\S\S| \S{3})$/.test(field)) &&
    !fields.every((field) => /^ {2}[\da-f]{2}$/i.test(field))
  );
}

/** The text of a row of spaces leaves no trace. */
function hasVisibleText(row: Row): boolean {
  return row
    .bytes('big')
    .subarray(0, row.count)
    .some((byte) => byte !== 0x20);
}

function passStray(state: RowsState, sink: Sink): void {
  sink.warn(
    'stray',
    `Lines that are not rows of the dump are left out, first line ${state.strayLine}: ${quoted(state.strayText)}.`,
  );
  state.strayLine = 0;
}

function repeatUpTo(state: RowsState, address: bigint, sink: Sink): void {
  const size = address - state.next!;
  if (size < 0n)
    throw new BadText('the address after a * lies before the end of the repeated row', 0);
  sink.repeat(state.next!, size, state.rowSize);
  if (size % BigInt(state.rowSize) === 0n) state.advances++;
  Object.assign(state, { starLine: 0, next: address, canRepeat: false });
}

/** od and hexdump end with the next address, which shows how much of the last word is padding. */
function endAt(state: RowsState, address: bigint, sink: Sink): void {
  if (state.next === undefined) return;
  const padding = state.next - address;
  if (padding < 0n || padding >= state.cellSize) {
    throw new BadText(
      `the dump says that it ends at ${formatAddress(address)}, but its rows end at ${formatAddress(state.next)}`,
    );
  }
  sink.unpad(Number(padding));
  Object.assign(state, { next: undefined, canRepeat: false, advances: state.advances + 1 });
}
