import type { Range } from '../memory/range.ts';

const MATCH_BYTES = 16;

/** Matches as two little-endian 64-bit words each, since IPC moves bytes far faster than objects. */
export function packMatches(matches: readonly Range[]): Uint8Array {
  const view = new DataView(new ArrayBuffer(matches.length * MATCH_BYTES));
  matches.forEach(({ address, size }, index) => {
    view.setBigUint64(index * MATCH_BYTES, address, true);
    view.setBigUint64(index * MATCH_BYTES + 8, size, true);
  });
  return new Uint8Array(view.buffer);
}

function countMatches(packed: Uint8Array): number {
  return packed.length / MATCH_BYTES;
}

export function unpackMatches(packed: Uint8Array): Range[] {
  const view = new DataView(packed.buffer, packed.byteOffset, packed.length);
  return Array.from({ length: countMatches(packed) }, (_, index) => ({
    address: view.getBigUint64(index * MATCH_BYTES, true),
    size: view.getBigUint64(index * MATCH_BYTES + 8, true),
  }));
}

/**
 * The matches of one block. Every byte of a block may start one, so each takes about two bytes here:
 * its distance from the one before and its size, both in LEB128.
 */
export interface LoggedMatches {
  readonly count: number;
  /** Each run's address, from which its first distance counts, and how many matches it has. */
  readonly runs: readonly { address: bigint; count: number }[];
  readonly numbers: Uint8Array;
}

/** Two numbers of up to 53 bits. */
const LONGEST_ENTRY = 16;

export class MatchLog {
  #runs: { address: bigint; count: number }[] = [];
  #numbers = new Uint8Array(1024);
  #length = 0;
  #position = 0;

  /** `position` is an offset in the run at `address`, and no lower than the one before. */
  add(address: bigint, position: number, size: number): void {
    if (this.#runs.at(-1)?.address !== address) {
      this.#runs.push({ address, count: 0 });
      this.#position = 0;
    }
    if (this.#length + LONGEST_ENTRY > this.#numbers.length) {
      const larger = new Uint8Array(this.#numbers.length * 2);
      larger.set(this.#numbers);
      this.#numbers = larger;
    }
    this.#runs.at(-1)!.count++;
    this.#put(position - this.#position);
    this.#put(size);
    this.#position = position;
  }

  /** Empties the log. */
  take(): LoggedMatches {
    const runs = this.#runs.splice(0);
    const numbers = this.#numbers.slice(0, this.#length);
    this.#length = 0;
    return { runs, numbers, count: runs.reduce((sum, { count }) => sum + count, 0) };
  }

  #put(value: number): void {
    for (; value >= 0x80; value = Math.floor(value / 0x80)) {
      this.#numbers[this.#length++] = (value % 0x80) | 0x80;
    }
    this.#numbers[this.#length++] = value;
  }
}

export function* loggedRanges({ runs, numbers }: LoggedMatches): Generator<Range> {
  let at = 0;
  function next(): bigint {
    for (let value = 0, scale = 1; ; scale *= 0x80) {
      const byte = numbers[at++]!;
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return BigInt(value);
    }
  }
  for (let { address, count } of runs) {
    while (count-- > 0) yield { address: (address += next()), size: next() };
  }
}

/** Small enough that the objects made from a batch are freed by V8's cheap minor GC. */
const BATCH = 1024;

/** The first `most` matches, packed a batch at a time. */
export function* packedBatches(logged: LoggedMatches, most: number): Generator<Uint8Array> {
  const batch: Range[] = [];
  for (const match of loggedRanges(logged)) {
    if (most-- <= 0) break;
    if (batch.push(match) === BATCH) yield packMatches(batch.splice(0));
  }
  if (batch.length > 0) yield packMatches(batch);
}
