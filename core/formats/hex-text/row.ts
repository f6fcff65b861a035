import type { ByteOrder } from '../../memory/cursor.ts';
import { advised, remedy } from '../../remedy.ts';
import { advice } from '../hex-text-options.ts';
import { BadText, quoted } from '../text/grammar.ts';
import { Cells, longestText } from './cells.ts';
import { hasCellRun } from './noise.ts';
import { showsBytes, showsEnd, showsStart, startsFrame, type Agreement } from './text-column.ts';

const [TAB, SPACE, COMMA, DASH, BAR] = [0x09, 0x20, 0x2c, 0x2d, 0x7c];
const [BOX_BAR, BOX_DOTS] = [0x2502, 0x250a];
/** The room that `xxd -e` gives a cell of 2, 4 or 8 bytes, with the space before it. */
const PADDED_WIDTHS = [5, 9, 17];
/** The text of a row of 32 bytes, with its frame. */
const WIDEST_TEXT = 34;
const ORDERS = ['big', 'little'] as const;
const ONLY_BARS = /^[\s|│┊]*$/;

/** What the other rows have shown, for a row that could be read in two ways by itself. */
export interface Habits {
  /** The fewest spaces before a text column: `Infinity` if rows have none, 0 if that is not known. */
  readonly textGap: number;
  /** The bytes in the row before. */
  readonly rowSize?: number;
  /** The byte order so far, and whether a row has shown it. */
  readonly order: ByteOrder;
  readonly orderShown?: boolean;
  /** While `textGap` is not known, whether the last `33` of `33 33 33` is text. */
  readonly expectsText: boolean;
}

/** The part of a dump's line after its address: cells of digits, and perhaps a text column. */
export class Row extends Cells {
  /** `guessed` is a text column that could as well be cells. */
  text: 'none' | 'agrees' | 'guessed' | 'disagrees' = 'none';
  /** The spaces before the first cell, and before the text column. */
  leadGap = 0;
  textGap = 0;
  /** The characters of the first cell. */
  width = 0;
  /** Set where the text column, or the padding of a short cell, fits one order alone. */
  order: ByteOrder | undefined;
  /** The last cell is shorter than the others. */
  isCut = false;
  /** The last cells could as well be a text column, and were not taken for one. */
  mayHaveText = false;
  /** The spaces between the first two cells. */
  #gap = 0;
  #line = '';

  /** `fromMiddle` is for a row that may have lost its first cells, but not their text. */
  read(line: string, start: number, habits: Habits, fromMiddle = false): void {
    const text = (this.#line = line.trimEnd());
    this.clear();
    this.text = 'none';
    this.order = undefined;
    this.isCut = this.mayHaveText = false;
    this.#gap = 0;

    for (let at = start; at < text.length;) {
      const gapStart = at;
      at = this.#afterDivider(at);
      if (at === text.length) break;
      const stop = endOfWord(text, at);
      const size: number = this.isCut ? 0 : this.peek(text, at, stop);
      if (this.count > 0) {
        const gap = at - gapStart;
        const isCell =
          size > 0 &&
          this.#fits(gap, stop - at, text.length - at) &&
          !this.#isCutText(at, gap, habits);
        if (this.#isText(at, gap, isCell, habits)) break;
        if (!isCell) {
          const next = this.#afterBar(gapStart, at);
          if (next === at) return this.#endWithOtherText(at, stop, gap, habits, fromMiddle);
          at = next;
          continue;
        }
        this.#gap ||= gap;
        this.isCut = size < this.cellSize;
        if (this.isCut && gap > 1) this.order = 'little';
      } else {
        if (size === 0 && ONLY_BARS.test(text.slice(at))) break;
        this.#takeFirst(gapStart, at, stop, size);
      }
      this.count += size;
      at = stop;
      if (this.isCut) continue;
      at = this.takeRun(text, stop, this.width);
      if (at > stop) this.#gap ||= 1;
    }
    const isLone = this.count === this.cellSize && !this.prefixed && text[start - 1] === ':';
    if (isLone && this.leadGap > 2 && PADDED_WIDTHS.includes(this.leadGap + this.width))
      this.order = 'little';
  }

  /** Passes the spaces before a cell, and a comma or WinDbg's dash that follows the last one. */
  #afterDivider(at: number): number {
    const text = this.#line;
    const code = text.charCodeAt(at);
    if (this.count > 0 && (code === COMMA || (code === DASH && this.count % 2 === 0))) at++;
    while (at < text.length && isBlank(text.charCodeAt(at))) at++;
    return at;
  }

  /** Passes a bar or a dash that stands alone between groups of cells, or bars that end the row. */
  #afterBar(gapStart: number, at: number): number {
    const text = this.#line;
    const code = text.charCodeAt(at);
    if (code !== BAR && code !== DASH && code !== BOX_BAR && code !== BOX_DOTS) return at;
    if (ONLY_BARS.test(text.slice(at))) return text.length;
    const isBetweenGroups = at > gapStart && this.count % 4 === 0;
    // In a short row, the bar in the middle has only spaces up to the text column's frame.
    if (!/^\s+[|│]/.test(text.slice(at + 1))) {
      const next = text[at + 1] === ' ' ? at + 2 : at + 1;
      const stop = endOfWord(text, next);
      const isCell = stop - next === this.width && this.peek(text, next, stop) > 0;
      if (!isBetweenGroups || next === at + 1 || !isCell) return at;
    }
    return at + 1;
  }

  #takeFirst(gapStart: number, at: number, stop: number, size: number): void {
    const text = this.#line;
    const isGdb = at === gapStart + 1 && text.charCodeAt(gapStart) === TAB && /^\s*0x/.test(text);
    if (isGdb && !this.prefixed && this.radix === 'hex') {
      throw new BadText(
        advised(
          'gdb has not printed these values in hex',
          remedy('ask for that, as with x/16xb'),
          advice('for decimal bytes', 'valueRadix', 'decimal'),
        ),
        at,
      );
    }
    if (size === 0) throw this.#notACell(at, stop);
    this.leadGap = at - gapStart;
    this.width = stop - at;
    this.cellSize = size;
  }

  /** Whether a cell of this width, after this many spaces, goes on with the row. */
  #fits(gap: number, width: number, rest: number): boolean {
    if (this.radix === 'decimal') return true;
    // xxd cuts its last cell short, and with -e pads it on the left.
    if (width < this.width) {
      const isPadded = gap + width === this.width + 1;
      return this.radix !== 'octal' && !this.prefixed && (gap === 1 || isPadded);
    }
    if (width > this.width) return false;
    if (gap === 1 || gap === this.#gap || this.prefixed) return true;
    if (gap === this.leadGap && (gap > 2 || this.radix === 'octal')) return true;
    const isTooLongForText = rest > this.count + 2;
    if (this.#gap === 0) return isTooLongForText || (width === 2 && gap === 2);
    const isGroupStart = gap <= this.#gap + 2 && this.count % 4 === 0;
    return isGroupStart && (isTooLongForText || width === 2);
  }

  /** Whether what looks like more cells stands where the text column does, after a whole row. */
  #isCutText(at: number, gap: number, { textGap, rowSize }: Habits): boolean {
    const { count } = this;
    if (gap < 2 || gap < textGap || this.#line.length - at > count) return false;
    if (textGap > 0 && count === rowSize) return true;
    return count >= 16 && showsStart(this.#line, at, this.bytes('big'), count);
  }

  /** Whether a text column that agrees with the cells starts here. */
  #isText(at: number, gap: number, isCell: boolean, habits: Habits): boolean {
    const { count } = this;
    const text = this.#line;
    if (isCell && text.length - at > longestText(count)) return false;
    const { order } = habits;
    const usual = showsBytes(text, at, this, order);
    const isSettled = this.cellSize === 1 || (usual === 'exact' && habits.orderShown);
    const other = isSettled
      ? usual
      : showsBytes(text, at, this, order === 'big' ? 'little' : 'big');
    const [big, little] = order === 'big' ? [usual, other] : [other, usual];
    const agreement: Agreement = big === 'exact' || little === 'exact' ? 'exact' : (big ?? little);
    const isDivided = agreement && text[at + 1] === ' ' && /^[|;:-] /.test(text.slice(at, at + 2));
    const couldBeCells = isDivided
      ? this.#isAllCells(at + 2)
      : isCell && (agreement || gap > 1) && this.#isAllCells(at);
    if (couldBeCells && agreement !== 'exact') {
      this.mayHaveText ||= gap >= habits.textGap && showsStart(text, at, this.bytes('big'), count);
      return false;
    }
    const isSetOff = gap > 1 || count >= 8 || startsFrame(text, at);
    if (!agreement || (agreement === 'loose' && !isSetOff)) return false;
    if (couldBeCells && !(habits.textGap ? gap >= habits.textGap : habits.expectsText || gap > 1)) {
      this.mayHaveText ||= habits.textGap !== Infinity;
      return false;
    }
    this.text = couldBeCells && habits.textGap === 0 && gap <= 4 ? 'guessed' : 'agrees';
    this.textGap = gap;
    if (big !== little) this.order = big === agreement ? 'big' : 'little';
    return true;
  }

  /** What is left is no cell and does not show the cells: a text column that differs, or a fault. */
  #endWithOtherText(
    at: number,
    stop: number,
    gap: number,
    habits: Habits,
    fromMiddle: boolean,
  ): void {
    const text = this.#line;
    const isSetOff = gap > 1 || startsFrame(text, at);
    const isDamaged = stop - at === this.width && stop < text.length;
    if (
      fromMiddle &&
      gap > 1 &&
      !isDamaged &&
      text.length - at <= WIDEST_TEXT &&
      !hasCellRun(text.slice(at))
    ) {
      const [big, little] = ORDERS.map((order) =>
        showsEnd(text, at, this.bytes(order), this.count),
      );
      if (big !== little) this.order = big ? 'big' : 'little';
      this.text = 'agrees';
      this.textGap = gap;
      if (big || little) return;
    }
    const glyphs = text.slice(at).replaceAll(' ', '').length;
    const isDamagedCell = habits.textGap === Infinity && gap <= 3;
    if (!isSetOff || isDamagedCell || glyphs > this.count + 3) throw this.#notACell(at, stop);
    this.text = 'disagrees';
    // Even a text column that was cut short may show the order.
    const [big, little] = ORDERS.map((order) =>
      showsStart(text, at, this.bytes(order), this.count),
    );
    if (big !== little) this.order = big ? 'big' : 'little';
  }

  #isAllCells(at: number): boolean {
    return this.#line
      .slice(at)
      .split(/\s+/)
      .every((word) => word.length === this.width && /^(?:0x)?[\da-f?]+$/i.test(word));
  }

  #notACell(at: number, stop: number): BadText {
    const word = quoted(this.#line.slice(at, Math.max(stop, at + 1)));
    const cell = this.radix === 'decimal' ? 'a decimal byte' : `a cell of ${this.radix} digits`;
    return new BadText(
      `${word} is neither ${cell} nor the start of a text column that fits the row`,
      at,
    );
  }
}

function isBlank(code: number): boolean {
  return code === SPACE || code === TAB;
}

/** A word may start with dashes, as `-12` and `--` do. */
function endOfWord(text: string, at: number): number {
  while (text.charCodeAt(at) === DASH) at++;
  for (; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code > DASH ? code === BAR || code === BOX_BAR : endsWord(code)) break;
  }
  return at;
}

function endsWord(code: number): boolean {
  return isBlank(code) || code === DASH || code === COMMA;
}
