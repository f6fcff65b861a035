import { appendRange, firstEndingAfter, intersect, rangeEnd, type Range } from '../memory/range.ts';
import { readByRegion, type ByteSource, type Region } from '../memory/source.ts';
import { ADDRESS_LIMIT, formatAddress, minBigInt } from '../numbers.ts';
import { formatSize } from '../units.ts';
import type { ImageDetails } from './details.ts';
import { damagedAt, type DumpReader } from './dump-reader.ts';
import { readExtent, zerosInExtent, type Extent } from './extents.ts';
import { flatten, type VisiblePart } from './layers.ts';
import { reportOverlaps } from './overlaps.ts';

/** A name or permissions for a range, which need not be in the dump. */
export type Label = Omit<Region, 'readable'>;

/** What a reader found in a dump. */
export interface Contents extends Partial<Omit<ImageDetails, 'warnings'>> {
  /** In file order. They may overlap. */
  readonly extents: readonly Extent[];
  /** What the extents' offsets point into. Default: the file. */
  readonly store?: ByteSource;
  /** Where labels overlap, the first one's name or permissions count. */
  readonly labels?: readonly Label[];
  /** Ranges that are unreadable, whatever the extents say. */
  readonly holes?: readonly Range[];
  /** Which copy of overlapping extents is used. Default `first`. */
  readonly winner?: 'first' | 'last';
  /** Show adjacent extents that are labelled alike as one region. */
  readonly joined?: boolean;
}

/** Collects the extents of a binary dump. What lies past the end of the file becomes unreadable. */
export class FileExtents {
  readonly #reader: DumpReader;
  readonly #extents: Extent[] = [];
  #lost = 0n;

  constructor(reader: DumpReader) {
    this.#reader = reader;
  }

  /** `entry` is where the file describes the range; `stored` of its bytes lie at `offset`. */
  add(entry: bigint, range: Label, offset: bigint, stored = range.size): void {
    const { address, size, permissions } = range;
    if (rangeEnd(range) > ADDRESS_LIMIT) {
      throw damagedAt(
        entry,
        `the range at ${formatAddress(address)} passes the end of the address space`,
      );
    }
    const held = this.#reader.available(offset, stored);
    this.#lost += stored - held;
    if (held > 0n) this.#extents.push({ address, size: held, permissions, readable: true, offset });
    if (held < size)
      this.#extents.push({
        address: address + held,
        size: size - held,
        permissions,
        readable: false,
      });
  }

  /** For a range that another list may have too, so that its loss is not counted twice. */
  addAgain(entry: bigint, range: Label, offset: bigint): void {
    const lost = this.#lost;
    this.add(entry, range, offset);
    if (lost > 0n) this.#lost = lost;
  }

  finish(): Extent[] {
    if (this.#lost > 0n) {
      this.#reader.warn(
        `The file is truncated: it ends at ${formatAddress(this.#reader.size)}, and ${formatSize(this.#lost)} of memory are missing.`,
      );
    }
    return this.#extents;
  }
}

/** Sorts out what a reader found, as a source that reads the store only on demand. */
export async function buildMemory(contents: Contents, reader: DumpReader): Promise<ByteSource> {
  const { extents, store = reader.file, winner = 'first', holes = [] } = contents;
  const labels = (contents.labels ?? []).filter((label) => rangeEnd(label) <= ADDRESS_LIMIT);
  await reportOverlaps(extents, store, winner, reader);
  const absent = ({ address, size }: Range): Extent => ({ address, size, readable: false });
  const held = extents.filter((extent) => extent.readable);
  const visible = await flatten(
    [
      ...holes.filter((hole) => rangeEnd(hole) <= ADDRESS_LIMIT).map(absent),
      ...(winner === 'first' ? held : held.reverse()),
      ...extents.filter((extent) => !extent.readable),
      ...labels.map(absent),
    ],
    reader,
  );
  const parts: (VisiblePart<Extent> & Region)[] = [];
  const zeros: Range[] = [];
  await reader.each(visible, ({ address, size, layer }) => {
    if (!layer.readable) return;
    parts.push({ address, size, layer, readable: true });
    if (layer.offset === undefined) appendRange(zeros, { address, size });
  });
  return {
    regions: await regionsOf(visible, labels, contents.joined ?? false, reader),
    zeros,
    read: (address, into) =>
      readByRegion(parts, address, into, ({ layer }, at, part) =>
        readExtent(store, layer, at, part),
      ),
    async countZeros(range) {
      const part = parts[firstEndingAfter(parts, range.address)];
      const shared = part && intersect(part, range);
      return shared?.address === range.address ? zerosInExtent(store, part!.layer, shared) : 0n;
    },
  };
}

async function regionsOf(
  visible: readonly VisiblePart<Extent>[],
  labels: readonly Label[],
  joined: boolean,
  reader: DumpReader,
): Promise<Region[]> {
  const names = await flatten(
    labels.filter((label) => label.name),
    reader,
  );
  const rights = await flatten(
    labels.filter((label) => label.permissions),
    reader,
  );
  const regions: Region[] = [];
  await reader.each(visible, (piece) => {
    const { readable } = piece.layer;
    for (let address = piece.address; address < rangeEnd(piece);) {
      const [named, nameEnd] = labelAt(names, address);
      const [permitted, rightsEnd] = labelAt(rights, address);
      const end = minBigInt(rangeEnd(piece), minBigInt(nameEnd, rightsEnd));
      const name = named?.name;
      const permissions = permitted?.permissions ?? piece.layer.permissions;
      const last = regions.at(-1);
      const alike =
        last?.readable === readable && last.name === name && last.permissions === permissions;
      const joins = alike && (joined || address > piece.address) && rangeEnd(last) === address;
      const start = joins ? regions.pop()!.address : address;
      regions.push({
        address: start,
        size: end - start,
        readable,
        ...(permissions && { permissions }),
        ...(name && { name }),
      });
      address = end;
    }
  });
  return regions;
}

/** The label at an address, if any, and where that answer stops being true. */
function labelAt(
  visible: readonly VisiblePart<Label>[],
  address: bigint,
): [Label | undefined, bigint] {
  const next = visible[firstEndingAfter(visible, address)];
  if (!next) return [undefined, ADDRESS_LIMIT];
  return next.address > address ? [undefined, next.address] : [next.layer, rangeEnd(next)];
}
