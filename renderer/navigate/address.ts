import { MemspanError } from '../../core/errors.ts';
import { rangeEnd, type Range } from '../../core/memory/range.ts';
import { formatAddress, leadingZeroWarning, parseNumber } from '../../core/numbers.ts';

/** Digits as the address column has them: with a to f among them, or eight or more after a zero. */
const isBareHex = (term: string): boolean => /^(?=.*[a-f]|0\d{7})[\da-f]+$/i.test(term.trim());

function parseTerm(text: string): bigint {
  return parseNumber(isBareHex(text) ? `0x${text.trim()}` : text);
}

/** For the first term that is read as decimal though it looks hexadecimal. */
export function addressWarning(text: string): string | undefined {
  const terms = text.split(/[+-]/).filter((term) => !isBareHex(term));
  return terms.map(leadingZeroWarning).find(Boolean);
}

/**
 * Reads `0x1000`, `+16` or `-4K` (from the cursor), `end-4`, `start+1M`, and sums of such terms.
 * `end` is one past the last byte.
 */
export function parseAddress(text: string, extent: Range, cursor: bigint): bigint {
  const named = new Map([
    ['start', extent.address],
    ['end', rangeEnd(extent)],
  ]);
  const [first = '', ...rest] = text.trim().split(/(?=[+-])/);
  const valueOf = (term: string): bigint => named.get(term.trim().toLowerCase()) ?? parseTerm(term);
  const isRelative = /^[+-]/.test(first);
  return (isRelative ? [first, ...rest] : rest).reduce(
    (sum, term) => sum + (term.startsWith('-') ? -1n : 1n) * valueOf(term.slice(1)),
    isRelative ? cursor : valueOf(first),
  );
}

/** As `parseAddress`, for a byte of the source. A bare `end` is its last byte. */
export function parseTarget(text: string, extent: Range, cursor: bigint): bigint {
  const last = rangeEnd(extent) - 1n;
  const address = /^\s*end\s*$/i.test(text) ? last : parseAddress(text, extent, cursor);
  if (address >= extent.address && address <= last) return address;
  throw new MemspanError(
    'out-of-range',
    address > last
      ? `${formatAddress(address)} is past the last byte, which is at ${formatAddress(last)}.`
      : `That is before the first byte, which is at ${formatAddress(extent.address)}.`,
  );
}
