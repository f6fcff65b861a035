import { forEachYielding } from '../../async.ts';
import { appendRange, intersect, rangeEnd, totalSize, type Range } from '../../memory/range.ts';
import { extentOf, type Region } from '../../memory/source.ts';
import { readFilled, type ByteStream } from '../../memory/stream.ts';
import { maxBigInt, toSafeNumber } from '../../numbers.ts';
import { ENTRY_LIMIT } from '../dump-reader.ts';
import { joinParts, type ExportRequest, type Part } from '../writing.ts';
import { machineOf, type Machine } from './machines.ts';
import {
  encodeGapTable,
  encodeOwnNote,
  gapTableSize,
  OWN_NOTE_NAME,
  OWN_NOTE_TYPE,
} from './own-note.ts';
import { coreHeaders, type CoreNote, type Segment } from './write-headers.ts';
import { MOST_EXTRA_SEGMENTS, planZeroBlock } from './zero-block.ts';

export type { CoreNote };

const GAP_SLOTS = 256;
const UNKNOWN_MACHINE: Machine = { arch: '', code: 0, word: 8, little: true };

export interface CorePlan {
  /** Sorted. One that is not readable gets no segment, which gdb would show as zeros. */
  readonly regions: readonly Region[];
  /** Sorted ranges that are zero. They are not read, and take next to no room. */
  readonly zeros?: readonly Range[];
  /** As `ImageDetails.arch`. It decides the class, the byte order and `e_machine`. */
  readonly arch?: string;
  readonly notes?: readonly CoreNote[];
}

/** A core is its headers, the bytes of its runs one after the other, and its trailer. */
export interface CoreLayout {
  readonly size: number;
  readonly headers: Uint8Array;
  readonly runs: readonly Range[];
  /** Takes the sorted parts of the runs that could not be read, and were stored as zeros. */
  trailer(gaps: readonly Range[]): Uint8Array;
}

export async function elfCoreLayout(plan: CorePlan): Promise<CoreLayout> {
  const { regions, notes = [] } = plan;
  const { segments, zeros } = await segmentsWithinLimit(regions, plan.zeros ?? []);
  const slots = GAP_SLOTS + regions.length;
  const own = {
    name: OWN_NOTE_NAME,
    type: OWN_NOTE_TYPE,
    data: await encodeOwnNote(zeros, regions, slots),
  };
  const runs: Range[] = [];
  await forEachYielding(segments, ({ address, stored, inZeroBlock }) => {
    if (!inZeroBlock) appendRange(runs, { address, size: stored });
  });
  const machine = machineOf(plan.arch) ?? UNKNOWN_MACHINE;
  let headers = await coreHeaders(machine, segments, [...notes, own]);
  const end = rangeEnd(extentOf(segments));
  if (
    machine.word === 4 &&
    (end > 1n << 32n || BigInt(headers.length) + totalSize(runs) >= 1n << 32n)
  ) {
    headers = await coreHeaders({ ...machine, word: 8 }, segments, [...notes, own]);
  }
  return {
    size: toSafeNumber(totalSize(runs) + BigInt(headers.length + gapTableSize(slots)), 'The size'),
    headers,
    runs,
    trailer: (gaps) => encodeGapTable(gaps, slots),
  };
}

/** Memory that turns out to be unreadable is listed both in `gaps` and in the core's trailer. */
export async function elfCoreStream(
  plan: CorePlan & Pick<ExportRequest, 'memory'>,
): Promise<ByteStream & { readonly size: number }> {
  const { size, headers, runs, trailer } = await elfCoreLayout(plan);
  const gaps: Range[] = [];
  function* parts(): Generator<Part> {
    yield headers;
    yield* runs;
    yield trailer(gaps);
  }
  const read = joinParts(parts(), (address, into) =>
    readFilled(plan.memory, address, into, 0, gaps),
  );
  return { size, gaps, read };
}

/** Where there would be more segments than can be read back, short runs of zeros are stored too. */
async function segmentsWithinLimit(
  regions: readonly Region[],
  allZeros: readonly Range[],
): Promise<{ segments: Segment[]; zeros: Range[] }> {
  let kept = allZeros.filter((zero) => zero.size > 0n);
  const room = ENTRY_LIMIT - Number(MOST_EXTRA_SEGMENTS);
  for (
    let least = 8192n;
    kept.length > 0 && 2 * (kept.length + regions.length) >= room;
    least *= 2n
  ) {
    kept = kept.filter((zero) => zero.size >= least);
  }
  const segments: Segment[] = [];
  const zeros: Range[] = [];
  let next = 0;
  // A piece ends with a run of zeros, or with its region.
  const pieces: { region: Region; zero?: Range }[] = [];
  await forEachYielding(regions, (region) => {
    if (!region.readable) return;
    while (next < kept.length && rangeEnd(kept[next]!) <= region.address) next++;
    for (let at = next; at < kept.length && kept[at]!.address < rangeEnd(region); at++)
      pieces.push({ region, zero: intersect(kept[at]!, region) });
    pieces.push({ region });
  });
  const inBlocks = planZeroBlock(pieces.flatMap(({ zero }) => zero ?? []));
  let covered = 0n;
  await forEachYielding(pieces, ({ region, zero }) => {
    const address = maxBigInt(covered, region.address);
    covered = rangeEnd(zero ?? region);
    if (covered <= address) return;
    const { permissions } = region;
    const stored = (zero?.address ?? covered) - address;
    const blocks = zero ? inBlocks(zero) : [];
    const size = blocks.length > 0 ? stored : covered - address;
    if (size > 0n) segments.push({ address, size, stored, permissions });
    for (const block of blocks) {
      segments.push({ ...block, stored: block.size, permissions, inZeroBlock: true });
    }
    if (zero) appendRange(zeros, zero);
  });
  return { segments, zeros };
}
