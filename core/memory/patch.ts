import { minBigInt } from '../numbers.ts';
import { MiB } from '../units.ts';
import { appendRange, firstEndingAfter, rangeBetween, rangeEnd, type Range } from './range.ts';
import { regionsWithin, type ByteSource } from './source.ts';

/** The most bytes that one step can bring. It may fill any number with them. */
export const PATTERN_LIMIT = 4 * MiB;

/** A range that reads as `pattern` over and over, counted from `origin`. */
export interface Piece extends Range {
  readonly origin: bigint;
  readonly pattern: Uint8Array;
}

export interface PatchState {
  /** What is overwritten: sorted and disjoint. */
  readonly ranges: readonly Range[];
  readonly canUndo: boolean;
  readonly canRedo: boolean;
}

export const NO_PATCH: PatchState = { ranges: [], canUndo: false, canRedo: false };

/** Replaces `count` pieces at `index`. */
interface Change {
  readonly index: number;
  readonly count: number;
  readonly pieces: readonly Piece[];
}

/** Overwritten ranges, with undo and redo. A fill takes no more room than its pattern. */
export class PatchHistory {
  /** Sorted and disjoint. Each change makes a new list, so one that was taken stays as it is. */
  pieces: readonly Piece[] = [];
  readonly #undoing: Change[] = [];
  readonly #redoing: Change[] = [];
  #latest: Range | undefined;

  get state(): PatchState {
    const ranges: Range[] = [];
    for (const piece of this.pieces) appendRange(ranges, piece);
    return { ranges, canUndo: this.#undoing.length > 0, canRedo: this.#redoing.length > 0 };
  }

  /** With `amend`, it replaces a last step that wrote the same range, as a byte's second digit does. */
  write(range: Range, pattern: Uint8Array, amend = false): void {
    const latest = this.#latest;
    if (amend && latest?.address === range.address && latest.size === range.size) this.undo();
    const end = rangeEnd(range);
    const index = firstEndingAfter(this.pieces, range.address);
    const covered = regionsWithin(this.pieces, range).length;
    const first = this.pieces[index];
    const last = this.pieces[index + covered - 1];
    const pieces: Piece[] = [{ ...range, origin: range.address, pattern }];
    if (covered > 0 && first!.address < range.address) {
      pieces.unshift({ ...first!, ...rangeBetween(first!.address, range.address) });
    }
    if (covered > 0 && rangeEnd(last!) > end) {
      pieces.push({ ...last!, ...rangeBetween(end, rangeEnd(last!)) });
    }
    this.#step({ index, count: covered, pieces });
    this.#latest = range;
  }

  /** A step like any other, which can be undone. */
  clear(): void {
    if (this.pieces.length > 0) this.#step({ index: 0, count: this.pieces.length, pieces: [] });
  }

  undo(): void {
    const change = this.#undoing.pop();
    if (change) this.#redoing.push(this.#apply(change));
  }

  redo(): void {
    const change = this.#redoing.pop();
    if (change) this.#undoing.push(this.#apply(change));
  }

  #step(change: Change): void {
    this.#undoing.push(this.#apply(change));
    this.#redoing.length = 0;
  }

  /** Returns the change that takes this one back. */
  #apply({ index, count, pieces }: Change): Change {
    const old = this.pieces;
    this.#latest = undefined;
    this.pieces = old.slice(0, index).concat(pieces, old.slice(index + count));
    return { index, count: pieces.length, pieces: old.slice(index, index + count) };
  }
}

/** `source` with the pieces laid over it. What cannot be read there stays unreadable. */
export function overlay(source: ByteSource, pieces: readonly Piece[]): ByteSource {
  return {
    regions: source.regions,
    async read(address, into) {
      const gaps = await source.read(address, into);
      layOver(pieces, address, into);
      return gaps;
    },
    async countZeros(range) {
      const next = pieces[firstEndingAfter(pieces, range.address)];
      const size = next ? minBigInt(range.size, next.address - range.address) : range.size;
      return size > 0n && source.countZeros ? source.countZeros({ ...range, size }) : 0n;
    },
  };
}

/** Writes the pieces over `into`, which holds the bytes from `address` on. */
export function layOver(pieces: readonly Piece[], address: bigint, into: Uint8Array): void {
  for (const piece of regionsWithin(pieces, { address, size: BigInt(into.length) })) {
    const start = Number(piece.address - address);
    const phase = Number((piece.address - piece.origin) % BigInt(piece.pattern.length));
    repeat(piece.pattern, phase, into.subarray(start, start + Number(piece.size)));
  }
}

function repeat(pattern: Uint8Array, phase: number, into: Uint8Array): void {
  const head = pattern.subarray(phase, phase + into.length);
  into.set(head);
  into.subarray(head.length).set(pattern.subarray(0, Math.min(phase, into.length - head.length)));
  for (let filled = pattern.length; filled < into.length; filled *= 2) {
    into.copyWithin(filled, 0, filled);
  }
}
