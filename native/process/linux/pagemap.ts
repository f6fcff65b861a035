import { constants } from 'node:os';
import { rangeBetween, rangeEnd, type Range } from '../../../core/memory/range.ts';
import { minBigInt } from '../../../core/numbers.ts';
import { addressOf } from '../../ffi.ts';
import { checked, libc } from '../../os/posix/libc.ts';

const ioctl = libc('int ioctl(int, unsigned long, void *)');
const pread = libc('intptr_t pread(int, void *, size_t, int64_t)');

export const PAGE = BigInt(libc('int getpagesize()').now().value);

export const pageStart = (address: bigint): bigint => address - (address % PAGE);
export const pageEnd = (address: bigint): bigint => pageStart(address + PAGE - 1n);

/** In memory or in swap, mapped to the kernel's one page of zeros, or a `MADV_GUARD_INSTALL` guard. */
type PageKind = 'used' | 'zero' | 'guard';

/** Pages that are in a process's page table. */
export interface PageRun extends Range {
  readonly kind: PageKind;
}

function append(runs: PageRun[], start: bigint, end: bigint, kind: PageKind): void {
  const last = runs.at(-1);
  const joins = last && last.kind === kind && rangeEnd(last) >= start;
  runs.push({ ...rangeBetween(joins ? runs.pop()!.address : start, end), kind });
}

const PAGEMAP_SCAN = 0xc0606610;
const IS_PRESENT = 1n << 3n;
const IS_SWAPPED = 1n << 4n;
const IS_ZERO_PAGE = 1n << 5n;
const IS_GUARD = 1n << 8n;
const RUNS_IN_A_SCAN = 512;

/**
 * The runs in a range of whole pages, in a time that does not grow with what is untouched.
 * Undefined before Linux 6.7.
 */
export async function scanPages(fd: number, range: Range): Promise<PageRun[] | undefined> {
  const runs: PageRun[] = [];
  // A `struct pm_scan_arg` and then its output, so that the call keeps both alive.
  const words = new BigUint64Array(12 + 3 * RUNS_IN_A_SCAN);
  const output = addressOf(new Uint8Array(words.buffer)) + 96n;
  const end = rangeEnd(range);
  let reported = IS_ZERO_PAGE | IS_GUARD;
  for (let start = range.address; start < end;) {
    words.set([96n, 0n, start, end, 0n, output, BigInt(RUNS_IN_A_SCAN), 0n]);
    words.set([0n, 0n, IS_PRESENT | IS_SWAPPED, reported], 8);
    const { value: count, errorCode } = await ioctl.queued(fd, PAGEMAP_SCAN, words);
    if (count < 0) {
      if (errorCode !== constants.errno.EINVAL || reported === IS_ZERO_PAGE) return undefined;
      // Before Linux 6.15 the kernel refuses the guard category.
      reported = IS_ZERO_PAGE;
      continue;
    }
    for (let index = 12; index < 12 + 3 * Number(count); index += 3) {
      const categories = words[index + 2]!;
      const kind = categories & IS_GUARD ? 'guard' : categories & IS_ZERO_PAGE ? 'zero' : 'used';
      append(runs, words[index]!, words[index + 1]!, kind);
    }
    // `walk_end` is wrong on some kernels. A scan that did not fill its output has reached the end.
    start = count < RUNS_IN_A_SCAN ? end : rangeEnd(runs.at(-1)!);
  }
  return runs;
}

// Bits 63, 62 and 58 of an entry, as they lie in its upper half.
const ENTRY_IN_USE = 0xc000_0000;
const ENTRY_GUARD = 0x0400_0000;
const PAGES_IN_A_READ = 131_072n;

/**
 * As `scanPages`, on any kernel, from eight bytes for each page, in which `zero` looks like `used`.
 * Ends early if the process does.
 */
export async function listPages(fd: number, range: Range): Promise<PageRun[]> {
  const runs: PageRun[] = [];
  const halves = new Uint32Array(2 * Number(minBigInt(range.size / PAGE, PAGES_IN_A_READ)));
  for (let start = range.address; start < rangeEnd(range);) {
    const wanted = Math.min(halves.byteLength, Number((rangeEnd(range) - start) / PAGE) * 8);
    const count = checked(await pread.queued(fd, halves, wanted, (start / PAGE) * 8n)) / 8;
    if (count === 0) break;
    const stateOf = (page: number): PageKind | undefined => {
      const upper = halves[2 * page + 1]!;
      return upper & ENTRY_GUARD ? 'guard' : upper & ENTRY_IN_USE ? 'used' : undefined;
    };
    for (let first = 0, next = 1; first < count; first = next++) {
      const state = stateOf(first);
      while (next < count && stateOf(next) === state) next++;
      if (state) append(runs, start + BigInt(first) * PAGE, start + BigInt(next) * PAGE, state);
    }
    start += BigInt(count) * PAGE;
  }
  return runs;
}
