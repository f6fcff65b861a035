import { formatCount, formatExactSize, KiB } from '../../units.ts';
import { hexBytes } from '../bytes.ts';
import type { Differences } from '../differences.ts';
import type { Finding, Pair } from '../pair.ts';
import { matchLength, matchLengthBefore } from '../reader.ts';
import { ANCHOR } from '../resync.ts';

/** A very short piece matches somewhere by chance, so only one is accepted for this many cuts. */
const CUTS_FOR_A_SHORT_PIECE = 8;
const BYTES_SHOWN = 8;

/** A stretch that only the longer side has, by its offset in each. */
interface Cut {
  shorterAt: number;
  longerAt: number;
  size: number;
}

/** The shorter side is the longer one with a single stretch cut out. */
export async function oneCut(pair: Pair): Promise<Finding | undefined> {
  const { first, shorter, longer } = pair;
  const size = longer.size - shorter.size;
  if (size === 0 || shorter.size < Math.min(BYTES_SHOWN, size)) return undefined;
  if (first + (await pair.suffix()) < shorter.size) return undefined;
  const sample = hexBytes(await longer.view(first, Math.min(size, BYTES_SHOWN)));
  const what = `${formatExactSize(size)} (${sample}${size > BYTES_SHOWN ? ' …' : ''})`;
  const where = `at ${pair.expected.address(first)}`;
  return finding(pair, `${what} ${size === 1 ? 'is' : 'are'}`, where, await pair.middle());
}

/** The shorter side is made of pieces of the longer one, in their order. */
export async function manyCuts(pair: Pair): Promise<Finding | undefined> {
  const { shorter, longer } = pair;
  const surplus = longer.size - shorter.size;
  if (surplus === 0 || shorter.size < 2 * ANCHOR) return undefined;
  const equalEnd = shorter.size - (await pair.suffix());
  const differences = pair.newList();
  let [count, shortPieces, smallest, largest] = [0, 0, Infinity, 0];
  let [at, shift] = [pair.first, 0];

  while (shift < surplus) {
    const cuts =
      at >= equalEnd
        ? [{ shorterAt: at, longerAt: at + shift, size: surplus - shift }]
        : await nextCuts(pair, at, shift);
    if (!cuts) return undefined;
    shortPieces += cuts.length - 1;
    for (const { shorterAt, longerAt, size } of cuts.filter((cut) => cut.size > 0)) {
      pair.addSurplus(differences, shorterAt, longerAt, size);
      [at, shift] = [shorterAt, longerAt + size - shorterAt];
      [count, smallest, largest] = [count + 1, Math.min(smallest, size), Math.max(largest, size)];
    }
    const same = await matchLength(shorter, at, longer, at + shift);
    if (same === 0 && at < shorter.size) return undefined;
    at += same;
  }
  if (at < shorter.size || shortPieces * CUTS_FOR_A_SHORT_PIECE > count) return undefined;

  const sizes = smallest === largest ? '' : `${formatCount(smallest)} to `;
  const where =
    `in ${formatCount(count)} pieces of ${sizes}${formatExactSize(largest)}, ` +
    `the first at ${pair.expected.address(pair.first)}`;
  return finding(pair, `${formatExactSize(surplus)} are`, where, differences);
}

/** The cut at `at`; or, if the piece after it is too short to search for, that cut and the next. */
async function nextCuts(pair: Pair, at: number, shift: number): Promise<Cut[] | undefined> {
  const { shorter, longer } = pair;
  const from = at + shift;
  const spare = longer.size - shorter.size - shift;
  const ahead = await shorter.copy(at, 2 * ANCHOR);
  for (let reach = 64 * KiB; ; reach *= 64) {
    const to = from + Math.min(reach, spare) + Math.min(ANCHOR, ahead.length);
    const found = await longer.find(ahead.subarray(0, ANCHOR), from + 1, to);
    // A last piece too short to be an anchor proves little, and counts as a short one.
    const cut = { shorterAt: at, longerAt: from, size: found - from };
    if (found >= 0) return ahead.length < ANCHOR / 2 ? [cut, { ...cut, size: 0 }] : [cut];

    const later =
      ahead.length === 2 * ANCHOR
        ? await longer.find(ahead.subarray(ANCHOR), from + ANCHOR + 1, to + ANCHOR)
        : -1;
    if (later >= 0) {
      const back = await matchLengthBefore(shorter, at + ANCHOR, longer, later, ANCHOR - 1);
      const piece = ahead.subarray(0, ANCHOR - back);
      const start = await longer.find(piece, from, later - back);
      if (start >= 0) {
        const after = start + piece.length;
        return [
          { ...cut, size: start - from },
          { shorterAt: at + piece.length, longerAt: after, size: later - back - after },
        ];
      }
    }
    if (reach >= spare) return undefined;
  }
}

function finding(pair: Pair, what: string, where: string, differences: Differences): Finding {
  return pair.growth < 0
    ? {
        kind: 'dropped-bytes',
        message: `${what} missing ${where}; all else matches.`,
        fix:
          'A write may take fewer bytes than it is given. Advance by the count that each call ' +
          'returns, not by the count asked for, and check that no chunk is skipped.',
        differences,
      }
    : {
        kind: 'inserted-bytes',
        message: `${what} inserted ${where}; all else matches.`,
        fix:
          'Look for a header, a separator or log output that goes to the same file, ' +
          'and for a chunk that is written again after a retry.',
        differences,
      };
}
