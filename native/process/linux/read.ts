import {
  appendRange,
  firstEndingAfter,
  intersect,
  rangeBetween,
  rangeEnd,
  type Range,
} from '../../../core/memory/range.ts';
import { gapsWithin } from '../../../core/memory/source.ts';
import { maxBigInt, minBigInt } from '../../../core/numbers.ts';
import { addressOf } from '../../ffi.ts';
import type { AddressSpace } from './address-space.ts';
import { MappedFiles } from './mapped-files.ts';
import { permitsReading, type Mapping } from './mappings.ts';
import { pageEnd } from './pagemap.ts';
import { isMissing, isStillMapped, overlapping, piecesOf, type Piece } from './pieces.ts';

const IOV_MAX = 1024;

/** A range of the process, and where in a buffer it goes. */
export interface Placed extends Range {
  readonly at: number;
}

/** `ByteSource.read` for a process that had `mappings`. */
export function readMemory(
  space: AddressSpace,
  mappings: readonly Mapping[],
  address: bigint,
  into: Uint8Array,
): Promise<Range[]> {
  const wanted = { address, size: BigInt(into.length) };
  const unmapped = gapsWithin(mappings, wanted);
  const parts = Array.from(overlapping(mappings, wanted))
    .filter((mapping) => mapping.readable)
    .map((mapping) => ({ ...intersect(mapping, wanted)!, mapping }));
  return space.use(async () => {
    const pieces = await piecesOf(space, parts, { fresh: false });
    const placed = placePieces(pieces, { ...wanted, at: 0 });
    return mergeRanges([...unmapped, ...(await readPieces(space, placed, into))]);
  });
}

/** `ByteSource.countZeros` for a process that had `mappings`. */
export async function countUntouched(
  space: AddressSpace,
  mappings: readonly Mapping[],
  range: Range,
): Promise<bigint> {
  const mapping = mappings[firstEndingAfter(mappings, range.address)];
  const part = mapping?.readable ? intersect(mapping, range) : undefined;
  if (part?.address !== range.address) return 0n;
  const parts = [{ ...part, mapping: mapping! }];
  const [first] = await space.use(() => piecesOf(space, parts, { fresh: false }));
  return first?.origin === 'zeros' ? first.size : 0n;
}

/** The pieces that overlap `range`, cut to it. */
export function placePieces(pieces: readonly Piece[], range: Placed): (Piece & Placed)[] {
  return Array.from(overlapping(pieces, range), (piece) => {
    const { address, size } = intersect(piece, range)!;
    const at = range.at + Number(address - range.address);
    return { address, size, at, mapping: piece.mapping, origin: piece.origin };
  });
}

/** Takes sorted pieces, and resolves to what could not be read, in no order. Call it within `space.use`. */
export async function readPieces(
  space: AddressSpace,
  pieces: readonly (Piece & Placed)[],
  into: Uint8Array,
): Promise<Placed[]> {
  const lost: Placed[] = [];
  const throughProcess: (Piece & Placed)[] = [];
  const files = new MappedFiles(space);
  try {
    for (const piece of pieces) {
      const { origin, mapping, at } = piece;
      if (isMissing(piece)) {
        lost.push(piece);
      } else if (origin === 'zeros') {
        into.fill(0, at, at + Number(piece.size));
      } else {
        const file = origin === 'file' ? await files.open(mapping) : undefined;
        const offset = mapping.offset + piece.address - mapping.address;
        const count = file
          ? await file.read(into.subarray(at, at + Number(piece.size)), offset)
          : 0;
        if (count < piece.size) throughProcess.push({ ...piece, ...after(piece, count) });
      }
    }
  } finally {
    await files.close();
  }
  const permitted = throughProcess.filter(({ mapping }) => permitsReading(mapping));
  const forbidden = throughProcess.filter(({ mapping }) => !permitsReading(mapping));
  for (const range of await copyOut(space, permitted, into)) {
    const piece = permitted[firstEndingAfter(permitted, range.address)]!;
    // Present pages may have lost their permission since the mappings were read.
    if (piece.origin === 'present') forbidden.push({ ...piece, ...range });
    else lost.push(range);
  }
  for (const piece of forbidden) await copyProtected(space, piece, into, lost);
  return lost;
}

/** Copies memory that the process itself may not read, and adds what it could not to `lost`. */
async function copyProtected(
  space: AddressSpace,
  piece: Piece & Placed,
  into: Uint8Array,
  lost: Placed[],
): Promise<void> {
  const layout = await space.layout();
  for (let left: Placed = piece; left.size > 0n;) {
    const now = layout[firstEndingAfter(layout, left.address)];
    const edge = !now ? rangeEnd(left) : now.address > left.address ? now.address : rangeEnd(now);
    const part = { ...piece, ...rangeBetween(left.address, minBigInt(edge, rangeEnd(left))) };
    // A device may have been mapped here since, and a forced read would reach its registers.
    const isSame = isStillMapped(part, layout, { asReadable: false });
    const room = into.subarray(left.at, left.at + Number(part.size));
    let count = isSame ? await space.copyForced(left.address, room) : 0;
    if (count === 0) {
      const size = isSame
        ? minBigInt(part.size, pageEnd(left.address + 1n) - left.address)
        : part.size;
      lost.push({ address: left.address, size, at: left.at });
      count = Number(size);
    }
    left = after(left, count);
  }
}

/** Copies many ranges out of the process in few calls, and resolves to what it could not. */
export async function copyOut(
  space: AddressSpace,
  ranges: readonly Placed[],
  into: Uint8Array,
): Promise<Placed[]> {
  const lost: Placed[] = [];
  const left = [...ranges];
  for (let first = 0; first < left.length;) {
    const batch = left.slice(first, first + IOV_MAX);
    const base = addressOf(into);
    const local = BigUint64Array.from(batch.flatMap(({ at, size }) => [base + BigInt(at), size]));
    const remote = BigUint64Array.from(batch.flatMap(({ address, size }) => [address, size]));
    let count = await space.copy(local, remote);
    if (count === 0) {
      const size = await sizeToSkip(space, batch[0]!);
      lost.push({ address: batch[0]!.address, size, at: batch[0]!.at });
      count = Number(size);
    }
    while (count > 0 && count >= left[first]!.size) count -= Number(left[first++]!.size);
    if (count > 0) left[first] = after(left[first]!, count);
  }
  return lost;
}

/** How much to pass over after a fault: one page, or all up to the next mapping. */
async function sizeToSkip(space: AddressSpace, range: Range): Promise<bigint> {
  const layout = await space.layout();
  const next = layout[firstEndingAfter(layout, range.address)];
  const isOpen = next?.readable && permitsReading(next);
  const readableFrom = !next ? rangeEnd(range) : isOpen ? next.address : rangeEnd(next);
  const end = maxBigInt(readableFrom, pageEnd(range.address + 1n));
  return minBigInt(end - range.address, range.size);
}

function after({ address, size, at }: Placed, count: number): Placed {
  return { address: address + BigInt(count), size: size - BigInt(count), at: at + count };
}

/** Sorted, with those that touch made one. */
export function mergeRanges(ranges: readonly Range[]): Range[] {
  const result: Range[] = [];
  for (const range of ranges.toSorted((a, b) => Number(a.address - b.address))) {
    appendRange(result, range);
  }
  return result;
}
