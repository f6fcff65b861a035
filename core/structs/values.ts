import { formatAddress } from '../numbers.ts';
import { readString } from '../values/interpretations.ts';
import { formatScalar, unsignedOf, type ScalarType } from '../values/scalars.ts';
import type { ArrayType, Field, Scalar } from './types.ts';

/** The most bytes of a field that its value is made from. */
export const VALUE_BYTES = 64;
const ELEMENTS_SHOWN = 8;

/** The bytes that a field touches. */
export function fieldSize({ type, bits }: Field): number {
  return bits ? Math.ceil((bits.skip + bits.width) / 8) : type.size;
}

/** A record's fields, with those of its anonymous members among them, or some of an array's. */
export function childrenOf({ type, offset }: Field, elements: number): Field[] {
  if (type.kind === 'scalar') return [];
  if (type.kind === 'array') {
    return Array.from({ length: Math.min(type.length, elements) }, (_, index) => ({
      name: `[${index}]`,
      type: type.element,
      offset: offset + index * type.element.size,
    }));
  }
  return type.fields
    .map((field) => ({ ...field, offset: offset + field.offset }))
    .flatMap((field) => (field.name === '' ? childrenOf(field, elements) : [field]));
}

/** `bytes` are the field's own, up to `VALUE_BYTES` of them. A record has no value of its own. */
export function formatField(field: Field, bytes: Uint8Array, littleEndian: boolean): string {
  const { type, bits } = field;
  if (type.kind === 'record') return '';
  if (type.kind === 'array') return formatArray(type, bytes, littleEndian);
  if (type.meaning === 'float') {
    return formatScalar(`f${type.size * 8}` as ScalarType, bytes, littleEndian);
  }
  const whole = unsignedOf(bytes, bits ? littleEndian : (type.littleEndian ?? littleEndian));
  if (!bits) return formatInteger(type, whole, type.size * 8);
  // A big-endian compiler fills a byte from its top bit.
  const below = littleEndian ? bits.skip : bytes.length * 8 - bits.skip - bits.width;
  return formatInteger(type, BigInt.asUintN(bits.width, whole >> BigInt(below)), bits.width);
}

function formatInteger(
  { meaning, signed, enumerators }: Scalar,
  raw: bigint,
  width: number,
): string {
  const value = meaning === 'signed' || signed ? BigInt.asIntN(width, raw) : raw;
  const label = enumerators?.get(value);
  if (label) return `${label} (${value})`;
  if (meaning === 'pointer' || meaning === 'opaque') return formatAddress(value);
  if (meaning === 'bool' && value < 2n) return value ? 'true' : 'false';
  const isLetter = meaning === 'char' && value >= 0x20n && value < 0x7fn;
  return isLetter ? `'${String.fromCharCode(Number(value))}' (${value})` : String(value);
}

function formatArray(type: ArrayType, bytes: Uint8Array, littleEndian: boolean): string {
  const { element } = type;
  if (element.kind !== 'scalar' || type.length === 0) return '';
  const { size, meaning } = element;
  if (meaning === 'char' && (size === 1 || size === 2)) {
    const { text } = readString(bytes, size, littleEndian);
    return bytes.length === type.size ? text.replace(/…$/, '') : text;
  }
  const count = Math.min(ELEMENTS_SHOWN, Math.floor(bytes.length / size));
  const values = Array.from({ length: count }, (_, index) =>
    formatField(
      { name: '', type: element, offset: 0 },
      bytes.subarray(index * size, (index + 1) * size),
      littleEndian,
    ),
  );
  return `{${[...values, ...(count < type.length ? ['…'] : [])].join(', ')}}`;
}
