import { MemspanError } from '../errors.ts';
import { formatSize } from '../units.ts';
import { encodeValue, splitValue } from '../values/scalars.ts';
import { MATCH_LIMIT, type SearchQuery } from './query.ts';

/** Bytes of which only the bits in `mask` count. The other bits are 0. */
export interface Pattern {
  readonly bytes: Uint8Array;
  readonly mask: Uint8Array;
  /** A further test that a mask cannot express. It runs only where the masked bytes match. */
  readonly confirm?: (data: Uint8Array, at: number) => boolean;
}

type TextKind = 'text' | 'utf16' | 'utf16be';

/** The pattern of any query but an expression. */
export function compilePattern({ kind, text, ignoreCase }: SearchQuery): Pattern {
  let pattern: Pattern;
  if (kind === 'hex') pattern = parseHexPattern(text);
  else if (kind === 'value') pattern = valuePattern(text);
  else if (ignoreCase) pattern = caselessPattern(text, kind as TextKind);
  else pattern = exact(encodeText(text, kind as TextKind));
  if (pattern.bytes.length > MATCH_LIMIT) {
    throw new MemspanError('too-large', `A pattern can have at most ${formatSize(MATCH_LIMIT)}.`);
  }
  if (pattern.mask.every((bits) => bits === 0)) {
    const problem = pattern.mask.length > 0 ? 'has only wildcards' : 'is empty';
    throw new MemspanError('invalid-argument', `The pattern ${problem}.`);
  }
  return pattern;
}

function exact(bytes: Uint8Array): Pattern {
  return { bytes, mask: new Uint8Array(bytes.length).fill(0xff) };
}

/** A float is found by its value: `nan` is every NaN, and a zero without a sign is both zeros. */
function valuePattern(text: string): Pattern {
  const { type, bigEndian, value } = splitValue(text);
  const pattern = exact(encodeValue(text));
  if (!type.startsWith('f')) return pattern;
  const encode = (other: string): Uint8Array =>
    encodeValue(`${type}${bigEndian ? 'be' : 'le'}:${other}`);
  if (value.endsWith('nan')) {
    // A NaN has the exponent of infinity, and any fraction but zero.
    const exponent = encode('inf');
    const fraction = encode('-inf').map((byte) => ~byte);
    const confirm = (data: Uint8Array, at: number): boolean =>
      fraction.some((bits, index) => (data[at + index]! & bits) !== 0);
    return { bytes: exponent, mask: exponent, confirm };
  }
  const isEitherZero = !/^[+-]/.test(value) && pattern.bytes.every((byte) => byte === 0);
  return isEitherZero ? { ...pattern, mask: encode('-0').map((byte) => ~byte) } : pattern;
}

/** Reads `DE ?? EF`, `de??ef`, `D? AD`, `DE ? EF`, `0xDE, 0xAD` or `\xde\xad`. */
export function parseHexPattern(text: string): Pattern {
  const bytes: number[] = [];
  const mask: number[] = [];
  const blanked = text.replace(/\b0x(?=[\da-f?])|\\x/gi, '  ');
  for (const { 0: word, index } of blanked.matchAll(/[^\s,:-]+/gu)) {
    const stray = /[^\da-f?]/iu.exec(word);
    if (stray) {
      throw new MemspanError(
        'invalid-argument',
        `"${stray[0]}" at position ${index + stray.index + 1} is not a hex digit.`,
      );
    }
    const digits = word === '?' ? '??' : word;
    if (digits.length % 2 === 1) {
      throw new MemspanError(
        'invalid-argument',
        `"${word}" at position ${index + 1} has an odd number of digits: a byte takes two.`,
      );
    }
    for (const pair of digits.match(/../g)!) {
      bytes.push(parseInt(pair.replaceAll('?', '0'), 16));
      mask.push((pair[0] === '?' ? 0 : 0xf0) | (pair[1] === '?' ? 0 : 0x0f));
    }
  }
  return { bytes: Uint8Array.from(bytes), mask: Uint8Array.from(mask) };
}

export function encodeText(text: string, kind: TextKind): Uint8Array {
  if (kind === 'text') return new TextEncoder().encode(text);
  const view = new DataView(new ArrayBuffer(text.length * 2));
  for (let index = 0; index < text.length; index++) {
    view.setUint16(index * 2, text.charCodeAt(index), kind === 'utf16');
  }
  return new Uint8Array(view.buffer);
}

/** A letter in each of its cases that is one character. */
export function casesOf(letter: string): string[] {
  const upper = letter.toUpperCase();
  // Sigma alone has two lower-case forms.
  const cases = [letter, upper, letter.toLowerCase(), ...(upper === 'Σ' ? 'σς' : '')];
  return [...new Set(cases)].filter((form) => form.length === letter.length);
}

/** Takes each letter in those of its cases that have as many bytes. */
function caselessPattern(text: string, kind: TextKind): Pattern {
  const { bytes, mask } = exact(encodeText(text, kind));
  const letters: { offset: number; forms: Uint8Array[] }[] = [];
  let offset = 0;
  for (const letter of text) {
    const own = encodeText(letter, kind);
    const forms = casesOf(letter)
      .map((form) => encodeText(form, kind))
      .filter((form) => form.length === own.length);
    for (const form of forms) {
      form.forEach((byte, index) => (mask[offset + index]! &= ~(byte ^ own[index]!)));
    }
    if (forms.length > 1 && letter > '\x7f') letters.push({ offset, forms });
    offset += own.length;
  }
  // The mask of a letter outside ASCII lets other characters through as well.
  const confirm = (data: Uint8Array, at: number): boolean =>
    letters.every(({ offset: start, forms }) =>
      forms.some((form) => form.every((byte, index) => data[at + start + index] === byte)),
    );
  return { bytes: bytes.map((byte, index) => byte & mask[index]!), mask, confirm };
}

export function matchesAt(
  { bytes, mask, confirm }: Pattern,
  data: Uint8Array,
  at: number,
): boolean {
  for (let index = 0; index < bytes.length; index++) {
    if ((data[at + index]! & mask[index]!) !== bytes[index]) return false;
  }
  return confirm?.(data, at) ?? true;
}
