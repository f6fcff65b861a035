import {
  appendRange,
  rangeBetween,
  rangeContains,
  rangeEnd,
  type Range,
} from '../../../core/memory/range.ts';
import { minBigInt } from '../../../core/numbers.ts';
import type { Handle } from '../../os/win32/kernel32.ts';
import { ReadProcessMemory } from '../../os/win32/memory.ts';
import { areaAt, type Area } from './address-space.ts';

const PAGE = 4096n;

/** How long a `VirtualQueryEx` result is reused. The call walks every page, so it is slow on a large area. */
const QUERY_CACHE_MILLISECONDS = 250;

/**
 * Reads what is readable now, whatever it was when the regions were listed: the addresses may have
 * gone to a new stack since, whose guard page must not be touched.
 */
export class PageReader {
  readonly #process: Handle;
  readonly #onFailure: () => void;
  #recent: { area: Area; at: number } | undefined;

  /** `onFailure` is called after each call that fails, and may throw. */
  constructor(process: Handle, onFailure: () => void = () => {}) {
    this.#process = process;
    this.#onFailure = onFailure;
  }

  /** Fills `into`, and resolves to the ranges that could not be read. */
  async read(address: bigint, into: Uint8Array): Promise<Range[]> {
    const gaps: Range[] = [];
    const end = address + BigInt(into.length);
    for (let start = address; start < end;) {
      const area = this.#areaAt(start);
      const stop = area ? minBigInt(rangeEnd(area), end) : end;
      const part = into.subarray(Number(start - address), Number(stop - address));
      if (area?.readable) await this.#readPages(start, part, gaps);
      else appendRange(gaps, rangeBetween(start, stop));
      start = stop;
    }
    return gaps;
  }

  #areaAt(address: bigint): Area | undefined {
    const at = performance.now();
    const recent = this.#recent;
    if (
      recent &&
      at - recent.at < QUERY_CACHE_MILLISECONDS &&
      rangeContains(recent.area, address)
    ) {
      return recent.area;
    }
    const area = areaAt(this.#process, address);
    if (area?.readable) this.#recent = { area, at };
    return area;
  }

  /** `ReadProcessMemory` fails as a whole, so a range that fails is split in two until the bad pages are found. */
  async #readPages(address: bigint, into: Uint8Array, gaps: Range[]): Promise<void> {
    const { value } = await ReadProcessMemory.queued(
      this.#process,
      address,
      into,
      into.length,
      null,
    );
    if (value) return;
    this.#onFailure();
    const size = BigInt(into.length);
    const [first, last] = [address / PAGE, (address + size - 1n) / PAGE];
    if (first === last) return appendRange(gaps, { address, size });
    const middle = ((first + last + 1n) / 2n) * PAGE;
    await this.#readPages(address, into.subarray(0, Number(middle - address)), gaps);
    await this.#readPages(middle, into.subarray(Number(middle - address)), gaps);
  }
}
