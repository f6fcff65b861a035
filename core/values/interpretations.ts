import { printable } from '../text.ts';
import { formatScalar, SCALAR_TYPES, scalarSize, unsignedOf } from './scalars.ts';

/** The most bytes that any interpretation looks at. */
export const INTERPRETED_BYTES = 128;

const LEB128_LIMIT = 10;
const FILETIME_TICKS = 10_000_000n;
const SECONDS_FROM_1601_TO_1970 = 11_644_473_600n;
/** 0001-01-01 and 10000-01-01, in Unix time. */
const FIRST_SECOND = -62_135_596_800n;
const END_SECOND = 253_402_300_800n;

export interface Value {
  readonly text: string;
  /** The bytes that it takes. */
  readonly size: number;
}

/** One way to read the bytes at the cursor. */
export interface Interpretation {
  readonly label: string;
  /** Undefined where the bytes are too few, or are no such value. */
  read(bytes: Uint8Array, littleEndian: boolean): Value | undefined;
}

function fixed(
  label: string,
  size: number,
  format: (bytes: Uint8Array, littleEndian: boolean) => string | undefined,
): Interpretation {
  return {
    label,
    read(bytes, littleEndian) {
      const text = bytes.length < size ? undefined : format(bytes.subarray(0, size), littleEndian);
      return text === undefined ? undefined : { text, size };
    },
  };
}

function leb128(label: string, signed: boolean): Interpretation {
  return {
    label,
    read(bytes) {
      const size = bytes.subarray(0, LEB128_LIMIT).findIndex((byte) => byte < 0x80) + 1;
      if (size === 0) return undefined;
      const value = bytes
        .subarray(0, size)
        .reduceRight((sum, byte) => (sum << 7n) | BigInt(byte & 0x7f), 0n);
      return { text: String(signed ? BigInt.asIntN(size * 7, value) : value), size };
    },
  };
}

function formatTime(seconds: bigint, fraction = ''): string | undefined {
  if (seconds < FIRST_SECOND || seconds >= END_SECOND) return undefined;
  const iso = new Date(Number(seconds) * 1000).toISOString();
  return `${iso.slice(0, 10)} ${iso.slice(11, 19)}${fraction} UTC`;
}

function unixTime(bytes: Uint8Array, littleEndian: boolean): string | undefined {
  return formatTime(BigInt.asIntN(bytes.length * 8, unsignedOf(bytes, littleEndian)));
}

function fileTime(bytes: Uint8Array, littleEndian: boolean): string | undefined {
  const ticks = unsignedOf(bytes, littleEndian);
  const fraction = `.${String(ticks % FILETIME_TICKS).padStart(7, '0')}`.replace(/\.?0*$/, '');
  return formatTime(ticks / FILETIME_TICKS - SECONDS_FROM_1601_TO_1970, fraction);
}

/** Byte order applies to the first three groups alone, as in a Windows `GUID`. */
function guid(bytes: Uint8Array, littleEndian: boolean): string {
  const group = (from: number, to: number): string =>
    unsignedOf(bytes.subarray(from, to), littleEndian && to <= 8)
      .toString(16)
      .padStart((to - from) * 2, '0');
  return [group(0, 4), group(4, 6), group(6, 8), group(8, 10), group(10, 16)].join('-');
}

/** The text before the first zero unit, in quotes, and with `…` after them if there is none. */
export function readString(bytes: Uint8Array, unit: 1 | 2, littleEndian: boolean): Value {
  let size = 0;
  while (size + unit <= bytes.length && (bytes[size] || bytes[size + unit - 1])) size += unit;
  const ended = size + unit <= bytes.length;
  const encoding = unit === 1 ? 'utf-8' : littleEndian ? 'utf-16le' : 'utf-16be';
  const text = new TextDecoder(encoding, { ignoreBOM: true }).decode(bytes.subarray(0, size));
  return { text: `"${printable(text)}"${ended ? '' : '…'}`, size: ended ? size + unit : size };
}

function string(label: string, unit: 1 | 2): Interpretation {
  return {
    label,
    read: (bytes, littleEndian) =>
      bytes.length < unit ? undefined : readString(bytes, unit, littleEndian),
  };
}

export const INTERPRETATIONS: readonly Interpretation[] = [
  fixed('bits', 1, ([byte]) => byte!.toString(2).padStart(8, '0')),
  ...SCALAR_TYPES.map((type) =>
    fixed(type, scalarSize(type), (bytes, littleEndian) => formatScalar(type, bytes, littleEndian)),
  ),
  leb128('ULEB128', false),
  leb128('SLEB128', true),
  fixed('time32', 4, unixTime),
  fixed('time64', 8, unixTime),
  fixed('FILETIME', 8, fileTime),
  fixed('GUID', 16, guid),
  string('UTF-8', 1),
  string('UTF-16', 2),
];
