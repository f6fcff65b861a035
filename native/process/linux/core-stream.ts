import type { CoreLayout } from '../../../core/formats/elf/write.ts';
import { joinParts, type Part } from '../../../core/formats/writing.ts';
import { layOver, type Piece as Patch } from '../../../core/memory/patch.ts';
import { appendRange, totalSize, type Range } from '../../../core/memory/range.ts';
import type { ByteStream } from '../../../core/memory/stream.ts';
import { minBigInt } from '../../../core/numbers.ts';
import type { AddressSpace } from './address-space.ts';
import type { Piece } from './pieces.ts';
import { placePieces, readPieces, type Placed } from './read.ts';

/**
 * A core's bytes. The many short runs of a fragmented heap are read together, in few calls. Its
 * `gaps` are what was unmapped after planning. `stacks`, then `patches`, are laid over the memory.
 */
export function coreStream(
  space: AddressSpace,
  { size, headers, runs, trailer }: CoreLayout,
  pieces: readonly Piece[],
  stacks: readonly Patch[],
  patches: readonly Patch[],
): Required<ByteStream> {
  const gaps: Range[] = [];
  let next = 0;
  let taken = 0n;

  /** The next `length` bytes of the runs. */
  function take(length: number): Placed[] {
    const ranges: Placed[] = [];
    for (let at = 0; at < length;) {
      const run = runs[next]!;
      const count = minBigInt(run.size - taken, BigInt(length - at));
      ranges.push({ address: run.address + taken, size: count, at });
      at += Number(count);
      taken += count;
      if (taken === run.size) [next, taken] = [next + 1, 0n];
    }
    return ranges;
  }

  async function readRuns(_offset: bigint, into: Uint8Array): Promise<void> {
    const ranges = take(into.length);
    const placed = ranges.flatMap((range) => placePieces(pieces, range));
    const lost = await space.use(() => readPieces(space, placed, into));
    for (const layer of [stacks, patches].filter(({ length }) => length > 0)) {
      for (const { address, size: length, at } of ranges) {
        layOver(layer, address, into.subarray(at, at + Number(length)));
      }
    }
    for (const gap of lost.toSorted((a, b) => a.at - b.at)) {
      into.fill(0, gap.at, gap.at + Number(gap.size));
      appendRange(gaps, gap);
    }
  }

  function* parts(): Generator<Part> {
    yield headers;
    yield { address: 0n, size: totalSize(runs) };
    yield trailer(gaps);
  }
  return { size, gaps, read: joinParts(parts(), readRuns) };
}
