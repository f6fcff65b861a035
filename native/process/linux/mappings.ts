import { posix } from 'node:path';
import { forEachYielding } from '../../../core/async.ts';
import type { Module } from '../../../core/formats/details.ts';
import { rangeEnd, type Range } from '../../../core/memory/range.ts';
import type { Region } from '../../../core/memory/source.ts';
import { KiB } from '../../../core/units.ts';
import { errnoError } from '../../os/error.ts';
import { libc } from '../../os/posix/libc.ts';

/**
 * What a page holds while the process has no page table entry for it: zeros, the bytes of a file,
 * whatever a userfaultfd handler will supply, or what only the kernel or a driver knows.
 */
export type Backing = 'zeros' | 'file' | 'userfaultfd' | 'kernel';

/**
 * A line of `maps`. Only `smaps` tells the last three fields, that userfaultfd or a driver backs it,
 * and that one without any permission is `readable` because it holds data.
 */
export interface Mapping extends Range {
  readonly permissions: string;
  /** Empty for plain anonymous memory. */
  readonly name: string;
  readonly offset: bigint;
  /** `MAJOR:MINOR INODE` as in `maps`, or empty. */
  readonly file: string;
  readable: boolean;
  backing: Backing;
  dontDump: boolean;
  /** Undefined where the kernel does not count, as for huge pages. */
  residentBytes: number | undefined;
  swappedBytes: number;
}

// Lines are split at \n alone. `.` and `^` also break at \r, which a file's name may contain.
const LINES =
  /\n(?:([\da-f]+)-([\da-f]+) (\S{4}) ([\da-f]+) (\S+ (\d+)) *([^\n]*)|(Rss|Swap): +(\d+)|VmFlags:([^\n]*))/g;
const ANONYMOUS = /^(?:$|\[(?:heap\]|stack[\]:]|anon:))/;
const ANONYMOUS_IF_PRIVATE = /^\/(?:dev\/zero|anon_hugepage \(deleted\))$/;
const NEVER_READABLE = /^\[(?:vvar|vsyscall)/;

/** The names of memory that processes can share, and that no disk holds. */
export const SHARED_MEMORY =
  /^(?:\/dev\/zero|\/dev\/shm\/|\/memfd:|\/SYSV|\/anon_hugepage|\[anon_shmem:)/;

/** Whether the process itself may read it. */
export function permitsReading({ permissions }: Mapping): boolean {
  return permissions.startsWith('r');
}

/** Takes `maps` or `smaps` in pieces of any size, as Latin-1. */
export class MappingsParser {
  readonly mappings: Mapping[] = [];
  #rest = '\n';

  add(piece: string): void {
    const text = this.#rest + piece;
    const end = text.lastIndexOf('\n');
    this.#rest = text.slice(end);
    for (const line of text.slice(0, end).matchAll(LINES)) {
      const last = this.mappings.at(-1)!;
      if (line[1]) this.#append(mappingOf(line));
      else if (line[8] === 'Rss') last.residentBytes = Number(line[9]) * KiB;
      else if (line[8] === 'Swap') last.swappedBytes = Number(line[9]) * KiB;
      else applyFlags(last, line[10]!);
    }
  }

  /** A mapping that grew while the file was being read is listed again, and the later line holds. */
  #append(mapping: Mapping): void {
    const { mappings } = this;
    while (mappings.length > 0 && rangeEnd(mappings.at(-1)!) > mapping.address) {
      const stale = mappings.pop()!;
      const size = mapping.address - stale.address;
      if (size > 0n) mappings.push({ ...stale, size, residentBytes: undefined });
    }
    mappings.push(mapping);
  }
}

function mappingOf(line: RegExpMatchArray): Mapping {
  const [, start, end, permissions = '', offset, file = '', inode, rawName] = line;
  const address = BigInt(`0x${start}`);
  const name = rawName ? Buffer.from(rawName, 'latin1').toString().replaceAll('\\012', '\n') : '';
  // A System V segment has its id in place of an inode, and that may be 0.
  const hasFile = inode !== '0' || name.startsWith('/');
  const anonymous =
    permissions.endsWith('p') && (hasFile ? ANONYMOUS_IF_PRIVATE : ANONYMOUS).test(name);
  return {
    address,
    size: BigInt(`0x${end}`) - address,
    permissions,
    name,
    offset: BigInt(`0x${offset}`),
    // Copied, since a slice would keep the whole piece of text alive.
    file: hasFile ? Buffer.from(file, 'latin1').toString() : '',
    readable: !permissions.startsWith('---') && !NEVER_READABLE.test(name),
    backing: anonymous ? 'zeros' : hasFile ? 'file' : 'kernel',
    dontDump: false,
    residentBytes: undefined,
    swappedBytes: 0,
  };
}

function applyFlags(mapping: Mapping, flags: string): void {
  const has = (flag: string): boolean => flags.includes(` ${flag}`);
  mapping.dontDump = has('dd');
  // A private mapping with no permission and no pages is a guard or a reservation. A shared one
  // keeps its data in its file, whether or not the process has the pages, unless a driver made it.
  const hasPages = mapping.residentBytes! > 0 || mapping.swappedBytes > 0 || has('ht');
  const isShared = mapping.permissions.endsWith('s') && !has('mm') && !has('de');
  if ((hasPages || isShared) && !NEVER_READABLE.test(mapping.name)) mapping.readable = true;
  // Device memory, where even a read can have effects.
  if (has('io') || has('pf')) mapping.readable = false;
  if (has('ht')) mapping.residentBytes = undefined;
  else if (has('mm') || has('de')) mapping.backing = 'kernel';
  if (has('um') || has('ui')) mapping.backing = 'userfaultfd';
}

const PIECE = 256 * KiB;

// The kernel gives one page for each read. `fread` loops over those off the event loop.
const fopen = libc('void *fopen(const char *, const char *)');
const fread = libc('size_t fread(void *, size_t, size_t, void *)');
const ferror = libc('int ferror(void *)');
const fclose = libc('int fclose(void *)');

/** Sorted and disjoint. The list ends early, without an error, if the process does. */
export async function readMappings(path: string): Promise<Mapping[]> {
  const { value: stream, errorCode } = await fopen.queued(path, 're');
  if (!stream) throw errnoError(errorCode);
  try {
    const parser = new MappingsParser();
    const piece = Buffer.allocUnsafe(PIECE);
    for (;;) {
      const outcome = await fread.queued(piece, 1, PIECE, stream);
      if (ferror.now(stream).value) throw errnoError(outcome.errorCode);
      parser.add(piece.toString('latin1', 0, Number(outcome.value)));
      if (outcome.value < PIECE) return parser.mappings;
    }
  } finally {
    fclose.now(stream);
  }
}

export function regionOf({ address, size, readable, permissions, name }: Mapping): Region {
  return name
    ? { address, size, readable, permissions, name }
    : { address, size, readable, permissions };
}

/** Programs and libraries: each run of mappings of one file, if some of it is code. */
export async function modulesOf(mappings: readonly Mapping[]): Promise<Module[]> {
  const runs: { first: Mapping; end: bigint; hasCode: boolean }[] = [];
  await forEachYielding(mappings, (mapping) => {
    if (mapping.file === '' || mapping.permissions.endsWith('s')) return;
    const last = runs.at(-1);
    const hasCode = mapping.permissions.includes('x');
    if (last?.first.file === mapping.file && last.first.name === mapping.name) {
      last.end = rangeEnd(mapping);
      last.hasCode ||= hasCode;
    } else {
      runs.push({ first: mapping, end: rangeEnd(mapping), hasCode });
    }
  });
  return runs
    .filter((run) => run.hasCode)
    .map(({ first, end }) => ({
      name: posix.basename(first.name),
      path: first.name,
      base: first.address,
      size: end - first.address,
    }));
}
