import { throwIfCancelled, unlessCancelled } from '../../core/async.ts';
import { rangeEnd, totalSize, type Range } from '../../core/memory/range.ts';
import {
  readableRuns,
  regionsWithin,
  resolveRange,
  type ByteSource,
  type RangeRequest,
} from '../../core/memory/source.ts';
import { readFully, type ByteStream } from '../../core/memory/stream.ts';
import { minBigInt } from '../../core/numbers.ts';
import type { Block } from '../../core/search/runs.ts';
import { alignedBytes } from '../../native/ffi.ts';
import { SECTOR } from '../../native/os/types.ts';
import { sliceStream, type SequentialInput } from './sequential.ts';
import { Source } from './source.ts';

export interface BlockOptions extends RangeRequest {
  blockSize: number;
  signal?: AbortSignal;
  /** For a listing: blocks are short only at a run's end, and a range with a size keeps its gaps. */
  inFull?: boolean;
  /** Where each block goes. Default: one buffer, so a block is good until the next is asked for. */
  nextBuffer?(): Uint8Array;
  /** Default 1. Each needs a buffer of its own. */
  readsAtOnce?: number;
  /** Skips a block or more of known zeros, except for this many bytes at each end. */
  zeroMargin?: number;
}

export interface Blocks extends AsyncIterable<Block> {
  /** Undefined when it is known only at the end. */
  readonly size: number | undefined;
  /** The bytes so far that were known to be zero, and those in regions that could not be read. */
  readonly tally: { passedOver: number; unreadable: bigint };
}

/**
 * The readable bytes of a range of any input, in address order, for looking at. Bytes that go on to
 * a writer or a hash, which hold their buffers for as long as they need, come from `chunksOf`.
 */
export function blocksOf(input: Source | SequentialInput, options: BlockOptions): Blocks {
  const { blockSize, signal, inFull, readsAtOnce = 1, zeroMargin } = options;
  const tally = { passedOver: 0, unreadable: 0n };
  let only: Uint8Array | undefined;
  const { nextBuffer = (): Uint8Array => (only ??= alignedBytes(blockSize, SECTOR)) } = options;

  async function* inOrder(stream: ByteStream): AsyncGenerator<Block> {
    for (let address = BigInt(options.at ?? 0); ;) {
      const buffer = nextBuffer();
      const reading = inFull ? readFully(stream, buffer) : stream.read(buffer);
      const count = await unlessCancelled(reading, signal);
      if (count === 0) return;
      yield { address, bytes: buffer.subarray(0, count), gaps: [] };
      address += BigInt(count);
    }
  }

  /** Doubles the range that it asks about, so that asking never costs more than skipping saves. */
  async function zerosAt(source: ByteSource, start: bigint, end: bigint): Promise<bigint> {
    let address = start;
    for (let most = BigInt(blockSize); address < end; most *= 2n) {
      const size = minBigInt(most, end - address);
      const count = await unlessCancelled(source.countZeros!({ address, size }), signal);
      address += count;
      if (count < size) break;
    }
    return address - start;
  }

  async function readBlock(source: Source, address: bigint, size: bigint): Promise<Block> {
    const bytes = nextBuffer().subarray(0, Number(size));
    const gaps = await source.read(address, bytes);
    tally.unreadable += totalSize(gaps);
    return { address, bytes, gaps };
  }

  async function* byAddress(source: Source, runs: readonly Range[]): AsyncGenerator<Block> {
    const { bytes } = source.parts;
    const margin = BigInt(zeroMargin ?? 0);
    const reads: Promise<Block>[] = [];
    for (const run of runs) {
      for (let address = run.address, end = rangeEnd(run); address < end;) {
        throwIfCancelled(signal);
        const mayBeZeros = zeroMargin && bytes.countZeros && end - address >= blockSize;
        const zeros = mayBeZeros ? await zerosAt(bytes, address, end) : 0n;
        const skipped = zeros >= blockSize ? zeros - 2n * margin : 0n;
        const size = skipped ? margin : minBigInt(BigInt(blockSize), end - address);
        const read = readBlock(source, address, size);
        // Its failure is raised where it is awaited.
        read.catch(() => {});
        address += size + skipped;
        tally.passedOver += Number(skipped);
        if (reads.push(read) === readsAtOnce) yield await unlessCancelled(reads.shift()!, signal);
      }
    }
    for (const read of reads) yield await unlessCancelled(read, signal);
  }

  if (!(input instanceof Source)) {
    const stream = sliceStream(input.stream, options);
    return { tally, size: stream.size, [Symbol.asyncIterator]: () => inOrder(stream) };
  }
  const range = resolveRange(input.regions, options);
  const runs = inFull && options.size !== undefined ? [range] : readableRuns(input.regions, range);
  const size = totalSize(runs);
  tally.unreadable = totalSize(regionsWithin(input.regions, range)) - size;
  return { tally, size: Number(size), [Symbol.asyncIterator]: () => byAddress(input, runs) };
}
