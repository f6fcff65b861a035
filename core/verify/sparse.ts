import { throwIfCancelled } from '../async.ts';
import {
  firstEndingAfter,
  rangeContains,
  rangeEnd,
  totalSize,
  type Range,
} from '../memory/range.ts';
import { regionsWithin, type Region } from '../memory/source.ts';
import { minBigInt } from '../numbers.ts';
import type { Stage } from '../progress.ts';
import { formatSize, MiB } from '../units.ts';
import type { ByteTools } from './bytes.ts';
import { Differences } from './differences.ts';
import type { Side } from './reader.ts';
import type { Diagnosis, VerifyResult } from './result.ts';

export interface CompareOptions {
  tools: ByteTools;
  /** How many differences are listed one by one. */
  maxRanges: number;
  /** A size was asked for, so address space where neither side has memory counts as unreadable. */
  everyByte?: boolean;
  signal?: AbortSignal;
  /** Called as each stage begins, with a function for how many of its bytes are done. */
  enter?(stage: Stage, done: () => number, total: number): void;
}

/** Compares sides that have gaps, offset for offset. */
export async function compareSparse(
  expected: Side,
  actual: Side,
  { tools, maxRanges, everyByte, signal, enter }: CompareOptions,
): Promise<VerifyResult> {
  const list = new Differences(expected.range, actual.range, maxRanges);
  const [expectedMap, actualMap] = [mapOf(expected), mapOf(actual)];
  const buffers = [tools.allocate(MiB), tools.allocate(MiB)] as const;
  let unreadable = 0n;
  let done = 0;

  function addUnreadable({ address, size }: Range): void {
    list.add(address, size, address, size, 'unreadable');
    unreadable += size;
  }

  async function compareBlock(offset: bigint, size: number): Promise<void> {
    const [x, y] = [buffers[0].subarray(0, size), buffers[1].subarray(0, size)];
    const [xGaps, yGaps] = await Promise.all([read(expected, offset, x), read(actual, offset, y)]);
    for (const [part, xGap, yGap] of overlay(xGaps, yGaps, {
      address: offset,
      size: BigInt(size),
    })) {
      const [start, end] = [Number(part.address - offset), Number(rangeEnd(part) - offset)];
      if (xGap || yGap) addUnreadable(part);
      else list.addChanges(tools, x.subarray(start, end), y.subarray(start, end), part.address);
    }
    done += size;
  }

  const shared = { address: 0n, size: minBigInt(expected.range.size, actual.range.size) };
  const parts = [...overlay(expectedMap, actualMap, shared)];
  const comparable = parts.filter(([, x, y]) => x?.readable && y?.readable).map(([part]) => part);
  enter?.('comparing', () => done, Number(totalSize(comparable)));
  for (const [part, x, y] of parts) {
    if (x?.readable && y?.readable) {
      for (let at = part.address; at < rangeEnd(part); at += BigInt(MiB)) {
        throwIfCancelled(signal);
        await compareBlock(at, Math.min(MiB, Number(rangeEnd(part) - at)));
      }
    } else if (x || y || everyByte) {
      addUnreadable(part);
    }
  }
  const end = shared.size;
  list.add(end, expected.range.size - end, end, actual.range.size - end);

  const [first] = list.ranges;
  return {
    identical: !first,
    expectedSize: Number(totalSize(everyByte ? [expected.range] : expectedMap)),
    actualSize: Number(totalSize(everyByte ? [actual.range] : actualMap)),
    firstDifference: first?.address ?? null,
    ranges: list.ranges,
    unreadableBytes: Number(unreadable),
    diagnosis: first ? explain(unreadable, list) : null,
  };
}

/** The side's regions, by offset. */
function mapOf({ source, range }: Side): Region[] {
  return regionsWithin(source.regions, range).map((region) => byOffset(region, range));
}

async function read({ source, range }: Side, offset: bigint, into: Uint8Array): Promise<Range[]> {
  return (await source.read(range.address + offset, into)).map((gap) => byOffset(gap, range));
}

function byOffset<R extends Range>(part: R, whole: Range): R {
  return { ...part, address: part.address - whole.address };
}

/** Cuts `range` at every edge of two sorted lists, and gives each part with what covers it. */
function* overlay<R extends Range>(
  xs: readonly R[],
  ys: readonly R[],
  range: Range,
): Generator<[Range, R | undefined, R | undefined]> {
  for (let at = range.address; at < rangeEnd(range);) {
    let end = rangeEnd(range);
    const [x, y] = [xs, ys].map((list) => {
      const next = list[firstEndingAfter(list, at)];
      const covers = next && rangeContains(next, at);
      if (next) end = minBigInt(end, covers ? rangeEnd(next) : next.address);
      return covers ? next : undefined;
    });
    yield [{ address: at, size: end - at }, x, y];
    at = end;
  }
}

function explain(unreadable: bigint, list: Differences): Diagnosis {
  const restEqual = list.ranges.every(({ kind }) => kind === 'unreadable');
  const lost = `${formatSize(unreadable)} cannot be read on one side or both, and never count as equal.`;
  return {
    kind: 'unknown',
    message:
      unreadable === 0n
        ? 'The bytes differ. No cause is looked for across gaps in the address space.'
        : `${lost} ${restEqual ? 'All the other bytes match.' : 'See the ranges for the rest.'}`,
    fix: 'Compare a range that has no gaps on either side.',
  };
}
