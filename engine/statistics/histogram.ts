import { countBytes } from '../../core/map/counts.ts';
import type { Range } from '../../core/memory/range.ts';
import type { JobControl } from '../../core/progress.ts';
import { KiB } from '../../core/units.ts';
import { ProgressMeter } from '../progress-meter.ts';
import { blocksOf } from '../sources/blocks.ts';
import type { Source } from '../sources/source.ts';

/** Counted in well under a millisecond, so the event loop does not feel it. */
const BLOCK_SIZE = 256 * KiB;

/** How often each byte value occurs in the readable parts of a range, or of all. */
export async function byteHistogram(
  source: Source,
  range: Range | undefined,
  { signal, onProgress }: JobControl,
): Promise<number[]> {
  const request = { at: range?.address, size: range?.size };
  const blocks = blocksOf(source, { ...request, blockSize: BLOCK_SIZE, signal });
  const counts = new Float64Array(256);
  const meter = new ProgressMeter(onProgress);
  let done = 0;
  try {
    meter.enter('reading', () => done, blocks.size);
    for await (const block of blocks) {
      countBytes(block, counts);
      done += block.bytes.length;
    }
    return [...counts];
  } finally {
    meter.stop();
  }
}
