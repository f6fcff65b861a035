import type { ReadReply } from '../../core/api/sources.ts';
import { toErrorInfo, type ErrorInfo } from '../../core/errors.ts';
import { rangeEnd, type Range } from '../../core/memory/range.ts';
import { ADDRESS_LIMIT, maxBigInt, minBigInt } from '../../core/numbers.ts';

export const PAGE_SIZE = 4096;
/** 2 MiB of each source. */
export const PAGE_LIMIT = 512;
/** Few enough that a drag through a slow source leaves no queue of pages that it has passed. */
const READS_AT_ONCE = 6;
const PAGE = BigInt(PAGE_SIZE);

/** Stand-ins for a byte whose value, 0 to 255, is not known. */
export const LOADING = -1;
export const UNREADABLE = -2;

interface Page {
  values: Int16Array;
  /** Set for the bytes that differ from the read before. */
  changed?: Uint8Array;
  generation: number;
}

/** One source's pages: all that are in use, and the most recently used of the rest. */
export class PageCache {
  /** Why a read since the last `invalidate` failed. Its bytes count as unreadable. */
  error?: ErrorInfo;
  /** Changes with every page that arrives, and with `generation`. */
  revision = 0;
  /** Changes with every `invalidate`: the source's bytes may be different now. */
  generation = 0;
  readonly #read: (address: bigint, size: number) => Promise<ReadReply>;
  /** Least recently wanted first. */
  readonly #pages = new Map<bigint, Page>();
  readonly #reading = new Set<bigint>();
  readonly #wanted = new Set<bigint[]>();
  readonly #listeners = new Set<() => void>();
  #marksChanges = false;

  constructor(read: (address: bigint, size: number) => Promise<ReadReply>) {
    this.#read = read;
  }

  readonly subscribe = (listener: () => void): (() => void) => {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  };

  /** Keeps these short ranges loaded, earlier ones first, until the returned function is called. */
  want(ranges: readonly Range[]): () => void {
    const starts = ranges.flatMap(pagesIn);
    for (const start of starts) {
      const page = this.#pages.get(start);
      if (page && this.#pages.delete(start)) this.#pages.set(start, page);
    }
    this.#wanted.add(starts);
    this.#readMore();
    return () => void this.#wanted.delete(starts);
  }

  /** What is known now of each byte: its value, `LOADING` or `UNREADABLE`. */
  peek(address: bigint, size: number): { values: Int16Array; changed: Uint8Array } {
    const values = new Int16Array(size).fill(LOADING);
    const changed = new Uint8Array(size);
    for (const start of pagesIn({ address, size: BigInt(size) })) {
      const page = this.#pages.get(start);
      const shift = Number(start - address);
      const part = [Math.max(0, -shift), Math.min(PAGE_SIZE, size - shift)] as const;
      if (page) values.set(page.values.subarray(...part), Math.max(0, shift));
      if (page?.changed) changed.set(page.changed.subarray(...part), Math.max(0, shift));
    }
    return { values, changed };
  }

  /** Reads everything again. Bytes in sight stay until their new values come. */
  invalidate({ markChanges = false } = {}): void {
    this.generation++;
    this.#marksChanges = markChanges;
    this.error = undefined;
    const wanted = new Set([...this.#wanted].flat());
    for (const start of this.#pages.keys()) if (!wanted.has(start)) this.#pages.delete(start);
    this.#announce();
  }

  #announce(): void {
    this.revision++;
    this.#listeners.forEach((listener) => listener());
    this.#readMore();
  }

  #readMore(): void {
    for (const start of [...this.#wanted].flat()) {
      if (this.#reading.size >= READS_AT_ONCE) return;
      const isFresh = this.#pages.get(start)?.generation === this.generation;
      if (!isFresh && !this.#reading.has(start)) void this.#load(start);
    }
  }

  async #load(start: bigint): Promise<void> {
    const generation = this.generation;
    const values = new Int16Array(PAGE_SIZE).fill(UNREADABLE);
    this.#reading.add(start);
    try {
      const { bytes, gaps } = await this.#read(start, PAGE_SIZE);
      values.set(bytes);
      for (const gap of gaps) {
        values.fill(UNREADABLE, Number(gap.address - start), Number(rangeEnd(gap) - start));
      }
    } catch (error) {
      if (generation === this.generation) this.error = toErrorInfo(error);
    }
    this.#reading.delete(start);
    const before = this.#marksChanges ? this.#pages.get(start)?.values : undefined;
    const changed = before && Uint8Array.from(values, (value, at) => Number(value !== before[at]));
    this.#pages.set(start, { values, changed, generation });
    this.#evict();
    this.#announce();
  }

  #evict(): void {
    if (this.#pages.size <= PAGE_LIMIT) return;
    const wanted = new Set([...this.#wanted].flat());
    for (const start of this.#pages.keys()) {
      if (!wanted.has(start)) return void this.#pages.delete(start);
    }
  }
}

function pagesIn(range: Range): bigint[] {
  const starts: bigint[] = [];
  const end = minBigInt(rangeEnd(range), ADDRESS_LIMIT);
  const first = maxBigInt(0n, range.address);
  for (let start = first - (first % PAGE); start < end; start += PAGE) starts.push(start);
  return starts;
}
