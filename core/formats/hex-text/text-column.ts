// The text column is never data. It is evidence of where the cells end, and of their byte order.
import type { ByteOrder } from '../../memory/cursor.ts';
import type { Cells } from './cells.ts';

const [SPACE, DOT, ZERO, QUESTION_MARK, UNDERSCORE] = [0x20, 0x2e, 0x30, 0x3f, 0x5f];
/** What may stand before the text, and after it. */
const FRAMES: Record<string, string> = {
  '|': '|',
  '│': '│',
  '>': '<',
  '<': '>',
  '[': ']',
  '(': ')',
  '"': '"',
  "'": "'",
  '*': '*',
  ';': '',
  '#': '',
  ':': '',
  '-': '',
};

/**
 * `exact` is a dot or a symbol for each byte that cannot be printed. `loose` allows what only some
 * tools write, which is too weak a sign to tell text from cells.
 */
export type Agreement = 'exact' | 'loose' | undefined;

/**
 * The ways of showing bytes that cannot be printed, besides `exact`:
 * - `symbols`: also `?`, `_` and `0`, with bars between groups, as hexyl and i2cdump write.
 * - `space-as-dot`: a space counts as one of them, as in tcpdump.
 * - `blanks`: they may leave no mark, as in PowerShell.
 */
type Style = 'exact' | 'symbols' | 'space-as-dot' | 'blanks';
const LOOSE_STYLES: readonly Style[] = ['symbols', 'space-as-dot', 'blanks'];

export function startsFrame(line: string, at: number): boolean {
  return Object.hasOwn(FRAMES, line[at]!);
}

/**
 * Whether the rest of a trimmed line shows the cells. Spaces do not count, since
 * editors and web pages trim and squeeze them.
 */
export function showsBytes(line: string, at: number, cells: Cells, order: ByteOrder): Agreement {
  const { count } = cells;
  const bytes = cells.bytes(order);
  const shown = (start: number, end: number, style: Style): number =>
    countShown(line, start, end, bytes, count, style);
  if (shown(at, line.length, 'exact') === count) return 'exact';

  const spans: [number, number][] = [[at, line.length]];
  // strace closes a frame that it opens before the address.
  if (line.endsWith(' |')) spans.push([at, line.length - 1]);
  if (startsFrame(line, at)) {
    const close = FRAMES[line[at]!]!;
    if (close !== '' && at + 1 < line.length && line.endsWith(close)) {
      const inside = shown(at + 1, line.length - 1, 'exact');
      // od pads its last word with zeros, but not its text.
      const isPadded = close === '<' && inside > 0 && bytes.subarray(inside, count).every(isZero);
      if (inside === count || isPadded) return 'exact';
      spans.push([at + 1, line.length - 1]);
    }
    if (shown(at + 1, line.length, 'exact') === count) return 'exact';
    spans.push([at + 1, line.length]);
  }
  // Blanks in a row of words could hide a word that is really the address.
  const styles = cells.cellSize === 1 ? LOOSE_STYLES : LOOSE_STYLES.slice(0, -1);
  if (spans.some(([start, end]) => styles.some((style) => shown(start, end, style) === count)))
    return 'loose';
  // PowerShell cuts a row that is wider than its window.
  const isCut = line.endsWith('…') && count >= 16;
  return isCut && shown(at, line.length - 1, 'blanks') > 0 ? 'loose' : undefined;
}

/** Whether the rest of a line is the start of the text of `bytes`, cut short. */
export function showsStart(line: string, at: number, bytes: Uint8Array, count: number): boolean {
  const start = line[at] === '|' ? at + 1 : at;
  return countShown(line, start, line.length, bytes, count, 'exact') > 0;
}

/** Whether a line ends with the text of `bytes`, as a row does that was selected from its middle. */
export function showsEnd(line: string, at: number, bytes: Uint8Array, count: number): boolean {
  const end = line[at] === '|' && line.endsWith('|') ? line.length - 1 : line.length;
  const start = end - count;
  return start >= at && countShown(line, start, end, bytes, count, 'exact') === count;
}

const isZero = (byte: number): boolean => byte === 0;

/** How many of the bytes the text stands for, or -1 if it is not theirs. */
function countShown(
  line: string,
  at: number,
  end: number,
  bytes: Uint8Array,
  count: number,
  style: Style,
): number {
  const isLoose = style !== 'exact';
  const start = at;
  let index = 0;
  // The usual case first: each byte as itself or as a dot.
  for (; style !== 'blanks' && at < end && index < count; at++, index++) {
    const byte = bytes[index]!;
    if (line.charCodeAt(at) !== (byte >= SPACE && byte < 0x7f ? byte : DOT)) break;
  }
  for (; ; index++) {
    let glyph = 0;
    for (; at < end; at++) {
      glyph = line.charCodeAt(at);
      const isBar = glyph === 0x2502 || glyph === 0x250a || (glyph === 0x7c && index === 8);
      const isSkipped =
        glyph === SPACE ||
        (isLoose && isBar && bytes[index] !== glyph) ||
        (style === 'blanks' && !isPrintable(glyph));
      if (!isSkipped) break;
    }
    if (style === 'blanks') while (index < count && !isPrintable(bytes[index]!)) index++;
    else if (style !== 'space-as-dot') while (index < count && bytes[index] === SPACE) index++;
    if (at === end) return index;
    if (index === count) return -1;
    at++;
    const byte = bytes[index]!;
    if (isPrintable(byte)) {
      // Java has a dot for the characters after z too.
      if (glyph !== byte && !(isLoose && glyph === DOT && byte > 0x7a)) return -1;
    } else if (glyph !== DOT && isPrintable(glyph)) {
      const isSymbol = glyph === QUESTION_MARK || glyph === UNDERSCORE;
      const isNull =
        glyph === ZERO && byte === 0 && isLoose && /[^\s\da-f]/i.test(line.slice(start));
      if (!(isLoose && isSymbol) && !isNull) return -1;
    }
  }
}

function isPrintable(code: number): boolean {
  return code > SPACE && code < 0x7f;
}
