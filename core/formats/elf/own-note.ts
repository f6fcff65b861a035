import { forEachYielding } from '../../async.ts';
import { rangeBetween, rangeEnd, type Range } from '../../memory/range.ts';
import type { Region } from '../../memory/source.ts';
import { formatAddress } from '../../numbers.ts';
import { checkCount, damagedAt } from '../dump-reader.ts';
import { Fields } from '../fields.ts';
import type { Label } from '../image.ts';

export const OWN_NOTE_NAME = 'MEMSPAN';
/** No other note has this type: some readers look at the type alone. */
export const OWN_NOTE_TYPE = 0x4d53_504e;
const VERSION = 1;
const SLOT_SIZE = 16;

/** What ELF itself cannot say. Stored as JSON; docs/formats.md gives the layout. */
export interface OwnNote {
  /** Memory that is zero, and so takes no room in the file. */
  readonly zeros: readonly Range[];
  /** Every region, also those that no segment holds. */
  readonly regions: readonly Label[];
  /** The room in the table after the last segment, for ranges that failed during the copy. */
  readonly gapSlots: number;
}

export async function encodeOwnNote(
  zeros: readonly Range[],
  regions: readonly Region[],
  gapSlots: number,
): Promise<Uint8Array> {
  const row = (range: Range, ...rest: string[]): string =>
    JSON.stringify([formatAddress(range.address), formatAddress(range.size), ...rest]);
  const [zeroRows, regionRows]: [string[], string[]] = [[], []];
  await forEachYielding(zeros, (zero) => zeroRows.push(row(zero)));
  await forEachYielding(regions, (region) =>
    regionRows.push(row(region, region.permissions ?? '', region.name ?? '')),
  );
  const lists = `"zeros":[${zeroRows.join()}],"regions":[${regionRows.join()}]`;
  return new TextEncoder().encode(`{"version":${VERSION},${lists},"gapSlots":${gapSlots}}`);
}

export function decodeOwnNote(note: Fields): OwnNote {
  const malformed = (): Error => damagedAt(note.offset, `the ${OWN_NOTE_NAME} note is malformed`);
  const rows = (list: unknown): Label[] => {
    if (!Array.isArray(list)) throw malformed();
    checkCount(list.length, 'ranges');
    return list.map((row: unknown) => {
      const [address, size, permissions = '', name = ''] = Array.isArray(row)
        ? (row as unknown[])
        : [];
      if (!isHex(address) || !isHex(size) || typeof name !== 'string') throw malformed();
      if (typeof permissions !== 'string' || !/^[a-z-]{0,4}$/.test(permissions)) throw malformed();
      return { address: BigInt(address), size: BigInt(size), permissions, name };
    });
  };
  let parsed: Record<string, unknown>;
  try {
    parsed = { ...JSON.parse(new TextDecoder().decode(note.bytes)) };
  } catch {
    throw malformed();
  }
  const { version, zeros, regions, gapSlots } = parsed;
  if (typeof version === 'number' && version > VERSION) {
    throw damagedAt(
      note.offset,
      `the ${OWN_NOTE_NAME} note is of version ${version}, which needs a later memspan`,
    );
  }
  if (version !== VERSION || typeof gapSlots !== 'number') throw malformed();
  if (!Number.isSafeInteger(gapSlots) || gapSlots < 0) throw malformed();
  return { zeros: rows(zeros), regions: rows(regions), gapSlots };
}

function isHex(value: unknown): value is string {
  return typeof value === 'string' && /^0x[\da-f]{1,16}$/.test(value);
}

export function gapTableSize(slots: number): number {
  return slots * SLOT_SIZE;
}

/** With more gaps than slots, the closest are joined: no gap is ever left to pass for zeros. */
export function encodeGapTable(gaps: readonly Range[], slots: number): Uint8Array {
  const distance = (index: number): bigint => gaps[index]!.address - rangeEnd(gaps[index - 1]!);
  const breaks = Array.from(gaps.keys())
    .slice(1)
    .sort((a, b) => Number(distance(b) - distance(a)))
    .slice(0, slots - 1)
    .sort((a, b) => a - b);
  const table = new DataView(new ArrayBuffer(gapTableSize(slots)));
  for (const [slot, first] of (gaps.length > 0 ? [0, ...breaks] : []).entries()) {
    const last = gaps[(breaks[slot] ?? gaps.length) - 1]!;
    const { address, size } = rangeBetween(gaps[first]!.address, rangeEnd(last));
    table.setBigUint64(slot * SLOT_SIZE, address, true);
    table.setBigUint64(slot * SLOT_SIZE + 8, size, true);
  }
  return new Uint8Array(table.buffer);
}

export function decodeGapTable(bytes: Uint8Array): Range[] {
  const table = new Fields(bytes, { little: true, word: 8 });
  return Array.from(table.entries(0, SLOT_SIZE), (at) => ({
    address: table.u64(at),
    size: table.u64(at + 8),
  })).filter((gap) => gap.size > 0n);
}
