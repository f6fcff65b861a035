import { wordsOf } from '../bytes.ts';
import { writing, type Transform } from './transform.ts';

/** U+FFFD. */
const REPLACEMENT = [0xef, 0xbf, 0xbd];

/** Within a sequence: the bytes taken so far, the range of the next one, and the state after it. */
type State = readonly [taken: number, low: number, high: number, next: number];

/** From the Unicode standard's table of well-formed sequences. State 0 is between sequences. */
const STATES: State[] = [
  [0, 1, 0, 0],
  [1, 0x80, 0xbf, 0],
  [2, 0x80, 0xbf, 0],
  [3, 0x80, 0xbf, 0],
  [2, 0x80, 0xbf, 3],
  [1, 0xa0, 0xbf, 2],
  [1, 0x80, 0xbf, 2],
  [1, 0x80, 0x9f, 2],
  [1, 0x90, 0xbf, 4],
  [1, 0x80, 0xbf, 4],
  [1, 0x80, 0x8f, 4],
];

/** The state after a sequence's first byte, for bytes up to each of these; -1 if it begins none. */
const FIRST_BYTES = [
  [0x7f, 0],
  [0xc1, -1],
  [0xdf, 1],
  [0xe0, 5],
  [0xec, 6],
  [0xed, 7],
  [0xef, 6],
  [0xf0, 8],
  [0xf3, 9],
  [0xf4, 10],
  [0xff, -1],
] as const;

/** For each state and byte, what to write: up to six bytes, held as a double to be one store. */
const OUTPUTS = new Float64Array(STATES.length * 256);
/** And a byte each for how far back a broken sequence began, the next state and the output's length. */
const MOVES = new Int32Array(STATES.length * 256);

function fillTables(): void {
  const output = new Uint8Array(8);
  const words = wordsOf(output);
  STATES.forEach(([taken, low, high, next], state) => {
    for (let byte = 0; byte < 256; byte++) {
      const continues = byte >= low && byte <= high;
      const after = continues ? next : FIRST_BYTES.find(([last]) => byte <= last)![1];
      const back = continues ? 0 : taken;
      const bytes = [...(back > 0 ? REPLACEMENT : []), ...(after < 0 ? REPLACEMENT : [byte])];
      output.set(bytes);
      OUTPUTS[state * 256 + byte] = words.getFloat64(0, true);
      MOVES[state * 256 + byte] = back | (Math.max(after, 0) << 8) | (bytes.length << 16);
    }
  });
}

/**
 * Decodes as UTF-8 and encodes again, as TextDecoder and Python do, with one U+FFFD for each broken
 * sequence. It has no branch on the data, which makes it several times faster on binary data.
 */
export function replacingInvalidUtf8(): Transform {
  // Fill the tables on first use. The first entry is then not zero.
  if (MOVES[0] === 0) fillTables();
  const position = { state: 0 };
  let unfinished = new Uint8Array(0);
  return writing(3, (chunk, out, last) => {
    out.set(unfinished);
    const count = run(chunk, wordsOf(out), unfinished.length, position);
    const finished = count - STATES[position.state]![0];
    unfinished = out.slice(finished, count);
    if (!last || finished === count) return finished;
    out.set(REPLACEMENT, finished);
    return finished + REPLACEMENT.length;
  });
}

/** Writes the output of a step after `count` bytes, and returns the new count. */
function put(out: DataView, count: number, step: number): number {
  const moves = MOVES[step]!;
  const at = (count - (moves & 0xff)) | 0;
  out.setFloat64(at, OUTPUTS[step]!, true);
  return (at + (moves >>> 16)) | 0;
}

const stepAfter = (step: number, byte: number): number => (MOVES[step]! & 0xff00) | (byte & 0xff);

function run(chunk: Uint8Array, out: DataView, start: number, position: { state: number }): number {
  const [words, size] = [wordsOf(chunk), chunk.length];
  let count = start;
  let row = position.state << 8;
  let index = 0;
  for (; index + 4 <= size; index += 4) {
    const word = words.getInt32(index, true);
    const first = row | (word & 0xff);
    const second = stepAfter(first, word >>> 8);
    const third = stepAfter(second, word >>> 16);
    const fourth = stepAfter(third, word >>> 24);
    count = put(out, put(out, put(out, put(out, count, first), second), third), fourth);
    row = stepAfter(fourth, 0);
  }
  for (; index < size; index++) {
    count = put(out, count, row | chunk[index]!);
    row = stepAfter(row | chunk[index]!, 0);
  }
  position.state = row >>> 8;
  return count;
}
