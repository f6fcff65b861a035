// `\x01\x02` or `%01%02` with no quotes around it. What stands between the escapes is a separator
// only if it stands between all of them; otherwise it is part of the string.
import { BadText, digitAt, quoted, type Grammar, type Sink } from '../text/grammar.ts';
import { stringCharacter } from './literals.ts';
import { isNoise, plainLine, SYSTEM_CALL } from './noise.ts';

export interface Escapes {
  readonly mark: '\\' | '%';
  /** What stands between every two escapes, if it is the same throughout. */
  readonly separator: string;
  /** Nothing but habit says that the separator is not a byte of the string. */
  readonly isSeparatorSure: boolean;
}

const ESCAPES = { '\\': /\\x[\da-f]{1,2}|\\[0-3][0-7]{2}/gi, '%': /%[\da-f]{2}/gi };
/** PostgreSQL's form, with one mark for all the digits, and an assembler's binary numbers. */
const ONE_MARK = /^\s*(?:\\x(?:[\da-f]{2}){4,}|(?:%[01]{8}[\s,]*)+)\s*$/i;
const COMMENT = /\s+(?:#|\/\/) [^\\%]*$/;

/** Undefined if the first line that could be data has no escape. */
export function findEscapes(head: readonly string[]): Escapes | undefined {
  for (const mark of ['\\', '%'] as const) {
    const lines = head.filter((line) => !isSkipped(line, mark));
    const first = lines[0] ?? '';
    if (first.search(ESCAPES[mark]) < 0 || ONE_MARK.test(first)) continue;
    const pieces = lines.map((line) => line.replace(COMMENT, '').trim().split(ESCAPES[mark]));
    const between = pieces.flatMap((parts) => parts.slice(1, -1));
    const [separator = ''] = between;
    const isEven =
      /^(?:\s+|[,:;-] ?)$/.test(separator) &&
      between.every((piece) => piece === separator) &&
      pieces.every((parts) => parts[0] === '');
    const isSeparatorSure = between.length > 1 && /^[\s,]+$/.test(separator);
    return { mark, separator: isEven ? separator : '', isSeparatorSure };
  }
  return undefined;
}

/** A line that starts with `#` or `;` may be part of the string. */
function isSkipped(line: string, mark: Escapes['mark']): boolean {
  const isCommand = /^\s*\S+ +[a-z]/i.test(line);
  return isNoise(line) && (line.search(ESCAPES[mark]) < 0 || isCommand);
}

export function escapesGrammar({ mark, separator, isSeparatorSure }: Escapes): Grammar<{
  size: number;
}> {
  let bytes = new Uint8Array(0);

  function line(state: { size: number }, raw: string, sink: Sink, continues: boolean): void {
    const whole = plainLine(raw);
    if (whole.search(SYSTEM_CALL) === 0) {
      throw new BadText(
        'this is a system call from strace; paste only its string, with the quotes',
        0,
      );
    }
    if (!continues && isSkipped(whole, mark)) {
      if (state.size > 0 && /^\s*[^\s`]/.test(whole)) warnOfComment(sink);
      return;
    }
    const comment = whole.includes(' ') ? whole.search(COMMENT) : -1;
    if (comment >= 0) warnOfComment(sink);
    const text = (comment < 0 ? whole : whole.slice(0, comment)).trimEnd();
    if (bytes.length < text.length) bytes = new Uint8Array(text.length);
    let count = 0;
    const add = (byte: number): void => void (bytes[count++] = byte);
    for (let at = continues ? 0 : text.search(/\S|$/); at < text.length;) {
      if (text[at] === mark) at = escape(text, at, add);
      else if (separator !== '') at = passSeparator(text, at, sink);
      else at = character(text, at, add, sink);
    }
    sink.data(BigInt(state.size), bytes, 0, count);
    state.size += count;
  }

  function escape(text: string, at: number, add: (byte: number) => void): number {
    const digits = mark === '%' ? at + 1 : text[at + 1] === 'x' ? at + 2 : text.length;
    const byte = (digitAt(text, digits) << 4) | digitAt(text, digits + 1);
    if (byte >= 0) {
      add(byte);
      return digits + 2;
    }
    if (mark === '%')
      throw new BadText(`${quoted(text.slice(at, at + 3))} is not the escape of a byte`, at);
    // A backslash at a line's end continues the string.
    return at + 1 === text.length ? at + 1 : stringCharacter(text, at, add);
  }

  function passSeparator(text: string, at: number, sink: Sink): number {
    if (!text.startsWith(separator, at) && text.slice(at) !== separator.trim()) {
      throw new BadText(
        `${quoted(text[at]!)} is not the separator that the other escapes have; if it is a byte, put the text in quotes`,
        at,
      );
    }
    if (!isSeparatorSure) {
      sink.warn(
        'separator',
        `The ${quoted(separator)} between the escapes is left out as a separator. If it is a byte, write it as an escape too.`,
      );
    }
    return at + separator.length;
  }

  function character(text: string, at: number, add: (byte: number) => void, sink: Sink): number {
    sink.warn(
      'character',
      `Characters between the escapes are read as bytes, first ${quoted(text[at]!)} on line ${sink.line}. If they are not data, take them away.`,
    );
    if (text[at] !== '\\') return stringCharacter(text, at, add);
    add(0x5c);
    return at + 1;
  }

  return { start: { size: 0 }, breaks: mark, line, end() {} };
}

function warnOfComment(sink: Sink): void {
  sink.warn(
    'comment',
    `Text on line ${sink.line} is left out as a comment. If it is data, put the whole string in quotes.`,
  );
}
