import { formatRange, intersect, rangeEnd, type Range } from '../memory/range.ts';
import type { ByteSource } from '../memory/source.ts';
import { formatQuantity, KiB } from '../units.ts';
import type { DumpReader } from './dump-reader.ts';
import { readExtent, type Extent } from './extents.ts';
import { compareAddresses } from './layers.ts';

/** Comparing is bounded, so that opening stays quick. Past this the copies are said to be unchecked. */
const OVERLAPS_COMPARED = 256;
const BYTES_COMPARED = 256n * BigInt(KiB);

/** Warns of addresses that the dump holds twice, and says whether the copies agree. */
export async function reportOverlaps(
  extents: readonly Extent[],
  store: ByteSource,
  winner: 'first' | 'last',
  reader: DumpReader,
): Promise<void> {
  const held = extents.filter((extent) => extent.readable && extent.size > 0n);
  const overlaps: { shared: Range; copies: Extent[] }[] = [];
  let count = 0;
  let furthest: Extent | undefined;
  await reader.each(
    held.sort((a, b) => compareAddresses(a.address, b.address)),
    (extent) => {
      const shared = furthest && intersect(furthest, extent);
      if (shared && !isSameCopy(furthest!, extent) && ++count <= OVERLAPS_COMPARED) {
        overlaps.push({ shared, copies: [furthest!, extent] });
      }
      if (!furthest || rangeEnd(extent) > rangeEnd(furthest)) furthest = extent;
    },
  );
  if (count === 0) return;

  const rule = `The ${winner} copy in the file is used.`;
  let verdict = count > OVERLAPS_COMPARED ? rule : 'The copies agree.';
  for (const { shared, copies } of overlaps) {
    if (shared.size > BYTES_COMPARED) verdict = rule;
    else if (!(await agree(store, shared, copies))) {
      verdict = `The copies of ${formatRange(shared)} differ. ${rule}`;
      break;
    }
  }
  const places = count === 1 ? 'at' : `in ${formatQuantity(count, 'place')}, first at`;
  reader.warn(`Ranges overlap ${places} ${formatRange(overlaps[0]!.shared)}. ${verdict}`);
}

/** Two entries for the same bytes of the file, as for a stack that the memory list has too. */
function isSameCopy(a: Extent, b: Extent): boolean {
  if (a.offset === undefined || b.offset === undefined || a.period || b.period) return false;
  return a.address - a.offset === b.address - b.offset;
}

async function agree(store: ByteSource, shared: Range, copies: Extent[]): Promise<boolean> {
  const [a, b] = await Promise.all(
    copies.map(async (copy) => {
      const bytes = new Uint8Array(Number(shared.size));
      await readExtent(store, copy, shared.address, bytes);
      return bytes;
    }),
  );
  return a!.every((byte, index) => byte === b![index]);
}
