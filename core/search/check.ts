// What is said about a query before the search: why it cannot run, or may not find what was meant.
import { leadingZeroWarning } from '../numbers.ts';
import { encodeValue, splitValue, type ScalarType } from '../values/scalars.ts';
import { compileExpression } from './expression.ts';
import { compilePattern } from './pattern.ts';
import type { Query, SearchQuery } from './query.ts';

/** Fails, with the reason, for a query that cannot be searched for. */
export function checkQuery(query: Query): void {
  if (query.kind === 'regex') compileExpression(query);
  else if (query.kind !== 'strings') compilePattern(query);
}

/** A number that was given as a hex pattern. Memory seldom holds its bytes in the order written. */
export interface LikelyNumber {
  readonly type: ScalarType;
  /** As `--value` takes it. */
  readonly value: string;
  /**
   * It is spelled like a number (`0x`, `h`, odd digits), so warn even if the search finds
   * something.
   */
  readonly marked: boolean;
}

/** Takes `0x7ffff7fea868`, `1000h`, ``00007ff6`1c001000``, and bare digits as long as an address. */
export function likelyNumber({ kind, text }: SearchQuery): LikelyNumber | undefined {
  const typed = text.trim().toLowerCase();
  const digits = /^(?:0x)?([\da-f]{3,16})h?$/.exec(typed.replace(/[_`]/g, ''))?.[1];
  if (kind !== 'hex' || !digits) return undefined;
  const marked = digits !== typed || digits.length % 2 === 1;
  const bytes = digits.match(/..?/g)!;
  const readsBothWays = digits.length % 2 === 0 && bytes.toReversed().join('') === digits;
  if (readsBothWays || (!marked && digits.length < 8)) return undefined;
  const type = digits.length > 8 ? 'u64' : digits.length > 4 ? 'u32' : 'u16';
  return { type, value: `0x${digits.replace(/^0+(?=.)/, '')}`, marked };
}

export const BYTE_ORDER_NOTE = 'Hex finds bytes in the order written, and not a number.';

/** Warns if the number of a value search may not be read as the user meant it. */
export function valueWarning({ kind, text }: SearchQuery): string | undefined {
  if (kind !== 'value') return undefined;
  const { type, value } = splitValue(text);
  if (!type.startsWith('f')) return leadingZeroWarning(value);
  const isZero = encodeValue(`${type}:${value.replace(/^-/, '')}`).every((byte) => byte === 0);
  return isZero && /^[^e]*[1-9]/.test(value)
    ? `${value} is too small for ${type}, and counts as 0.`
    : undefined;
}
