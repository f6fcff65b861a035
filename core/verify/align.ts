import { KiB, MiB } from '../units.ts';
import { findEqualRun, LONG_RUN } from './bytes.ts';
import type { Differences } from './differences.ts';
import type { Pair } from './pair.ts';
import { matchLength, VIEW_MINIMUM } from './reader.ts';
import { resync, type Skips } from './resync.ts';

/** How far ahead to search for the place where the sides match again, nearest first. */
const SEARCH_DISTANCES = [256, VIEW_MINIMUM, 64 * KiB, MiB, 8 * MiB];
/** The bytes that all far searches together may cover, so that unrelated sides cost little. */
const FAR_SEARCH_BUDGET = 32 * MiB;

/** The differences, with the sides lined up again after each insertion or deletion. */
export async function align(pair: Pair): Promise<Differences> {
  if (pair.growth !== 0) return followShifts(pair);
  const inPlace = await changesInPlace(pair);
  if (!inPlace.full && inPlace.ranges.every(({ size }) => size < 4n)) return inPlace;
  // An insertion and a deletion may cancel out.
  const shifted = await followShifts(pair);
  return shifted.markedBytes < inPlace.markedBytes / 2 ? shifted : inPlace;
}

async function changesInPlace(pair: Pair): Promise<Differences> {
  const { expected, actual } = pair;
  const list = pair.newList();
  const end = expected.size - (await pair.suffix());
  for (let at = pair.first; at < end;) {
    const bytes = await expected.view(at, end - at);
    list.addChanges(expected.tools, bytes, await actual.view(at), BigInt(at));
    at += bytes.length;
  }
  return list;
}

async function followShifts(pair: Pair): Promise<Differences> {
  const { expected, actual } = pair;
  const suffix = await pair.suffix();
  const expectedEnd = expected.size - suffix;
  const actualEnd = actual.size - suffix;
  let budget = FAR_SEARCH_BUDGET;

  async function nextSyncPoint(e: number, a: number): Promise<Skips> {
    const rest: Skips = [expectedEnd - e, actualEnd - a];
    for (const distance of SEARCH_DISTANCES) {
      const cost = distance > VIEW_MINIMUM ? Math.min(distance, Math.max(...rest)) : 0;
      if (cost > budget) break;
      budget -= cost;
      const x = await expected.copy(e, Math.min(distance, rest[0]));
      const y = await actual.copy(a, Math.min(distance, rest[1]));
      const skips = resync(expected.tools, x, y);
      if (skips) return skips;
      if (distance >= Math.max(...rest)) return rest;
    }
    const most = Math.min(...rest);
    for (let passed = 0; passed + LONG_RUN <= most;) {
      const x = await expected.view(e + passed, most - passed);
      const y = await actual.view(a + passed, x.length);
      const unshifted = findEqualRun(x, y, 0, LONG_RUN);
      if (unshifted >= 0) return [passed + unshifted, passed + unshifted];
      passed += y.length - LONG_RUN + 1;
    }
    return rest;
  }

  const list = pair.newList();
  let e = pair.first;
  let a = pair.first;
  const common = (): number => Math.min(expectedEnd - e, actualEnd - a);
  while (common() > 0) {
    const leap = list.full ? Math.min(Number(list.mergedSize), common()) : 0;
    const skips = await nextSyncPoint(e + leap, a + leap);
    // Live memory may have become equal since it was compared. Advance anyway, or the loop never ends.
    const [size, actualSize] =
      leap + skips[0] + skips[1] > 0 ? [leap + skips[0], leap + skips[1]] : [1, 1];
    list.add(e, size, a, actualSize);
    e += size;
    a += actualSize;
    const same = await matchLength(expected, e, actual, a, common());
    e += same;
    a += same;
  }
  // The common suffix may overlap the last difference. Start that at its first unequal byte too.
  const slide = await matchLength(expected, e, actual, a, suffix);
  return list.add(e + slide, expectedEnd - e, a + slide, actualEnd - a);
}
