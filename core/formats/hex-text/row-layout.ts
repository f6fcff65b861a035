// Works out how a text's rows are laid out. Each place in a line where an address could stand gives
// some layouts; each is tried on the first lines; and the one that the text bears out best is taken.
import { advised, type Note } from '../../remedy.ts';
import { advice, type HexTextOptions } from '../hex-text-options.ts';
import { BadText, quoted } from '../text/grammar.ts';
import { DataSink } from '../text/sinks.ts';
import { otherRadix } from './doubts.ts';
import { isNoise, isRuler, labelEnd } from './noise.ts';
import { addressModels, layoutsOf, plainModel, SECTION_HEADING, type Model } from './row-models.ts';
import { addressOf, cellAt, RowStarts, type AddressRadix, type RowStart } from './row-start.ts';
import { Row } from './row.ts';
import { rowsGrammar, WrongOrder, type RowLayout, type RowsState } from './rows.ts';

const LINES_TRIED = 200;
/** How many lines with cells are tried as the model of the others. */
const MODELS_TRIED = 5;

export interface RowGuess {
  readonly layout: RowLayout;
  /** Words of up to this size need no proof of their order, since the tool is known by its layout. */
  readonly knownOrderSize: number;
  /** Other readings that the text fits as well. */
  readonly doubts: readonly Note[];
}

interface Trial {
  readonly model: Model;
  readonly layout: RowLayout;
  readonly state: RowsState;
  readonly rank: number;
  /** Where the rows end. */
  readonly end: bigint | undefined;
}

/** Undefined if the lines have neither addresses nor a text column. */
export function guessRowLayout(
  head: readonly string[],
  options: HexTextOptions,
): RowGuess | undefined {
  const indexes = [...head.keys()]
    .filter(
      (index) =>
        !isNoise(head[index]!) &&
        (addressModels(head, index, 1).length > 0 || plainModel(head, index)),
    )
    .slice(0, MODELS_TRIED);
  const withAddresses = options.addressColumn === 'none' ? [] : indexes;
  for (const [place, index] of withAddresses.entries()) {
    const trials = addressTrials(head, index, options);
    const [best] = trials;
    if (!best) continue;
    if (options.addressColumn || !mayBeCell(best.model)) return settle(trials, head, options);

    // What passes for the address may be the first cell of a row that has none.
    const later = addressTrials(head, indexes[place + 1] ?? index, options);
    const plain = best.state.advances === 0 ? plainTrials(head, index, options) : [];
    if (later[0] && later[0].rank > Math.max(best.rank, (plain[0]?.rank ?? -Infinity) - 1)) {
      const guess = settle(later, head, options);
      if (guess.layout.firstRow?.line === index + 1) return guess;
    }
    return settle(plain.length > 0 ? plain : trials, head, options);
  }
  for (const index of indexes) {
    const trials = plainTrials(head, index, options);
    if (trials.length > 0) return settle(trials, head, options);
  }
  return undefined;
}

/** The readings of a line as a row with an address that the text bears out, the best first. */
function addressTrials(head: readonly string[], index: number, options: HexTextOptions): Trial[] {
  return addressModels(head, index)
    .flatMap((model) => layoutsOf(model, head, options).map((it) => attempt(head, model, it)))
    .filter((trial) => hasAddresses(trial, head, options))
    .filter((trial) => options.valueRadix || mayBeTaken(trial))
    .sort((a, b) => b.rank - a.rank);
}

/** Only the addresses or a text column can show that decimal values are bytes, and not words. */
function mayBeTaken({ layout, state, rank }: Trial): boolean {
  return layout.cellRadix !== 'decimal' || (rank > 0 && state.jumps === 0);
}

/** A lone word with a bar and its text after it is laid out as an address with one cell is. */
function mayBeCell(model: Model): boolean {
  return model.separator === '' || (model.separator === '|' && model.after === '');
}

/** The readings with no addresses that a text column bears out. */
function plainTrials(head: readonly string[], index: number, options: HexTextOptions): Trial[] {
  const model = plainModel(head, index);
  const trials = model && layoutsOf(model, head, options).map((it) => attempt(head, model, it));
  const shown = trials?.filter(({ state }) => state.agreements > 0) ?? [];
  return shown.sort((a, b) => b.rank - a.rank);
}

/** Whether nothing in the line itself sets its address apart from its cells. */
function looksLikeCell({ mark, digits, separator, cell, before }: Model): boolean {
  return mark.length + digits.length === cell.length && separator === '' && before.length === 1;
}

function knownOrderSize({ model, layout, state }: Trial, head: readonly string[]): number {
  const { prefix, mark, digits, separator, before, line } = model;
  if (layout.order !== 'big') return 0;
  if (head.some((heading) => SECTION_HEADING.test(heading))) return 4;
  if (separator !== ':' || prefix.trim() !== '') return 0;
  const isTcpdump = mark === '0x' && digits.length === 4 && before === '  ';
  // U-Boot sets its text off by four spaces, where xxd has two.
  const isUBoot = /(?: \w{4}){8} {4}\S/.test(line) || head.some((it) => /\bmd(?:\.w)? /.test(it));
  const hasText = state.agreements > 0 || /\w {2,}\S/.test(line.slice(model.end));
  const isXxd = mark === '' && digits.length >= 7 && hasText && !isUBoot;
  return isTcpdump || isXxd ? 2 : 0;
}

function attempt(head: readonly string[], model: Model, layout: RowLayout, flip = true): Trial {
  const grammar = rowsGrammar(layout);
  const state = { ...grammar.start };
  const sink = new DataSink();
  const last = Math.min(head.length, model.index + LINES_TRIED);
  let end: bigint | undefined;
  let index = model.index;
  try {
    for (; index < last; index++) {
      sink.line = index + 1;
      grammar.line(state, head[index]!, sink, false);
      end = state.next ?? end;
    }
  } catch (error) {
    if (!(error instanceof BadText)) throw error;
    if (error instanceof WrongOrder && flip) return attempt(head, model, otherOrder(layout), false);
  }
  // Giving up early must not beat a reading that gets through rows with gaps between them.
  const unread = index < last ? last - index + 0.5 : 0;
  const rank = state.advances + state.agreements - state.jumps - unread;
  return { model, layout, state, rank, end };
}

export function otherOrder(layout: RowLayout): RowLayout {
  return { ...layout, order: layout.order === 'big' ? 'little' : 'big' };
}

/** Whether there is enough to show that the first column is addresses, and not data. */
function hasAddresses(trial: Trial, head: readonly string[], options: HexTextOptions): boolean {
  const { prefix, mark, digits, separator, cell, before, after, line } = trial.model;
  const { advances, jumps, agreements, earlierSize, rowSize } = trial.state;
  const width = cell.replace(/^0x/i, '').length;
  const isUsualRow = [8, 16, 32].includes(Math.max(earlierSize, rowSize));
  const isLong = digits.length >= 4;
  const isPrefixKnown = prefix.slice(labelEnd(prefix + '0 ')).replace(/[\s|│]/g, '') === '';
  const isSection = isLong && head.slice(0, 8).some((it) => SECTION_HEADING.test(it));
  if (isPrefixKnown && (options.addressColumn || isSection)) return true;
  if (isLong || separator !== '') {
    if (advances > jumps || (agreements > 0 && (isLong || isPrefixKnown))) return true;
  } else if (isPrefixKnown) {
    if (advances > 0 && jumps === 0 && isUsualRow) return true;
  }
  if (!isPrefixKnown) return false;
  if (separator === ':') return line.slice(trial.model.end).search(/^(?: +\w+:)+/) < 0;
  if (!isLong) return false;
  if (/[`:_]/.test(digits) || (mark !== '') !== /^0x/i.test(cell)) return true;
  if (separator !== '') {
    const hasTwoCells = / \w+ +\w/.test(line.slice(trial.model.end));
    return digits.length !== width || hasTwoCells || isUnderCells(trial.model, head);
  }
  if (mark === '' && digits.length % 2 === 1) return digits.length > 5 || after !== '';
  const isSetOff = before.length > Math.max(1, after.length);
  if (isSetOff && (digits.length > width || digits.length >= 8 || after !== '')) return true;
  const above = head[lineAbove(head, trial.model.index)] ?? '';
  if (isRuler(above) && above.search(/\S/) >= trial.model.end) return true;
  if (digits.length <= width) return false;
  return isUsualRow || isUnderCells(trial.model, head);
}

/** Under a ruler, or under a row that was selected without its address. */
function isUnderCells({ index, cell }: Model, head: readonly string[]): boolean {
  const above = head[lineAbove(head, index)] ?? '';
  const cells = above.trim().split(/[\s|-]+/);
  return isRuler(above) || (cells.length >= 4 && cells.every((it) => it.length === cell.length));
}

function lineAbove(head: readonly string[], index: number): number {
  return head.findLastIndex((line, at) => at < index && !isNoise(line));
}

function settle(trials: Trial[], head: readonly string[], options: HexTextOptions): RowGuess {
  const best = trials[0]!;
  const { model, state } = best;
  const { digits, separator, cell, before } = model;
  const doubts: Note[] = [];
  const ties = trials.filter((it) => it.model === model && it.rank === best.rank);
  const rival = ties.find(
    (it) =>
      it.layout.cellRadix === best.layout.cellRadix &&
      it.layout.addressRadix !== best.layout.addressRadix &&
      it.end !== best.end,
  );
  if (rival && digits.length === 7 && separator === '') {
    const other = rival.layout.addressRadix;
    doubts.push(
      advised(
        `The addresses are read as ${best.layout.addressRadix}, but the text would fit ${other} too.`,
        advice('for that', 'addressColumn', other),
      ),
    );
  }
  const { cellRadix } = best.layout;
  if (!options.valueRadix && state.agreements === 0 && digits !== '') {
    const starts = new RowStarts(model.prefix, true);
    const values = head
      .slice(model.index, model.index + LINES_TRIED)
      .flatMap((line) => line.slice(starts.find(line)?.end ?? Infinity).match(/\S+/g) ?? []);
    const mayBeHex = values.every((value) => /^\d\d?$/.test(value)) && model.mark === '';
    const doubt =
      cellRadix === 'hex'
        ? cell.length === 2 && otherRadix(values)
        : cellRadix === 'decimal' &&
          mayBeHex &&
          `The values are read as decimal. If they are hex, print each with two digits.`;
    if (doubt) doubts.push(doubt);
    if (
      cellRadix === 'decimal' &&
      values.every((value) => /^0[0-7]*$/.test(value)) &&
      /[1-7]/.test(values.join(''))
    )
      doubts.push('The values are read as decimal. If they are octal, print them in hex.');
  }
  const tied = ties.find((it) => ![cellRadix, 'decimal'].includes(it.layout.cellRadix));
  if (tied && state.advances === 0 && state.agreements === 0) {
    const other = tied.layout.cellRadix;
    // A lone 00000001 is a word far more often than a byte in binary.
    if (other !== 'binary' || /1.*1/.test(cell))
      doubts.push(
        advised(
          `The cells are read as ${best.layout.cellRadix}, but could be ${other}.`,
          advice('for that', 'valueRadix', other),
        ),
      );
  }
  const isBare = /^(?:[\da-f]{2})+$/i.test(digits) && separator === '' && before.length === 1;
  const isSetApart =
    (model.mark !== '') !== /^0x/i.test(cell) ||
    (digits.length > cell.length && isUnderCells(model, head));
  const isUnproven = !isSetApart && (looksLikeCell(model) || (isBare && state.advances === 0));
  if (isUnproven && state.agreements === 0 && !options.addressColumn) {
    doubts.push(
      advised(
        `The first column, from ${quoted(digits)}, is read as addresses.`,
        advice('if it is data', 'addressColumn', 'none'),
      ),
    );
  }
  const hasWordsAndBars = separator === ':' && cell.length > 2 && model.line.endsWith('|');
  if (hasWordsAndBars && best.layout.order === 'big' && state.orderShown && !options.wordOrder) {
    doubts.push(
      advised(
        'The cells are read in the order of their digits, as the text column shows them. But pyOCD prints little-endian words that way too.',
        advice('for those', 'wordOrder', 'little'),
      ),
    );
  }
  // What later rows show of the text column holds for the first rows too.
  const layout = { ...best.layout, textGap: state.textGap };
  const firstRow = firstRowOf(head, model, layout);
  if (
    firstRow &&
    state.advances > 1 &&
    firstRow.size > Math.max(state.earlierSize, state.rowSize)
  ) {
    doubts.push(
      `Line ${firstRow.line} has more bytes than the other rows. If it starts with part of an address, take that away.`,
    );
  }
  return {
    layout: { ...layout, firstRow },
    knownOrderSize: knownOrderSize(best, head),
    doubts,
  };
}

/** A first row without its address, or with blanks or a cut address, ends where the second starts. */
function firstRowOf(
  head: readonly string[],
  model: Model,
  layout: RowLayout,
): RowLayout['firstRow'] {
  const { addressRadix, realMode } = layout;
  if (addressRadix === 'none') return undefined;
  const row = new Row(layout.cellRadix);
  const starts = new RowStarts(layout.prefix, true);

  function placed(index: number, start: number, next: RowStart): RowLayout['firstRow'] {
    try {
      row.read(head[index]!, start, layout, true);
      const end = addressOf(next.digits, addressRadix as AddressRadix, realMode);
      const address = end - BigInt(row.count);
      return row.count > 0 && address >= 0n
        ? { line: index + 1, start, address, size: row.count }
        : undefined;
    } catch (error) {
      if (error instanceof BadText) return undefined;
      throw error;
    }
  }

  const above = lineAbove(head, model.index);
  if (above >= 0 && head.slice(above + 1, model.index).every((line) => line.trim() === '')) {
    const line = head[above]!;
    const own = starts.find(line);
    const hasCutAddress = own && own.separator !== '' && model.digits.length > own.digits.length;
    const start = hasCutAddress ? own.end : /^\s*[:|=]?/.exec(line)![0].length;
    const first = placed(above, start, model);
    const isOverCells = line.search(/\w/) > model.prefix.length + 2;
    const isHeading = isOverCells || (isRuler(line) && first?.address !== 0n);
    if (first && row.width === model.cell.length && !isHeading) return first;
  }

  const second = starts.find(head[model.index + 1] ?? '');
  const gap = second && cellAt(head[model.index + 1]!, second.end)?.before.length;
  const first = gap !== undefined && second && placed(model.index, model.end, second);
  if (!first) return undefined;
  const blanks = Math.round((model.before.length - gap!) / (model.cell.length + 1)) * row.cellSize;
  const offset = first.address - addressOf(model.digits, addressRadix, realMode);
  const isCut =
    second.digits.length > model.digits.length &&
    first.address.toString(16).endsWith(model.digits.toLowerCase());
  return isCut || (blanks > 0 && offset > 0n && offset <= BigInt(blanks)) ? first : undefined;
}
