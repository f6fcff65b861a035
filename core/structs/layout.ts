import type { Target } from './targets.ts';
import type { Attributes, CType, Field, RecordType } from './types.ts';

export interface Member extends Attributes {
  readonly name: string;
  readonly type: CType;
  /** The bits of a bit-field. */
  readonly width?: number;
}

export interface RecordDeclaration extends Attributes {
  readonly name: string;
  readonly union: boolean;
  readonly members: readonly Member[];
  /** The `#pragma pack` in force. */
  readonly pack?: number;
}

const roundUp = (value: number, unit: number): number => Math.ceil(value / unit) * unit;

/** Places the members as the target's compiler does. Positions are counted in bits. */
export function layOut(record: RecordDeclaration, { system, cpu }: Target): RecordType {
  const fields: Field[] = [];
  let align = record.align ?? 1;
  let next = 0;
  let end = 0;
  /** Microsoft's bit-fields share a unit only with those of a type of the same size. */
  let unit: { size: number; end: number } | undefined;

  for (const member of record.members) {
    const { name, type, width } = member;
    // For gcc's bit-fields, a `#pragma pack` overrules the attribute.
    const overruled = width !== undefined && record.pack && system !== 'windows';
    const packed = (record.packed || member.packed) && !overruled;
    const own = Math.min(
      Math.max(packed ? 1 : type.align, member.align ?? 1),
      record.pack ?? Infinity,
    );
    if (record.union) [next, unit] = [0, undefined];
    let aligns = true;

    if (width === undefined) {
      next = roundUp(unit?.end ?? next, own * 8);
      unit = undefined;
    } else if (system === 'windows') {
      aligns = width > 0 || unit !== undefined;
      if (aligns && (width === 0 || unit?.size !== type.size || next + width > unit.end)) {
        next = roundUp(unit?.end ?? next, own * 8);
        unit = width > 0 ? { size: type.size, end: next + type.size * 8 } : undefined;
      }
    } else {
      aligns = name !== '' || cpu === 'arm';
      const straddles = (next % (type.align * 8)) + width > type.size * 8;
      // Packing does not apply to a zero-width bit-field.
      if (width === 0 && aligns) align = Math.max(align, type.align);
      if (member.align) next = roundUp(next, own * 8);
      if (width === 0 || (straddles && !packed && !record.pack)) {
        next = roundUp(next, type.align * 8);
      }
    }

    const offset = Math.floor(next / 8);
    if (width === undefined) fields.push({ name, type, offset });
    else if (name !== '') fields.push({ name, type, offset, bits: { skip: next % 8, width } });
    if (aligns) align = Math.max(align, own);
    next += width ?? type.size * 8;
    end = Math.max(end, unit?.end ?? next);
  }
  const aligned = record.align !== undefined || record.members.some(isAligned);
  return {
    kind: 'record',
    name: record.name,
    fields,
    align,
    aligned,
    size: roundUp(end / 8, align),
  };
}

const isAligned = ({ align, type }: Member): boolean =>
  align !== undefined || type.aligned === true;

/** Warns where the target's compilers disagree with `layOut`, or with each other. */
export function layoutWarning(
  record: RecordDeclaration,
  { system, compiler }: Target,
): string | undefined {
  const { members, pack, name } = record;
  if (members.length === 0 && name.includes(' '))
    return `${name} is empty: it has 0 bytes in C, and 1 in C++`;
  if (system !== 'windows') return undefined;
  const bitFields = members.filter(({ width }) => width !== undefined);
  if (bitFields.some((member) => record.packed || member.packed || isAligned(member))) {
    return 'Windows compilers differ on bit-fields that are packed or aligned by an attribute';
  }
  if (compiler === 'msvc' && members.every(({ width, type }) => (width ?? type.size) === 0)) {
    return "Microsoft's compiler gives a struct without contents a size of its own";
  }
  const plain = members.filter(({ width, packed }) => width === undefined && !packed);
  const plainAlign = plain.reduce((most, { type }) => Math.max(most, type.align), 1);
  if (record.union && bitFields.some(({ type }) => type.align > plainAlign)) {
    return 'Windows compilers differ on the alignment of a union of bit-fields';
  }
  const isCapped = (member: Member): boolean =>
    isAligned(member) && Math.max(member.align ?? 1, member.type.align) > (pack ?? Infinity);
  if (compiler === 'gcc' || !members.some(isCapped)) return undefined;
  return "#pragma pack lowers the alignment of a member, as in MinGW; Microsoft's compiler keeps it";
}
