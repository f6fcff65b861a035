import { MemspanError } from './errors.ts';

/** One past the highest address. */
export const ADDRESS_LIMIT = 1n << 64n;

const UNIT_LETTERS = 'kmgtpe';

/**
 * Reads an address or a size: `4096`, `0x1000`, `1000h`, `0x7ff6_1000`, ``00007ff6`1c001000``,
 * `4K` or `4KiB` (1024), `4kB` (1000), `1.5G`, in either letter case. At most 2^64.
 */
export function parseNumber(text: string): bigint {
  const value = readNumber(text.trim().toLowerCase());
  if (value === undefined) {
    const hex = /^0*([\da-f]{1,16}):?$/i.exec(text.trim())?.[1]?.toLowerCase();
    const advice = hex ? ` For hexadecimal, write 0x${hex}.` : '';
    throw new MemspanError(
      'invalid-argument',
      `"${text}" is not a whole number. Write it like 4096, 0x1000, 1000h, 4K or 4kB.${advice}`,
    );
  }
  if (value > ADDRESS_LIMIT) {
    throw new MemspanError('invalid-argument', `"${text}" is larger than 2^64.`);
  }
  return value;
}

/**
 * For a number such as `00001000`, which is read as decimal but was most likely copied from the
 * address column of a hex dump. Undefined for any other text, and where both readings agree.
 */
export function leadingZeroWarning(text: string): string | undefined {
  const [, sign, digits] = /^([+-]?)0+([1-9]\d{1,19})$/.exec(text.trim().replaceAll('_', '')) ?? [];
  if (!digits) return undefined;
  return `${text.trim()} is read as decimal ${sign}${digits}. For hexadecimal, write ${sign}0x${digits}.`;
}

function readNumber(text: string): bigint | undefined {
  const digits = text.replace(/(?<=[\da-f])_(?=[\da-f])/g, '');
  const debuggerStyle = /^(?:0x)?([\da-f]{1,8})`([\da-f]{8})$/.exec(digits);
  if (debuggerStyle) return BigInt(`0x${debuggerStyle[1]}${debuggerStyle[2]}`);
  if (/^0x[\da-f]+$/.test(digits)) return BigInt(digits);
  if (/^[\da-f]+h$/.test(digits)) return BigInt(`0x${digits.slice(0, -1)}`);

  const decimal = /^(\d+)(?:\.(\d+))?(?: ?([kmgtpe])(i?b)?)?$/.exec(digits);
  if (!decimal) return undefined;
  const [, whole = '', fraction = '', letter, suffix] = decimal;
  // `1e` and `1eb` are far more likely hex without its prefix than exabytes.
  if (letter === 'e' && suffix !== 'ib') return undefined;
  const power = letter ? BigInt(UNIT_LETTERS.indexOf(letter) + 1) : 0n;
  const scaled = BigInt(whole + fraction) * (suffix === 'b' ? 1000n : 1024n) ** power;
  const divisor = 10n ** BigInt(fraction.length);
  if (fraction && !letter) return undefined;
  return scaled % divisor === 0n ? scaled / divisor : undefined;
}

/** Lower-case `0x…`, the form of every address in JSON and in messages. */
export function formatAddress(address: bigint): string {
  return `0x${address.toString(16)}`;
}

/** Converts a count or an offset for calls that take a `number`, refusing what it cannot hold. */
export function toSafeNumber(value: bigint | number, what: string): number {
  const converted = Number(value);
  if (!Number.isSafeInteger(converted) || converted < 0) {
    throw new MemspanError(
      'invalid-argument',
      `${what} must be a whole number from 0 to 2^53 - 1, not ${value}.`,
    );
  }
  return converted;
}

export function minBigInt(a: bigint, b: bigint): bigint {
  return a < b ? a : b;
}

export function maxBigInt(a: bigint, b: bigint): bigint {
  return a > b ? a : b;
}
