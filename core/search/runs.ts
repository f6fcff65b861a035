// A search reads blocks, and `Runs` joins those that touch. A `Scanner` sees each run as overlapping
// windows, so a match across two blocks is found once. There are three scanners: for byte patterns
// (pattern-scanner.ts), regular expressions (expression.ts) and printable strings (strings.ts).
import { rangeEnd, type Range } from '../memory/range.ts';
import { KiB } from '../units.ts';
import { MATCH_LIMIT } from './query.ts';

/** The free bytes that must lie before each block in its buffer: the most that a scanner carries. */
export const CARRY_ROOM = MATCH_LIMIT + 4 * KiB;

/** Looks through runs of readable bytes, in address order, one window at a time. */
export interface Scanner {
  /** How many bytes of a window come again at the start of the next. */
  readonly carry: number;
  /** `position` is the window's offset in its run. A run's `last` window brings no new bytes. */
  scan(window: Uint8Array, position: number, last: boolean): void;
}

/** Called with each match's offset in the run. Returning false stops the scan. */
export type Report = (position: number, size: number) => boolean;

export interface Block {
  readonly address: bigint;
  readonly bytes: Uint8Array;
  readonly gaps: readonly Range[];
}

export function readableParts({ address, bytes, gaps }: Block): Omit<Block, 'gaps'>[] {
  const starts = [address, ...gaps.map(rangeEnd)];
  return starts
    .map((start, index) => {
      const end = gaps[index] && Number(gaps[index].address - address);
      return { address: start, bytes: bytes.subarray(Number(start - address), end) };
    })
    .filter((part) => part.bytes.length > 0);
}

/** Joins blocks into runs, so that a scanner sees across their edges but never across a gap. */
export class Runs {
  /** Where the current run starts. */
  address = 0n;
  readonly #scanner: Scanner;
  #tail = new Uint8Array(0);
  #length = 0;

  constructor(scanner: Scanner) {
    this.#scanner = scanner;
  }

  /** Overwrites up to `CARRY_ROOM` bytes before the block. */
  add(block: Block): void {
    for (const { address, bytes } of readableParts(block)) this.#extend(address, bytes);
  }

  /** The bytes that are being carried to the next block. */
  get tail(): Block {
    const address = this.address + BigInt(this.#length - this.#tail.length);
    return { address, bytes: this.#tail, gaps: [] };
  }

  /** Ends the current run. */
  end(): void {
    if (this.#length > 0) this.#scanner.scan(this.#tail, this.#length - this.#tail.length, true);
    this.#tail = new Uint8Array(0);
    this.#length = 0;
  }

  #extend(address: bigint, bytes: Uint8Array): void {
    if (address !== this.address + BigInt(this.#length)) {
      this.end();
      this.address = address;
    }
    const carried = this.#tail.length;
    const window = new Uint8Array(bytes.buffer, bytes.byteOffset - carried, carried + bytes.length);
    window.set(this.#tail);
    this.#scanner.scan(window, this.#length - carried, false);
    this.#length += bytes.length;
    this.#tail = window.slice(Math.max(0, window.length - this.#scanner.carry));
  }
}
