import { MemspanError } from '../../core/errors.ts';
import type { HashAlgorithm, Hashes } from '../../core/hashes.ts';
import { resolveRange } from '../../core/memory/source.ts';
import { rangeStream, type ByteStream } from '../../core/memory/stream.ts';
import type { JobControl } from '../../core/progress.ts';
import { advised, remedy } from '../../core/remedy.ts';
import { MiB } from '../../core/units.ts';
import { BufferPool, chunksOf } from '../../native/buffer-pool.ts';
import { startDigest } from '../digest/digest.ts';
import { openInput, type SourceLike } from '../open/open.ts';
import { ProgressMeter } from '../progress-meter.ts';
import { sliceStream } from '../sources/sequential.ts';
import { Source } from '../sources/source.ts';
import { assertUnchanged } from '../sources/unchanged.ts';
import { openingOptions, type ReadOptions } from './inputs.ts';

const CHUNK = 4 * MiB;
const CHUNKS_AHEAD = 4;

/** Hashes a source, or a range of it, with each algorithm in one pass. */
export async function hashSource(
  source: SourceLike,
  algorithms: readonly HashAlgorithm[],
  options: ReadOptions,
): Promise<Hashes> {
  const input = await openInput(source, openingOptions(options));
  try {
    if (input instanceof Source) {
      await options.onOpened?.(input);
      const stream = rangeStream(input, resolveRange(input.regions, options));
      const hashes = await hashStream(stream, algorithms, options);
      await assertUnchanged(input);
      return hashes;
    }
    if (
      input.endless &&
      options.size === undefined &&
      (await input.stream.read(new Uint8Array(1))) > 0
    ) {
      throw new MemspanError(
        'usage',
        advised(`${input.name} is a device with no size.`, remedy('add {size}', { size: null })),
      );
    }
    return await hashStream(sliceStream(input.stream, options), algorithms, options);
  } finally {
    await input.close();
  }
}

export async function hashStream(
  stream: ByteStream,
  algorithms: readonly HashAlgorithm[],
  { signal, onProgress }: JobControl,
): Promise<Hashes> {
  const digests = algorithms.map((algorithm) => startDigest(algorithm, stream.size));
  const pool = BufferPool.fitted(CHUNK, CHUNKS_AHEAD, stream.size);
  const meter = new ProgressMeter(onProgress);
  let size = 0;
  try {
    meter.enter('hashing', () => size, stream.size);
    for await (const chunk of chunksOf(stream, pool, signal)) {
      for (const digest of digests) digest.add(chunk);
      size += chunk.bytes.length;
    }
    const finished = await Promise.all(digests.map((digest) => digest.finish()));
    return {
      size,
      hashes: algorithms.map((algorithm, index) => ({ algorithm, digest: finished[index]! })),
    };
  } finally {
    meter.stop();
    pool.close();
    await Promise.all(digests.map((digest) => digest.close()));
  }
}
