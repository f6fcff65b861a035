import type { ByteOrder } from '../../memory/cursor.ts';
import { advised, type Note } from '../../remedy.ts';
import { advice, type HexTextOptions } from '../hex-text-options.ts';
import { BadText, decodePairs, digitAt, quoted, type Grammar, type Sink } from '../text/grammar.ts';
import { isWordSize } from './cells.ts';
import {
  hasCellRun,
  isDoubtfulComment,
  labelEnd,
  logHeadEnd,
  plainLine,
  skipComments,
  startLine,
  type CommentState,
} from './noise.ts';
import type { Opening } from './opening.ts';
import { starWithoutAddresses, warnOfComment } from './rows.ts';

export interface DigitsState extends CommentState {
  size: number;
  /** The address of the first byte, were there no gaps. A line such as `@8000` moves it. */
  origin: bigint;
  /** Whether the values so far have had a prefix or suffix such as `0x`. */
  marked: boolean | undefined;
  /** The bytes in the first group of digits, and how many groups there are. */
  groupSize: number;
  groups: number;
  /** All groups have that size, but for a last one that is cut, so they could be words. */
  isEven: boolean;
  isCut: boolean;
  orderMatters: boolean;
  /** The text starts with one space, as the output of `od -An` does. */
  isIndented: boolean;
  /** The words of the label before the last line of data. */
  label: string | undefined;
}

const SPACE = 0x20;
const SEPARATORS = ' \t,;:-|()[]{}<>"\'';
const PREFIX = /0x|\\x|[$%]/iy;
const WORD = /[^\s,;:|()[\]{}<>"'-]*/y;
/** The words that Node puts around hex. */
const WRAPPERS = ['Buffer', 'hex'];
/** Too plain a start for a prompt, a label or an address, which spares most lines those tests. */
const PLAIN_BYTES = /^ ?[\da-f]{2} [\da-f]{2} [\da-f]{2} /i;
const ONLY_DIGITS = /^[\s\da-f:]*$/i;
const ADDRESS = /^\s*(?:0x)?[\da-f]{3,}\s*:\s+[\da-f]+(?:\s|$)/i;
/** A first word such as `12:34`, before words that are not joined in that way. */
const JOINED_FIRST = /^\s*(\w+(?:[:|-]\w+)+)\s+\w+(?:\s|$)/;
/** A first word that more space, or a colon, sets off from words that are all alike. */
const SET_OFF_FIRST = /^\s*(\w+(?=(?:\s{2,}|\t)\w+ \w+ \w)|\w{4,}(?=:\w\w[:\s]))/;
/** As `objcopy -O verilog` writes an address. */
const ORIGIN = /^@([\da-f]{1,16})\s*$/i;
const INTEL_HEX = /^\s*:([\da-f]{2})[\da-f]{4}0[0-5]([\da-f]*)[\da-f]{2}\s*$/i;
const HEX_COMMENT = /#[\s\da-fx,|:-]*$/iy;

/** Hex digits in pairs, run together or set apart, with or without `0x`, and with no addresses. */
export function digitsGrammar(
  opening: Opening | undefined,
  options: HexTextOptions,
): Grammar<DigitsState> {
  const order: ByteOrder = options.wordOrder ?? 'big';
  const isDataSure = options.addressColumn === 'none';
  const allowsSingle = options.valueRadix === 'hex' || opening?.isUnpadded === true;
  let bytes = new Uint8Array(0);

  function line(state: DigitsState, raw: string, sink: Sink, continues: boolean): void {
    if (bytes.length < raw.length) bytes = new Uint8Array(raw.length);
    const isOpen = !opening && state.comment !== 'block' && !state.marked && !continues;
    let count = isOpen ? decodePairs(raw, 0, bytes) : 0;
    if (count * 2 === raw.length) {
      state.comment = 'none';
      state.marked = false;
      addGroup(state, 0, count);
    } else {
      const text = plainLine(raw);
      const at = startOfData(state, text, sink, continues);
      count = at < text.length ? readGroups(state, text, at, sink, continues) : 0;
    }
    sink.data(state.origin + BigInt(state.size), bytes, 0, count);
    state.size += count;
  }

  /** Passes a line's time stamp and label, or all of a line that has no data. */
  function startOfData(state: DigitsState, text: string, sink: Sink, continues: boolean): number {
    const resumed = opening?.resume(sink.line, continues) ?? 0;
    if (resumed > 0 || continues || state.comment === 'block') return resumed;
    if (!opening && PLAIN_BYTES.test(text)) {
      state.comment = 'none';
      return 0;
    }
    if (isDoubtfulComment(text)) warnOfComment(sink);
    if (startLine(state, text)) return Infinity;
    if (opening) return 0;
    const [, origin] = ORIGIN.exec(text) ?? [];
    if (origin) {
      state.origin = BigInt(`0x${origin}`) - BigInt(state.size);
      return Infinity;
    }
    const [, count, record] = INTEL_HEX.exec(text) ?? [];
    if (count && record!.length === parseInt(count, 16) * 2)
      throw new BadText('this is a record of Intel HEX; open the text as that format', 0);
    if (state.groups === 0) state.isIndented = /^ \w/.test(text);
    const comment = text.search(/#|\/[/*]/);
    const at =
      isDataSure && ONLY_DIGITS.test(text)
        ? 0
        : labelEnd(comment < 0 ? text : text.slice(0, comment));
    const rest = text.slice(at, at + 400);
    if (at > 0) {
      const stamp = logHeadEnd(text);
      if (stamp > 0 && isProse(rest)) {
        sink.warn('log', `Lines of the log with no hex are left out, first line ${sink.line}.`);
        return Infinity;
      }
      if (stamp === at && /^[\s\d:]+$/.test(text.slice(0, at)) && /^\s*\w\w:/.test(rest))
        sink.warn('time', mayBeData(text.slice(0, at), sink.line));
      if (at > stamp && /^\s*\d{2,}[;,]?\s*$/.test(rest)) {
        sink.warn(
          'number',
          `The lone number on line ${sink.line} is read as hex, but could be a count. If it is not data, take the line away.`,
        );
      }
      checkLabel(state, text.slice(stamp, at), sink);
    }
    if (isDataSure) return at;
    if (ADDRESS.test(rest)) {
      throw new BadText(
        advised(
          'this line starts with an address, and those before it do not',
          advice('if it is data', 'addressColumn', 'none'),
        ),
        at + rest.search(/\S/),
      );
    }
    const [, first] = JOINED_FIRST.exec(rest) ?? SET_OFF_FIRST.exec(rest) ?? [];
    if (first) sink.warn('address', mayBeAddress(first, sink.line));
    return at;
  }

  function readGroups(
    state: DigitsState,
    text: string,
    at: number,
    sink: Sink,
    continues: boolean,
  ): number {
    const groups = new GroupCheck();
    let count = 0;
    while (at < text.length) {
      const gapStart = at;
      while (text[at] === ' ' || text[at] === '\t') at++;
      if (state.comment !== 'none' || text[at] === '#' || text[at] === '/') {
        HEX_COMMENT.lastIndex = at;
        if (count > 0 && HEX_COMMENT.test(text)) warnOfComment(sink);
        at = skipComments(state, text, at);
      }
      if (at >= text.length) break;
      if (SEPARATORS.includes(text[at]!)) {
        checkSign(text, at++, continues);
        continue;
      }
      PREFIX.lastIndex = at;
      const start = PREFIX.test(text) ? PREFIX.lastIndex : at;
      let end = start;
      for (let byte; (byte = (digitAt(text, end) << 4) | digitAt(text, end + 1)) >= 0; end += 2)
        bytes[count + ((end - start) >> 1)] = byte;
      let size = (end - start) >> 1;
      const isOdd = digitAt(text, end) >= 0;
      if (isOdd) end++;
      const suffixed = start === at && end > start && (text[end] === 'h' || text[end] === 'H');
      const marked = start > at || suffixed;
      const next = suffixed ? end + 1 : end;
      if (end === start || (next < text.length && !`${SEPARATORS}/\\%$`.includes(text[next]!))) {
        WORD.lastIndex = at;
        const word = WORD.exec(text)![0];
        if (!WRAPPERS.includes(word)) throw notDigit(text, Math.min(next, text.length - 1));
        at += word.length;
        continue;
      }
      // 0x5 is a byte, and so is an assembler's 0DEh.
      const isPaddedByte = suffixed && size === 1 && text[start] === '0';
      if (isOdd && ((size === 0 && (marked || allowsSingle)) || isPaddedByte)) {
        bytes[count] = parseInt(text.slice(start, end), 16);
        size = 1;
      } else if (isOdd) {
        throw oddDigits(text.slice(at, next), end - 1);
      }
      if ((state.marked ??= marked) !== marked && !(continues && at === 0))
        throw new BadText('values with and without 0x are mixed, so some may be decimal', at);
      if (marked && size > 1 && !options.wordOrder) {
        sink.warn(
          'wide',
          advised(
            `Values of several bytes, such as ${quoted(text.slice(at, next))}, are read in the order of their digits.`,
            advice('for little-endian words', 'wordOrder', 'little'),
          ),
        );
      }
      if (!continues) groups.add(size, at, next, at > gapStart || text[at - 1] === ',');
      addGroup(state, count, size);
      count += size;
      at = next;
      if (size > 1 || marked) continue;
      // The quick way through bytes that are one space apart.
      const first = count;
      for (; text.charCodeAt(at) === SPACE && text.charCodeAt(at + 3) === SPACE; at += 3) {
        const byte = (digitAt(text, at + 1) << 4) | digitAt(text, at + 2);
        if (byte < 0) break;
        bytes[count++] = byte;
      }
      state.groups += count - first;
      groups.repeat(count - first);
    }
    const odd = isDataSure ? undefined : groups.oddOne(state.marked === true);
    if (odd?.isFirst) sink.warn('address', mayBeAddress(text.slice(odd.at, odd.end), sink.line));
    else if (odd)
      sink.warn(
        'uneven',
        `${quoted(text.slice(odd.at, odd.end))} on line ${sink.line} is not as long as the groups before it, and is read as bytes. If it is not data, take it away.`,
      );
    return count;
  }

  function addGroup(state: DigitsState, start: number, size: number): void {
    if (state.groups++ === 0) state.groupSize = size;
    else if (state.isCut || size > state.groupSize) state.isEven = false;
    state.isCut = size < state.groupSize;
    if (state.isCut && state.groups === 2) state.isEven = false;
    // The short last line of `xxd -p` is no word.
    if (!isWordSize(size) || !(state.marked || isWordSize(state.groupSize))) return;
    for (let at = 0; at < size && !state.orderMatters; at++)
      state.orderMatters = bytes[start + at] !== bytes[start + size - 1 - at];
    if (order === 'little') bytes.subarray(start, start + size).reverse();
  }

  return {
    start: {
      comment: 'none',
      size: 0,
      origin: 0n,
      marked: undefined,
      groupSize: 0,
      groups: 0,
      isEven: true,
      isCut: false,
      orderMatters: false,
      isIndented: false,
      label: undefined,
    },
    breaks: ' ,\t\\:',
    line,
    end(state, sink) {
      const { size, marked, groupSize, groups, isEven, orderMatters, isIndented } = state;
      if (size === 0) throw new BadText('the text has no hex digits');
      if (order === 'little' && !marked && groupSize > 1 && !isWordSize(groupSize))
        sink.warn('words', 'The digits are not grouped in words, so they are read as written.');
      // One run of digits, and two short groups such as `dead beef`, are how people type bytes.
      const isPrinted = isIndented || (groups > 1 && (size > 4 || state.label !== undefined));
      if (options.wordOrder || marked || !isEven || !orderMatters || groupSize > 8 || !isPrinted)
        return;
      sink.warn(
        'words',
        advised(
          `Groups of ${groupSize * 2} digits are read in the order of their digits.`,
          advice('for little-endian words', 'wordOrder', 'little'),
        ),
      );
    },
  };
}

/** Finds the group that is unlike the others of its line, as an address or a text column would be. */
class GroupCheck {
  /** The first group, and the next two whose size differs from the one before. */
  readonly #groups: { size: number; at: number; end: number; isFirst: boolean }[] = [];
  #count = 0;
  /** How many groups there were up to the last of `#groups`. */
  #lastChange = 0;

  add(size: number, at: number, end: number, isSpaced: boolean): void {
    const isFirst = this.#count++ === 0;
    const isChange = isSpaced && size !== this.#groups.at(-1)?.size;
    if ((isFirst || isChange) && this.#groups.length < 3) {
      this.#groups.push({ size, at, end, isFirst });
      this.#lastChange = this.#count;
    }
  }

  /** More groups like the last. */
  repeat(count: number): void {
    this.#count += count;
  }

  oddOne(marked: boolean): { at: number; end: number; isFirst: boolean } | undefined {
    const [first, second, third] = this.#groups;
    if (!first || !second) return undefined;
    const isSecond = !third && this.#lastChange === 2;
    const isShortLast = !third && this.#lastChange === this.#count && second.size < first.size;
    if (isShortLast && !(isSecond && first.size > 2)) return undefined;
    return isSecond || third ? first : marked ? undefined : second;
  }
}

function isProse(text: string): boolean {
  return /[g-z][a-z]|[a-z][g-z]/i.test(text) && !hasCellRun(text);
}

function checkLabel(state: DigitsState, label: string, sink: Sink): void {
  const words = label.replace(/[^a-z]+/gi, ' ').trim();
  if ((state.label ??= words) === words) return;
  sink.warn(
    'labels',
    `Line ${sink.line} has another label than the lines before it, and its bytes are joined to theirs. Take one at a time to keep them apart.`,
  );
}

/** A dash between bytes is a separator, but one before a number alone is its sign. */
function checkSign(text: string, at: number, continues: boolean): void {
  if (text[at] !== '-' || digitAt(text, at + 1) < 0 || (at === 0 && continues)) return;
  if (/[\w-]/.test(text[at - 1] ?? '') || text[at + 3] === '-') return;
  throw new BadText(
    advised('hex has no minus sign', advice('for signed bytes', 'valueRadix', 'decimal')),
    at,
  );
}

function mayBeAddress(word: string, line: number): Note {
  return advised(
    `${quoted(word)} on line ${line} is read as bytes.`,
    advice('if it is an address', 'addressColumn', 'hex'),
  );
}

function mayBeData(word: string, line: number): Note {
  return advised(
    `${quoted(word.trim())} on line ${line} is left out as a time.`,
    advice('if it is data', 'addressColumn', 'none'),
  );
}

function oddDigits(word: string, at: number): BadText {
  const problem = `${quoted(word)} has an odd number of digits, so its last is half a byte`;
  if (word.length === 1)
    return new BadText(
      advised(problem, advice('if it is a whole one', 'valueRadix', 'hex', 'decimal')),
      at,
    );
  return new BadText(
    /^\d{3}$/.test(word)
      ? advised(problem, advice('for decimal', 'valueRadix', 'decimal'))
      : problem,
    at,
  );
}

function notDigit(text: string, at: number): BadText {
  if (text.trim() === '*') return starWithoutAddresses(at);
  return new BadText(
    `${quoted(String.fromCodePoint(text.codePointAt(at)!))} is not a hex digit`,
    at,
  );
}
