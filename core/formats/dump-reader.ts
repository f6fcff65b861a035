import { forEachYielding, yieldIfDue } from '../async.ts';
import { MemspanError } from '../errors.ts';
import { extentOf, type ByteSource } from '../memory/source.ts';
import { formatAddress } from '../numbers.ts';
import { inWords, type Note } from '../remedy.ts';
import { formatCount, MiB } from '../units.ts';

/** The most ranges, modules or threads that a dump may list. */
export const ENTRY_LIMIT = 1_000_000;
/** The most bytes of one table, or of all notes, that are read into memory. */
export const TABLE_LIMIT = 128 * MiB;

const WARNING_LIMIT = 20;

export function damagedAt(offset: bigint | number, problem: string): MemspanError {
  return new MemspanError('damaged', `At offset ${formatAddress(BigInt(offset))}: ${problem}.`);
}

export function checkCount(count: bigint | number, what: string, limit = ENTRY_LIMIT): void {
  if (count <= limit) return;
  throw new MemspanError(
    'too-large',
    `It has more than the limit of ${formatCount(limit)} ${what}.`,
  );
}

/** A dump's file while it is parsed: reads that are checked against its size, and the warnings so far. */
export class DumpReader {
  readonly file: ByteSource;
  readonly size: bigint;
  readonly signal: AbortSignal | undefined;
  readonly #warnings = new Map<string, Note>();

  constructor(file: ByteSource, signal?: AbortSignal) {
    this.file = file;
    this.size = extentOf(file.regions).size;
    this.signal = signal;
  }

  get warnings(): Note[] {
    return [...this.#warnings.values()];
  }

  warn(note: Note): void {
    const isFull = this.#warnings.size >= WARNING_LIMIT && !this.#warnings.has(inWords(note));
    const kept = isFull ? 'Further warnings are left out.' : note;
    this.#warnings.set(inWords(kept), kept);
  }

  /** How many of `size` bytes at `offset` the file has. */
  available(offset: bigint, size: bigint): bigint {
    if (offset >= this.size) return 0n;
    return offset + size > this.size ? this.size - offset : size;
  }

  /** Fewer bytes where the file ends first: the file's size bounds the allocation. */
  async upTo(offset: bigint, size: bigint | number, what: string): Promise<Uint8Array> {
    const count = this.available(offset, BigInt(size));
    checkCount(count, `bytes in ${what}`, TABLE_LIMIT);
    await yieldIfDue(this.signal);
    const bytes = new Uint8Array(Number(count));
    const [gap] = count > 0n ? await this.file.read(offset, bytes) : [];
    if (gap) throw damagedAt(gap.address, `${what} cannot be read`);
    return bytes;
  }

  async exactly(offset: bigint, size: bigint | number, what: string): Promise<Uint8Array> {
    if (this.available(offset, BigInt(size)) === BigInt(size)) return this.upTo(offset, size, what);
    throw damagedAt(
      offset,
      `the file ends at ${formatAddress(this.size)}, before the end of ${what}`,
    );
  }

  each<Item>(items: Iterable<Item>, visit: (item: Item, index: number) => void): Promise<void> {
    return forEachYielding(items, visit, this.signal);
  }

  /** Runs a step that the memory does not depend on: damage in it is a warning. */
  async optional<T>(what: string, step: () => Promise<T>): Promise<T | undefined> {
    try {
      return await step();
    } catch (error) {
      if (!(error instanceof MemspanError && ['damaged', 'too-large'].includes(error.code)))
        throw error;
      this.warn(`${what} could not be read. ${error.message}`);
      return undefined;
    }
  }
}
