import { forEachYielding } from '../../../core/async.ts';
import { appendRange, rangeEnd, type Range } from '../../../core/memory/range.ts';
import { gapsWithin, type Region } from '../../../core/memory/source.ts';
import { MiB } from '../../../core/units.ts';
import { AddressSpace } from './address-space.ts';
import { regionOf, type Mapping } from './mappings.ts';
import { PAGE } from './pagemap.ts';
import { addPiece, cut, isMissing, piecesOf, type Piece } from './pieces.ts';
import { readPieces } from './read.ts';

/** The shortest runs of never-touched memory are stored like any other, up to this much in all. */
const STORED_ZEROS = BigInt(4 * MiB);

/** What a core will hold. Every list is sorted. */
export interface CoreContents {
  readonly mappings: readonly Mapping[];
  /** Of the mappings that are dumped. */
  readonly pieces: readonly Piece[];
  /** The mappings, split where part of one cannot be read. */
  readonly regions: readonly Region[];
  /** What was never touched, and is not stored. */
  readonly zeros: readonly Range[];
}

/** `patches` are sorted, and are stored even where they lie over zeros. Call it within `space.use`. */
export async function planCore(
  space: AddressSpace,
  patches: readonly Range[] = [],
): Promise<CoreContents> {
  const mappings = await space.mappings();
  const isDumped = (mapping: Mapping): boolean => mapping.readable && !mapping.dontDump;
  const parts = mappings
    .filter(isDumped)
    .map((mapping) => ({ address: mapping.address, size: mapping.size, mapping }));
  const pieces: Piece[] = [];
  await forEachYielding(await piecesOf(space, parts, { fresh: true }), (piece) =>
    piece.origin === 'fault-in' ? addProbed(space, pieces, piece) : void pieces.push(piece),
  );

  const regions: Region[] = [];
  const zeros: Range[] = [];
  const patched = patches.map(({ address, size }) => ({ address, size, readable: true }));
  let next = 0;
  await forEachYielding(mappings, (mapping) => {
    if (!isDumped(mapping)) regions.push({ ...regionOf(mapping), readable: false });
    for (let last: Region | undefined; pieces[next]?.mapping === mapping; next++) {
      const piece = pieces[next]!;
      const readable = !isMissing(piece);
      const { address } = last?.readable === readable ? regions.pop()! : piece;
      last = { ...regionOf(mapping), address, size: rangeEnd(piece) - address, readable };
      regions.push(last);
      if (piece.origin !== 'zeros') continue;
      for (const zero of gapsWithin(patched, piece)) appendRange(zeros, zero);
    }
  });
  return { mappings, pieces, regions, zeros: withoutShortest(zeros) };
}

/** Short runs of zeros are stored, because lldb cuts a read short at the edge of a run that is not. */
function withoutShortest(zeros: readonly Range[]): Range[] {
  let total = 0n;
  const stored = new Set(
    zeros
      .toSorted((a, b) => Number(a.size - b.size))
      .filter(({ size }) => (total += size) <= STORED_ZEROS),
  );
  return zeros.filter((zero) => !stored.has(zero));
}

/** Bisects for the first unreadable page, since a mapping may run past the end of its file. */
async function addProbed(space: AddressSpace, pieces: Piece[], piece: Piece): Promise<void> {
  const canRead = async (page: bigint): Promise<boolean> => {
    const byte = { ...piece, address: piece.address + page * PAGE, size: 1n, at: 0 };
    return (await readPieces(space, [byte], new Uint8Array(1))).length === 0;
  };
  let good = 0n;
  let bad = piece.size / PAGE;
  for (let page = bad - 1n; good < bad; page = (good + bad) / 2n) {
    if (await canRead(page)) good = page + 1n;
    else bad = page;
  }
  const end = piece.address + good * PAGE;
  addPiece(pieces, cut(piece, piece.address, end), 'fault-in');
  addPiece(pieces, cut(piece, end, rangeEnd(piece)), 'unreadable');
}
