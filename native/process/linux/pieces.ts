import { forEachYielding } from '../../../core/async.ts';
import {
  appendRange,
  firstEndingAfter,
  intersect,
  rangeBetween,
  rangeEnd,
  type Range,
} from '../../../core/memory/range.ts';
import { maxBigInt, minBigInt } from '../../../core/numbers.ts';
import { GiB, MiB } from '../../../core/units.ts';
import { AddressSpace } from './address-space.ts';
import { MappedFiles } from './mapped-files.ts';
import { SHARED_MEMORY, type Mapping } from './mappings.ts';
import { listPages, pageEnd, pageStart, scanPages, type PageRun } from './pagemap.ts';

/**
 * Where to read bytes from, with the least effect on the process:
 * - `present`: the process, which has them in memory or in swap.
 * - `fault-in`: the process, though the kernel has to page them in, and may fail to.
 * - `file`: the mapped file.
 * - `zeros`: nowhere, since they were never touched.
 * - `skipped`: nowhere, since paging them in could allocate a lot of empty shared memory.
 * - `unreadable`: nowhere, since there is no way to read them.
 */
export type Origin = 'present' | 'fault-in' | 'file' | 'zeros' | 'skipped' | 'unreadable';

/** A range within one readable mapping. */
export interface Part extends Range {
  readonly mapping: Mapping;
}

export interface Piece extends Part {
  readonly origin: Origin;
}

/** Shared memory whose file we cannot open is faulted in only if the mapping is no larger. */
const SHARED_FAULT_IN_LIMIT = 16 * MiB;

/**
 * Splits sorted parts by where their bytes are. `fresh` says that their mappings were read just now,
 * so that their counts of pages can be relied on. Call it within `space.use`.
 */
export async function piecesOf(
  space: AddressSpace,
  parts: readonly Part[],
  { fresh }: { fresh: boolean },
): Promise<Piece[]> {
  const runs = await runsInUse(space, parts.filter(needsPagemap), fresh);
  const pieces: Piece[] = [];
  const files = new MappedFiles(space);
  let layout: Mapping[] | undefined;

  async function addAbsent(part: Part): Promise<void> {
    // The page map shows untouched and unmapped pages alike, so check that it is still mapped.
    layout ??= await space.layout();
    if (!isStillMapped(part, layout, { asReadable: true })) addPiece(pieces, part, 'fault-in');
    else if (part.mapping.backing === 'zeros') addPiece(pieces, part, 'zeros');
    else if (part.mapping.backing === 'userfaultfd') addPiece(pieces, part, 'unreadable');
    else await addFromFile(pieces, part, files);
  }

  async function addPart(part: Part, inUse: readonly PageRun[]): Promise<void> {
    let covered = part.address;
    for (const run of overlapping(inUse, part)) {
      // The zero page counts as untouched only in anonymous memory. In a file mapping, KSM puts
      // it in the place of a page that the process has zeroed, and the file has other bytes.
      if (run.kind === 'zero' && part.mapping.backing === 'zeros') continue;
      const shared = intersect(run, part)!;
      if (shared.address > covered) await addAbsent(cut(part, covered, shared.address));
      covered = rangeEnd(shared);
      addPiece(
        pieces,
        cut(part, shared.address, covered),
        run.kind === 'guard' ? 'unreadable' : 'present',
      );
    }
    if (covered < rangeEnd(part)) await addAbsent(cut(part, covered, rangeEnd(part)));
  }

  await forEachYielding(parts, (part) => {
    if (runs && needsPagemap(part)) return addPart(part, runs);
    return addPiece(pieces, part, isAllResident(part.mapping) ? 'present' : 'fault-in');
  }).finally(() => files.close());
  return pieces;
}

export function isMissing({ origin }: Piece): boolean {
  return origin === 'unreadable' || origin === 'skipped';
}

export function cut({ mapping }: Part, start: bigint, end: bigint): Part {
  return { address: start, size: end - start, mapping };
}

export function* overlapping<R extends Range>(sorted: readonly R[], range: Range): Generator<R> {
  const end = rangeEnd(range);
  for (let index = firstEndingAfter(sorted, range.address); index < sorted.length; index++) {
    if (sorted[index]!.address >= end || range.size === 0n) return;
    yield sorted[index]!;
  }
}

export function addPiece(pieces: Piece[], { address, size, mapping }: Part, origin: Origin): void {
  if (size > 0n) pieces.push({ address, size, mapping, origin });
}

function isAllResident({ residentBytes, size }: Mapping): boolean {
  return residentBytes === Number(size);
}

function needsPagemap({ mapping }: Part): boolean {
  return mapping.backing !== 'kernel' && !isAllResident(mapping);
}

/** Undefined on a kernel that has no page map. */
async function runsInUse(
  { pagemap }: AddressSpace,
  parts: Part[],
  fresh: boolean,
): Promise<PageRun[] | undefined> {
  if (pagemap === undefined) return undefined;
  const runs: PageRun[][] = [];
  for (const range of pageRanges(parts)) {
    const scanned = await scanPages(pagemap, range);
    if (!scanned)
      return listedRuns(
        pagemap,
        parts.filter((part) => !(fresh && isHugeAndEmpty(part))),
      );
    runs.push(scanned);
  }
  return runs.flat();
}

async function listedRuns(pagemap: number, parts: Part[]): Promise<PageRun[]> {
  const runs: PageRun[][] = [];
  for (const range of pageRanges(parts)) runs.push(await listPages(pagemap, range));
  return runs.flat();
}

/** Listing the pages of a sanitizer's terabytes one by one would take minutes. */
function isHugeAndEmpty({ size, mapping }: Part): boolean {
  return size >= GiB && mapping.residentBytes === 0 && mapping.swappedBytes === 0;
}

/** Whole pages that cover the parts. Those that lie close are joined, to save calls. */
function pageRanges(parts: readonly Part[]): Range[] {
  const ranges: Range[] = [];
  for (const part of parts) {
    const lastEnd = ranges.length > 0 ? rangeEnd(ranges.at(-1)!) : undefined;
    const isClose = lastEnd !== undefined && part.address - lastEnd < MiB;
    appendRange(
      ranges,
      rangeBetween(isClose ? lastEnd : pageStart(part.address), pageEnd(rangeEnd(part))),
    );
  }
  return ranges;
}

/** Whether `layout` still maps the same memory at `part` and, with `asReadable`, it may still be read. */
export function isStillMapped(
  part: Part,
  layout: readonly Mapping[],
  { asReadable }: { asReadable: boolean },
): boolean {
  const was = part.mapping;
  let covered = part.address;
  for (const now of overlapping(layout, part)) {
    // On btrfs two files can have one id. The name gains " (deleted)" when the file is deleted.
    const sameFile = now.file === was.file && now.name.startsWith(was.name);
    const sameBytes =
      was.file === ''
        ? now.backing === 'zeros'
        : sameFile && now.address - now.offset === was.address - was.offset;
    const forbidden = asReadable && !now.readable && now.permissions !== was.permissions;
    if (now.address > covered || forbidden || !sameBytes) return false;
    covered = rangeEnd(now);
  }
  return covered >= rangeEnd(part);
}

async function addFromFile(pieces: Piece[], part: Part, files: MappedFiles): Promise<void> {
  const { mapping } = part;
  const file = await files.open(mapping);
  if (!file) {
    // Another process may have written these pages, so they are never taken for zeros.
    const tooCostly = mapping.size > SHARED_FAULT_IN_LIMIT && SHARED_MEMORY.test(mapping.name);
    return addPiece(pieces, part, tooCostly ? 'skipped' : 'fault-in');
  }
  const base = mapping.address - mapping.offset;
  const within = (offset: bigint): bigint =>
    maxBigInt(part.address, minBigInt(base + offset, rangeEnd(part)));
  const wholePagesEnd = within(pageStart(file.size));
  let covered = part.address;
  for (const data of await file.written(rangeBetween(covered - base, wholePagesEnd - base))) {
    addPiece(pieces, cut(part, covered, base + data.address), 'zeros');
    covered = base + rangeEnd(data);
    addPiece(pieces, cut(part, base + data.address, covered), 'file');
  }
  addPiece(pieces, cut(part, covered, wholePagesEnd), 'zeros');
  // The last page has bytes past the file's end, which only the mapping holds. Later pages fault.
  const lastPageEnd = within(pageEnd(file.size));
  addPiece(pieces, cut(part, wholePagesEnd, lastPageEnd), 'fault-in');
  addPiece(pieces, cut(part, lastPageEnd, rangeEnd(part)), 'unreadable');
}
