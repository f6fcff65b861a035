import { MemspanError } from '../errors.ts';

export const SCALAR_TYPES = [
  'u8',
  'i8',
  'u16',
  'i16',
  'u32',
  'i32',
  'u64',
  'i64',
  'f16',
  'f32',
  'f64',
] as const;

export type ScalarType = (typeof SCALAR_TYPES)[number];

export function scalarSize(type: ScalarType): number {
  return Number(type.slice(1)) / 8;
}

/** All of `bytes` as one unsigned integer. */
export function unsignedOf(bytes: Uint8Array, littleEndian: boolean): bigint {
  const append = (value: bigint, byte: number): bigint => (value << 8n) | BigInt(byte);
  return littleEndian ? bytes.reduceRight(append, 0n) : bytes.reduce(append, 0n);
}

/** The value at the start of `bytes`, which must hold all of it. */
export function formatScalar(type: ScalarType, bytes: Uint8Array, littleEndian: boolean): string {
  const size = scalarSize(type);
  const view = new DataView(bytes.buffer, bytes.byteOffset, size);
  switch (type) {
    case 'f16':
      return formatFloat(fromHalf(view.getUint16(0, littleEndian)), nearestHalf);
    case 'f32':
      return formatFloat(view.getFloat32(0, littleEndian), Math.fround);
    case 'f64':
      return formatFloat(view.getFloat64(0, littleEndian));
    default: {
      const value = unsignedOf(bytes.subarray(0, size), littleEndian);
      return String(type.startsWith('i') ? BigInt.asIntN(size * 8, value) : value);
    }
  }
}

const nearestHalf = (value: number): number => fromHalf(toHalf(value));

/** The fewest digits that `nearest` turns back into `value`. */
export function formatFloat(value: number, nearest?: (value: number) => number): string {
  if (Object.is(value, -0)) return '-0';
  if (!Number.isFinite(value)) return String(value);
  let shortest = value;
  for (let digits = 1; nearest && digits <= 9; digits++) {
    shortest = Number(value.toPrecision(digits));
    if (nearest(shortest) === value) break;
  }
  const magnitude = Math.abs(shortest);
  const plain = magnitude === 0 || (magnitude >= 1e-3 && magnitude < 1e10);
  return plain ? String(shortest) : shortest.toExponential();
}

/** The parts of `TYPE:VALUE`, in lower case. */
export function splitValue(text: string): { type: ScalarType; bigEndian: boolean; value: string } {
  const [, name, order, value = ''] =
    /^([uif]\d+)[ _-]?(le|be)?\s*:\s*(.+)$/.exec(text.trim().toLowerCase()) ?? [];
  const type = SCALAR_TYPES.find((candidate) => candidate === name);
  if (!type) {
    throw new MemspanError(
      'invalid-argument',
      `"${text}" is not a value. Write it like u32:7, i16be:-2 or f32:1.5; ` +
        `the types are ${SCALAR_TYPES.join(', ')}.`,
    );
  }
  return { type, bigEndian: order === 'be', value };
}

/** The bytes of `TYPE:VALUE`, such as `u32:7`, `i16be:-0x10` or `f32le:1.5`. */
export function encodeValue(text: string): Uint8Array {
  const { type, bigEndian, value } = splitValue(text);
  const bytes = type.startsWith('f') ? encodeFloat(type, value) : encodeInteger(type, value);
  return bigEndian ? bytes : bytes.reverse();
}

function encodeInteger(type: ScalarType, text: string): Uint8Array {
  const [, sign, digits] = /^([+-]?)(\d+|0x[\da-f]+|0b[01]+)$/.exec(text.replaceAll('_', '')) ?? [];
  if (!digits) {
    throw new MemspanError(
      'invalid-argument',
      `"${text}" is not an integer. Write it like 7, -2 or 0x1f.`,
    );
  }
  const value = sign === '-' ? -BigInt(digits) : BigInt(digits);
  const size = scalarSize(type);
  const count = 1n << BigInt(size * 8);
  const lowest = type.startsWith('i') ? -count / 2n : 0n;
  if (value < lowest || value >= lowest + count) {
    throw new MemspanError(
      'invalid-argument',
      `${text} does not fit in ${type}, which holds ${lowest} to ${lowest + count - 1n}.`,
    );
  }
  const view = new DataView(new ArrayBuffer(8));
  view.setBigInt64(0, value);
  return new Uint8Array(view.buffer).slice(8 - size);
}

function encodeFloat(type: ScalarType, text: string): Uint8Array {
  const infinite = /^[+-]?inf(inity)?$/.test(text);
  if (!infinite && !/^[+-]?(nan|(\d+\.?\d*|\.\d+)(e[+-]?\d+)?)$/.test(text)) {
    throw new MemspanError(
      'invalid-argument',
      `"${text}" is not a number. Write it like 1.5, -2e-3 or inf.`,
    );
  }
  const value = Number(infinite ? text.replace(/inf.*/, 'Infinity') : text);
  const held = type === 'f16' ? nearestHalf(value) : type === 'f32' ? Math.fround(value) : value;
  if (!infinite && Math.abs(held) === Infinity) {
    throw new MemspanError('invalid-argument', `${text} does not fit in ${type}.`);
  }
  const view = new DataView(new ArrayBuffer(scalarSize(type)));
  if (type === 'f16') view.setUint16(0, toHalf(value));
  else if (type === 'f32') view.setFloat32(0, value);
  else view.setFloat64(0, value);
  return new Uint8Array(view.buffer);
}

const LARGEST_EXPONENT = 31;
const SMALLEST_STEP = 2 ** -24;

/** The value of an IEEE 754 16-bit float. */
export function fromHalf(bits: number): number {
  const sign = bits & 0x8000 ? -1 : 1;
  const exponent = (bits >> 10) & LARGEST_EXPONENT;
  const fraction = bits & 0x3ff;
  if (exponent === LARGEST_EXPONENT) return fraction === 0 ? sign * Infinity : NaN;
  if (exponent === 0) return sign * fraction * SMALLEST_STEP;
  return sign * (0x400 + fraction) * 2 ** (exponent - 25);
}

/** The bits of the nearest 16-bit float; a tie goes to the even one. */
export function toHalf(value: number): number {
  if (Number.isNaN(value)) return 0x7e00;
  const sign = value < 0 || Object.is(value, -0) ? 0x8000 : 0;
  let steps = Math.abs(value) / SMALLEST_STEP;
  let exponent = 0;
  for (; steps >= 0x800 && exponent < LARGEST_EXPONENT; exponent++) steps /= 2;
  const rounded = steps % 1 === 0.5 ? 2 * Math.round(steps / 2) : Math.round(steps);
  return sign | Math.min(0x7c00, exponent * 0x400 + rounded);
}
