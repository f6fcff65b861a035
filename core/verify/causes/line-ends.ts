import { wordsOf } from '../bytes.ts';
import { writing, type Transform } from './transform.ts';

export const LF = 0x0a;
export const CR = 0x0d;

/** How many CRs a fault adds (negative: removes) before a lone LF, and before one after a CR. */
export type LineFeedRule = readonly [whenLone: number, afterReturn: number];

export function changingLineFeeds(rule: LineFeedRule): Transform {
  let held = 0;
  return writing(3, (chunk, out, last) => {
    // A CR at the end of a chunk is held back, since an LF in the next may remove it.
    const count = copyChanging(chunk, out.fill(CR, 0, held), held, rule);
    held = !last && out[count - 1] === CR ? 1 : 0;
    return count - held;
  });
}

function copyChanging(
  chunk: Uint8Array,
  out: Uint8Array,
  start: number,
  rule: LineFeedRule,
): number {
  const [from, to, size] = [wordsOf(chunk), wordsOf(out), chunk.length];
  let count = start;
  for (let index = 0; index < size;) {
    // Four bytes at a time, while none of them is an LF.
    for (; index + 4 <= size; index += 4, count += 4) {
      const word = from.getInt32(index, true);
      const zeroAtLineFeed = word ^ 0x0a0a0a0a;
      if (((zeroAtLineFeed - 0x01010101) & ~zeroAtLineFeed & 0x80808080) !== 0) break;
      to.setInt32(count, word, true);
    }
    while (index < size && chunk[index] !== LF) out[count++] = chunk[index++]!;
    if (index++ === size) break;
    const added = count > 0 && out[count - 1] === CR ? rule[1] : rule[0];
    out[count] = out[count + 1] = CR;
    count += added;
    out[count++] = LF;
  }
  return count;
}

/** Splits at CR, LF or CR LF, and ends every line with CR LF, as PowerShell does a program's output. */
export function rewritingLines(): Transform {
  let previous = LF;
  return writing(2, (chunk, out, last) => {
    let count = 0;
    for (let index = 0; index < chunk.length; index++) {
      const byte = chunk[index]!;
      if (byte !== CR && byte !== LF) {
        out[count++] = byte;
      } else if (byte === CR || previous !== CR) {
        out[count++] = CR;
        out[count++] = LF;
      }
      previous = byte;
    }
    if (!last || previous === CR || previous === LF) return count;
    out.set([CR, LF], count);
    return count + 2;
  });
}
