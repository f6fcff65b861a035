import type { RangeRequest } from '../../core/memory/source.ts';
import { scanMemory, type ScanMemory } from '../../core/search/prefilter.ts';
import { MATCH_LIMIT } from '../../core/search/query.ts';
import { CARRY_ROOM } from '../../core/search/runs.ts';
import { MiB } from '../../core/units.ts';
import { blocksOf, type Blocks } from '../sources/blocks.ts';
import type { SequentialInput } from '../sources/sequential.ts';
import type { Source } from '../sources/source.ts';

export const BLOCK_SIZE = 4 * MiB;
/** A block stays good until this many more have been asked for. */
export const BLOCKS_HELD = 3;

/** Half of libuv's threads, so that the view's own reads never wait behind a scan. */
const READS_AT_ONCE = 2;
const SLOTS = BLOCKS_HELD + READS_AT_ONCE;
const SLOT_SIZE = CARRY_ROOM + BLOCK_SIZE;

/** The blocks for a scanner: read ahead, in memory that it can scan, with `CARRY_ROOM` before each. */
export function readAhead(
  input: Source | SequentialInput,
  options: RangeRequest & {
    /**
     * Known zeros may be skipped: no match is all zeros, or longer than `MATCH_LIMIT` and partly
     * zeros.
     */
    skipZeros: boolean;
    signal?: AbortSignal;
  },
): Blocks & { memory: ScanMemory } {
  const memory = scanMemory(SLOTS * SLOT_SIZE);
  let taken = 0;
  const blocks = blocksOf(input, {
    ...options,
    blockSize: BLOCK_SIZE,
    readsAtOnce: READS_AT_ONCE,
    zeroMargin: options.skipZeros ? MATCH_LIMIT : undefined,
    nextBuffer: () =>
      new Uint8Array(memory.buffer, (taken++ % SLOTS) * SLOT_SIZE + CARRY_ROOM, BLOCK_SIZE),
  });
  return { ...blocks, memory };
}
