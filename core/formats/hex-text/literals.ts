import type { ByteOrder } from '../../memory/cursor.ts';
import { advised } from '../../remedy.ts';
import { formatCount } from '../../units.ts';
import { advice, RADIXES } from '../hex-text-options.ts';
import { BadText, digitAt, quoted, type Grammar, type Sink } from '../text/grammar.ts';
import { plainLine, skipComments, startLine, type CommentState } from './noise.ts';
import { directiveEnd, type Opening } from './opening.ts';

interface State extends CommentState {
  size: number;
  /** Open brackets. */
  depth: number;
  /** The quote of the string that is open. */
  quote: string;
  closed: boolean;
  /** The list has commas, and a value has come since the last. */
  hasCommas: boolean;
  needsComma: boolean;
}

type Add = (byte: number) => void;

const NUMBER =
  /(?:\((?:byte|u?int8_t|(?:un)?signed char|char)\) ?)?(-?)(0x[\da-f]+|\$[\da-f]+|\d[\da-f]*h|0b[01_]+|0o[0-7]+|\d+)(?:_?[ui](?:8|16|32|64)|u?l{0,2})(?!\w)/iy;
const BARE_HEX = /()(?:0x)?([\da-f]+)(?!\w)/iy;
/** As Python prints `[hex(b) for b in data]`. */
const QUOTED_NUMBER = /(["'])(0x[\da-f]{1,2}|0b[01]{1,8}|0o[0-3]?[0-7]{1,2})\1/iy;
const REPEATS = /<repeats (\d{1,15}) times>/y;
const ESCAPE = /\\(?:x([\da-f]{1,2})|([0-7]{1,3})|([abefnrtv\\'"?]))/iy;
const NAMED_ESCAPES: Record<string, number> = {
  a: 7,
  b: 8,
  t: 9,
  n: 10,
  v: 11,
  f: 12,
  r: 13,
  e: 27,
};
const CODE = /[a-z_]\w*(?:\[\w*\])*|=\s*\d\w*|[=+;,.()\\*}]/iy;
/** Arithmetic on the literal, whose result we cannot know. */
const OPERATION = /[*+]\s*[a-z_]\w*(?![\w"'])|\.(?:repeat|reverse|replace|slice)\b/iy;
const DIRECTIVE = /^\s*#(?:if|ifn?def|include|embed)\b/;
const RAW_PREFIX = /\b(?:b?r|rb)$/i;
const MORE_DATA = 'more follows the array or string; take one at a time';

/** An array or a string as C, Python, Rust, JavaScript, gdb and their like write it. */
export function literalGrammar(opening: Opening, order: ByteOrder): Grammar<State> {
  const { kind, radix, valueSize, isGdb } = opening;
  const step = kind === 'string' ? stringStep : listStep;
  let bytes = new Uint8Array(0);
  let count = 0;
  const add: Add = (byte) => void (bytes[count++] = byte);

  function line(state: State, raw: string, sink: Sink, continues: boolean): void {
    let text = plainLine(raw);
    let at = opening.resume(sink.line, continues);
    if (state.depth > 0 && state.comment !== 'block' && DIRECTIVE.test(text)) {
      sink.warn(
        'directive',
        `The directive on line ${sink.line} is not followed: every value that is written out is read, and no other.`,
      );
    }
    if (at === 0 && !continues && state.quote === '' && startLine(state, text)) return;
    if (kind === 'numbers' && !continues && (at = directiveEnd(text)) > 0) {
      text = text.replace(/;.*/, '');
      state.needsComma = false;
    }
    if (bytes.length < text.length * valueSize) bytes = new Uint8Array(text.length * valueSize);
    count = 0;
    while ((at = state.quote ? at : skipComments(state, text, at)) < text.length)
      at = step(state, text, at, sink);
    flush(state, sink);
  }

  function flush(state: State, sink: Sink): void {
    sink.data(BigInt(state.size), bytes, 0, count);
    state.size += count;
    count = 0;
  }

  function listStep(state: State, text: string, at: number, sink: Sink): number {
    const afterRun = state.closed || valueSize > 1 ? at : plainItems(text, at, add);
    if (afterRun > at) {
      state.hasCommas = true;
      state.needsComma = false;
      return afterRun;
    }
    const character = text[at]!;
    const afterMark = passMark(state, text, at, sink);
    if (afterMark > at) return afterMark;
    if (state.closed)
      return passCode(
        text,
        at,
        state.depth === 0 && /[\]}]\s*$/.test(text.slice(Math.max(0, at - 4), at)),
      );
    if (character === ',') [state.hasCommas, state.needsComma] = [true, false];
    else if (kind === 'numbers' && '()<>.;'.includes(character)) state.needsComma = false;
    else if ('{['.includes(character)) state.depth++;
    else if ('}]'.includes(character)) state.closed = --state.depth === 0;
    else return value(state, text, at);
    return at + 1;
  }

  function value(state: State, text: string, at: number): number {
    const followsValue = state.needsComma;
    state.needsComma = true;
    if (text[at] === '-' && followsValue && (state.hasCommas || /\w/.test(text[at - 1] ?? '')))
      throw new BadText('a value is worked out here, and only plain numbers are read', at);
    QUOTED_NUMBER.lastIndex = at;
    const [inQuotes, , digits] = QUOTED_NUMBER.exec(text) ?? [];
    if (inQuotes) {
      addValue(BigInt(digits!));
      return at + inQuotes.length;
    }
    if (text[at] !== "'") return numberLiteral(text, at);
    let code = 0;
    const end = stringCharacter(text, at + 1, (byte) => (code = byte));
    if (text[end] !== "'") throw new BadText('a quote holds more than one character', at);
    // gdb shows a char twice: 72 'H'.
    if (!followsValue || bytes[count - 1] !== code || !/\d $/.test(text.slice(at - 2, at)))
      addValue(BigInt(code));
    return end + 1;
  }

  function numberLiteral(text: string, at: number): number {
    const pattern = radix === 'hex' ? BARE_HEX : NUMBER;
    pattern.lastIndex = at;
    const [literal, sign, digits = ''] = pattern.exec(text) ?? [];
    const isFraction =
      literal && kind === 'list' && /^\.(?!\.)/.test(text.substr(at + literal.length, 2));
    const number = literal && !isFraction ? valueOf(digits, radix && RADIXES[radix]) : undefined;
    if (number === undefined) {
      const word = text.slice(at, at + 40).split(/[\s,]/, 1)[0]!;
      const asHex =
        /^[\da-f]{2}\b/i.test(word) && !radix ? [advice('for hex', 'valueRadix', 'hex')] : [];
      throw new BadText(advised(`${quoted(word)} is not a number`, ...asHex), at);
    }
    const limit = 1n << BigInt(valueSize * 8);
    if (sign ? number > limit / 2n : number >= limit) {
      const isWord = valueSize === 1 && /^0x/i.test(digits);
      const asWords = isWord ? [advice('for words', 'wordOrder', 'little', 'big')] : [];
      const what = valueSize === 1 ? 'a byte' : `a word of ${valueSize} bytes`;
      throw new BadText(advised(`${quoted(literal!)} is not ${what}`, ...asWords), at);
    }
    addValue(sign ? -number : number);
    return at + literal!.length;
  }

  function addValue(number: bigint): void {
    for (let index = 0; index < valueSize; index++) {
      const place = order === 'little' ? index : valueSize - 1 - index;
      add(Number((number >> BigInt(place * 8)) & 0xffn));
    }
  }

  /** Passes `<repeats 16 times>` or `...`, with which debuggers shorten what they print. */
  function passMark(state: State, text: string, at: number, sink: Sink): number {
    if (text.startsWith('...', at)) {
      sink.warn(
        'elided',
        `The ... on line ${sink.line} stands for bytes that are not in the text.`,
      );
      return at + 3;
    }
    REPEATS.lastIndex = at;
    const [mark, times] = (text[at] === '<' && REPEATS.exec(text)) || [];
    if (!mark) return at;
    if (count < valueSize || Number(times) < 1 || !/[\w'] $/.test(text.slice(at - 2, at)))
      throw new BadText('only a single value can be repeated', at);
    flush(state, sink);
    const size = (Number(times) - 1) * valueSize;
    sink.repeat(BigInt(state.size), BigInt(size), valueSize);
    state.size += size;
    return at + mark.length;
  }

  /** Strings that follow each other are joined, up to a semicolon. */
  function stringStep(state: State, text: string, at: number, sink: Sink): number {
    const character = text[at]!;
    if (character === state.quote) {
      state.quote = '';
    } else if (state.quote) {
      // A backslash at a line's end continues the string.
      if (character !== '\\' || at + 1 < text.length) return stringCharacter(text, at, add);
    } else if (character === '"' || character === "'") {
      const before = text.slice(Math.max(0, at - 40), at);
      const isAnother = state.size + count > 0 && /(?:\.\w+\(|[^+.]=)\s*b?$/.test(before);
      if (state.closed || isAnother) throw new BadText(MORE_DATA, at);
      if (RAW_PREFIX.test(before))
        throw new BadText('a raw string has no escapes; take away its r if they are meant', at);
      state.quote = character;
    } else if (character === ';' || character === ',') {
      state.closed ||= !isGdb;
    } else {
      const afterMark = passMark(state, text, at, sink);
      return afterMark > at ? afterMark : passCode(text, at, !state.closed);
    }
    return at + 1;
  }

  return {
    start: {
      comment: 'none',
      size: 0,
      depth: 0,
      quote: '',
      closed: false,
      hasCommas: false,
      needsComma: false,
    },
    breaks: kind === 'string' ? '\\' : ', ',
    line,
    end({ depth, quote, size }, sink) {
      if (depth > 0 || quote)
        sink.warn(
          'open',
          `The ${quote ? 'string' : 'array'} is not closed, so the text may be truncated.`,
        );
      if (kind === 'string' && isGdb)
        sink.warn(
          'gdb',
          'gdb leaves out a last byte that is 0. Use print/x to be sure of the end.',
        );
      const declared = (opening.declared ?? NaN) * valueSize;
      if (kind === 'list' && declared >= 0 && declared !== size) {
        sink.warn(
          'declared',
          `The array is declared with ${formatCount(declared)} bytes, but lists ${formatCount(size)}.`,
        );
      }
    },
  };
}

/** Undefined for digits that the radix does not have. With none given, a leading 0 means octal. */
function valueOf(digits: string, radix: number | undefined): bigint | undefined {
  const plain = digits.replaceAll('_', '');
  if (radix === 16 || /^\$|h$/i.test(plain)) return BigInt(`0x${plain.replace(/[$h]/i, '')}`);
  if (/^0[xbo]/i.test(plain)) return plain.length > 2 ? BigInt(plain) : undefined;
  if (radix === 2) return /^[01]+$/.test(plain) ? BigInt(`0b${plain}`) : undefined;
  if (radix === 10 || (radix !== 8 && !/^0\d/.test(plain))) return BigInt(plain);
  return /^[0-7]+$/.test(plain) ? BigInt(`0o${plain}`) : undefined;
}

/** Passes code that holds no data, such as `int data_len = 5;`. */
function passCode(text: string, at: number, followsLiteral: boolean): number {
  CODE.lastIndex = OPERATION.lastIndex = at;
  if (!(followsLiteral && OPERATION.test(text)) && CODE.test(text)) return CODE.lastIndex;
  throw new BadText(MORE_DATA, at);
}

/** The quick way through a run of `0xNN,`, which is nearly all of any large array. */
function plainItems(text: string, at: number, add: Add): number {
  while (at + 4 < text.length && text[at] === '0' && text[at + 1] === 'x' && text[at + 4] === ',') {
    const byte = (digitAt(text, at + 2) << 4) | digitAt(text, at + 3);
    if (byte < 0) break;
    add(byte);
    at += at + 5 < text.length && text[at + 5] === ' ' ? 6 : 5;
  }
  return at;
}

/** Reads one character of a string, or one escape, and returns where the next starts. */
export function stringCharacter(text: string, at: number, add: Add): number {
  if (text[at] !== '\\') {
    const code = text.charCodeAt(at);
    if (!(code < 0x80))
      throw new BadText('a character outside ASCII could be several bytes; write it with \\x', at);
    add(code);
    return at + 1;
  }
  ESCAPE.lastIndex = at;
  const [escape, hex, octal, named = ''] = ESCAPE.exec(text) ?? [];
  const value = hex
    ? parseInt(hex, 16)
    : octal
      ? parseInt(octal, 8)
      : (NAMED_ESCAPES[named] ?? named.charCodeAt(0));
  if (!escape || value > 255 || /[A-Z]/.test(named))
    throw new BadText(`${quoted(text.slice(at, at + 4))} is not the escape of a byte`, at);
  add(value);
  return at + escape.length;
}
