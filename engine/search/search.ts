import { delay, unlessCancelled } from '../../core/async.ts';
import type { RangeRequest } from '../../core/memory/source.ts';
import type { JobControl } from '../../core/progress.ts';
import { checkQuery } from '../../core/search/check.ts';
import { packedBatches } from '../../core/search/matches.ts';
import { compilePattern } from '../../core/search/pattern.ts';
import type { Query, SearchSummary } from '../../core/search/query.ts';
import type { Block } from '../../core/search/runs.ts';
import { ProgressMeter } from '../progress-meter.ts';
import type { SequentialInput } from '../sources/sequential.ts';
import type { Source } from '../sources/source.ts';
import { startFinder } from './finder-thread.ts';
import { BLOCKS_HELD, readAhead } from './read-ahead.ts';

const DEFAULT_TIME_LIMIT = 10;
const REST_MILLISECONDS = 16;

export interface SearchOptions extends RangeRequest, JobControl {
  limit: number;
  /** The seconds that an expression may spend on one block. */
  timeLimit?: number;
  /** While true, the search rests after each block. At full speed it keeps two cores busy. */
  isEased?(): boolean;
  /** Given small batches of packed matches, in address order. The search waits for it. */
  onMatches(matches: Uint8Array): void | Promise<void>;
}

/** Zeros are not skipped for a regular expression, which may match across any number of them. */
function ignoresZeros(query: Query): boolean {
  if (query.kind === 'strings') return true;
  return query.kind !== 'regex' && compilePattern(query).bytes.some((byte) => byte !== 0);
}

/** Reads on libuv's threads, and scans what was read in place. */
export async function search(
  input: Source | SequentialInput,
  query: Query,
  options: SearchOptions,
): Promise<SearchSummary> {
  const { limit, signal, timeLimit = DEFAULT_TIME_LIMIT } = options;
  checkQuery(query);
  const blocks = readAhead(input, { ...options, skipZeros: ignoresZeros(query) });
  // One match past the limit tells whether there are more.
  const finder = startFinder({ query, memory: blocks.memory, limit: limit + 1 }, timeLimit);
  const meter = new ProgressMeter(options.onProgress);
  const scans: Promise<void>[] = [];
  let done = 0;
  let count = 0;
  let ended = false;

  /** Hands the matches on as soon as they, and all before them, are there. */
  function scan(block: Block | null): void {
    const scanned = Promise.all([finder.find(block), scans.at(-1)]).then(async ([found]) => {
      for (const batch of packedBatches(found, limit - count)) {
        if (ended || signal?.aborted) return;
        await options.onMatches(batch);
      }
      count += found.count;
      done += block?.bytes.length ?? 0;
    });
    // Its failure is raised where it is awaited.
    scanned.catch(() => {});
    scans.push(scanned);
  }

  try {
    meter.enter('searching', () => done + blocks.tally.passedOver, blocks.size);
    for await (const block of blocks) {
      scan(block);
      if (scans.length === BLOCKS_HELD) await unlessCancelled(scans.shift()!, signal);
      if (count > limit) break;
      if (options.isEased?.()) await delay(REST_MILLISECONDS, signal);
    }
    scan(null);
    await unlessCancelled(scans.at(-1)!, signal);
    const { unreadable } = blocks.tally;
    return { count: Math.min(count, limit), truncated: count > limit, unreadable };
  } finally {
    ended = true;
    meter.stop();
    await finder.close();
  }
}
