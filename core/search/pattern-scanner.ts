import { matchesAt, type Pattern } from './pattern.ts';
import type { Report, Scanner } from './runs.ts';
import { createPrefilter, type Anchor, type ScanMemory } from './prefilter.ts';

const ANCHORS = 4;

/** The bytes that are common in memory, the commonest last. */
const COMMON = Array.from('\x90\xccpmucdlhrsnioat\x01e \xff\0', (byte) => byte.charCodeAt(0));

/** Finds every match of the pattern. Its windows must lie in `memory`. */
export function patternScanner(pattern: Pattern, memory: ScanMemory, report: Report): Scanner {
  const { length } = pattern.bytes;
  const prefilter = createPrefilter(memory, anchorsOf(pattern));
  return {
    carry: length - 1,
    scan(window, position) {
      const start = window.byteOffset;
      const end = start + window.length - length + 1;
      for (let at = start; at < end && (at = prefilter(at, end)) < end; at++) {
        if (matchesAt(pattern, window, at - start) && !report(position + at - start, length))
          return;
      }
    },
  };
}

/**
 * The pattern's rarest bytes, distinct if possible, so that a run of one value fails the prefilter.
 */
function anchorsOf({ bytes, mask }: Pattern): Anchor[] {
  const chosen: Anchor[] = [];
  const likelihood = ({ value, mask: bits }: Anchor): number =>
    (chosen.some((anchor) => anchor.value === value) ? 100 : 0) +
    (COMMON.findLastIndex((byte) => (byte & bits) === value) + 1) +
    (0xff ^ bits).toString(2).replaceAll('0', '').length * 4;
  let rest = Array.from(bytes, (value, offset) => ({ offset, value, mask: mask[offset]! })).filter(
    (anchor) => anchor.mask !== 0,
  );
  while (chosen.length < ANCHORS && rest.length > 0) {
    const best = rest.reduce((a, b) => (likelihood(b) <= likelihood(a) ? b : a));
    chosen.push(best);
    rest = rest.filter((anchor) => anchor !== best);
  }
  return chosen;
}
