import { MemspanError } from '../errors.ts';
import { casesOf } from './pattern.ts';
import { MATCH_LIMIT, type SearchQuery } from './query.ts';
import { CARRY_ROOM, type Report, type Scanner } from './runs.ts';

/** Looking inside a longer match for others that overlap it would take quadratic time. */
const OVERLAP_LIMIT = 256;

/** An escape, a class, or a character outside ASCII. */
const TOKEN = /\\[\s -~]|\[(?:\\.|[^\]\\])*\]|\\?[^\p{ASCII}]/gsu;

/** Syntax of other regex dialects, which JavaScript would silently take as plain letters. */
const FOREIGN = /^\\(?:[^\dbBcdDfknrsStvwWx\W]|u)|^\[.*\[:\w+:\]/s;

/**
 * JavaScript would fold the case of bytes from `FIRST_MOVED` up as Latin-1 letters, which they are
 * not. Where that could show, they are moved to private-use characters, which have no case, in the
 * expression and in the data alike. Their order stays, so a range in a class keeps its meaning.
 */
const FIRST_MOVED = 0xb0;
const PRIVATE_USE = 0xe000;
const ESCAPE = /\\(?:(?:x|u00)([\da-fA-F]{2})|([23][0-7]{2})|([1-9k])|.)/gs;

/** An expression over bytes, each of which it sees as one character. */
export interface Expression {
  readonly regexp: RegExp;
  /** Whether the high bytes must be moved. If not, a byte is the character of the same number. */
  readonly moved: boolean;
}

export function compileExpression({ text, ignoreCase }: SearchQuery): Expression {
  const refuse = (problem: string): never => {
    throw new MemspanError('invalid-argument', `The expression is not valid: ${problem}.`);
  };
  const caseless = ignoreCase || text.startsWith('(?i)');
  const source = text.replace(/^\(\?i\)/, '').replace(TOKEN, (token) => {
    if (FOREIGN.test(token)) refuse(`${token} has no meaning here; write bytes as \\x00`);
    if (/^\p{ASCII}+$/u.test(token)) return token;
    if (token.startsWith('[')) refuse('a class holds single bytes, so write (é|è) for [éè]');
    const letter = token.replace('\\', '');
    const forms = caseless ? casesOf(letter) : [letter];
    return `(?:${forms.map(escapeUtf8).join('|')})`;
  });
  if (source === '') refuse('it is empty');
  let moved = false;
  function move(escape: string, hex?: string, octal?: string, backReference?: string): string {
    const byte = hex ? parseInt(hex, 16) : parseInt(octal ?? '0', 8);
    moved ||= byte >= FIRST_MOVED || backReference !== undefined;
    return byte >= FIRST_MOVED ? `\\u${(PRIVATE_USE + byte).toString(16)}` : escape;
  }
  try {
    const regexp = caseless
      ? new RegExp(source.replace(ESCAPE, move), 'gsi')
      : new RegExp(source, 'gs');
    return { regexp, moved };
  } catch (error) {
    return refuse((error as Error).message.split(': ').at(-1)!.toLowerCase());
  }
}

function escapeUtf8(text: string): string {
  return Array.from(new TextEncoder().encode(text), (byte) => `\\x${byte.toString(16)}`).join('');
}

function moveHighBytes(bytes: Uint8Array): Uint16Array {
  const units = new Uint16Array(bytes.length);
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at]!;
    // Without a branch, which random data would mispredict.
    units[at] = byte + (((FIRST_MOVED - 1 - byte) >> 31) & PRIVATE_USE);
  }
  return units;
}

/**
 * Finds the match at each position, but for those that are empty or lie wholly inside an earlier
 * one. `decode` gives each element as the character of the same number.
 */
export function expressionScanner(
  { regexp, moved }: Expression,
  decode: (units: Uint8Array | Uint16Array) => string,
  report: Report,
): Scanner {
  let next = 0;
  let reached = 0;
  return {
    // What is carried beyond the longest match is there for look-behind, `\b` and `^`.
    carry: CARRY_ROOM,
    scan(window, position, last) {
      const text = decode(moved ? moveHighBytes(window) : window);
      const settled = position + window.length - (last ? 0 : MATCH_LIMIT);
      while (next < settled) {
        regexp.lastIndex = next - position;
        const match = regexp.exec(text);
        const start = match ? position + match.index : settled;
        if (start >= settled) break;
        const size = match![0].length;
        next = start + (size > OVERLAP_LIMIT ? size : 1);
        if (size === 0 || start + size <= reached) continue;
        reached = start + size;
        if (!report(start, size)) break;
      }
      next = last ? (reached = 0) : Math.max(next, settled);
    },
  };
}
