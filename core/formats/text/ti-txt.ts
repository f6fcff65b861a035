import type { DumpReader } from '../dump-reader.ts';
import type { Contents } from '../image.ts';
import { COMMENT } from './encoding.ts';
import { BadText, digitAt, quoted, type Grammar, type Sink } from './grammar.ts';
import { scanText } from './scan.ts';

interface State {
  /** Where the next byte goes. Undefined before the first `@` and after `q`. */
  address: bigint | undefined;
  ended: boolean;
  inComment: boolean;
  /** The line that ends in half a byte. That is damage, unless the file ends there. */
  cutLine: number;
}

const WORD = /[^\s\0\x1a]+/g; // oxlint-disable-line no-control-regex
const BYTES_ONLY = /^(?:[\da-f]{2}[ \t]+){0,255}[\da-f]{2}[ \t]*$/i;
const row = new Uint8Array(256);

function line(state: State, text: string, sink: Sink, continues: boolean): void {
  if (continues && state.inComment) return;
  state.inComment = false;
  if (state.address !== undefined && state.cutLine === 0 && BYTES_ONLY.test(text)) {
    let count = 0;
    for (let at = 0; at < text.length; at++) {
      if (digitAt(text, at) >= 0) row[count++] = digitAt(text, at) * 16 + digitAt(text, ++at);
    }
    return add(state, count, sink);
  }
  for (const { 0: word, index } of text.matchAll(WORD)) {
    if (state.cutLine > 0)
      throw new BadText('the line ends in half a byte', undefined, state.cutLine);
    if (COMMENT.test(word)) {
      state.inComment = true;
      return;
    }
    const isByte = /^[\da-f]{2}$/i.test(word);
    if (/^@[\da-f]{1,16}$/i.test(word)) {
      if (state.ended)
        sink.warn(
          'joined',
          `Sections go on after the closing q, on line ${sink.line}. They are read too.`,
        );
      state.address = BigInt(`0x${word.slice(1)}`);
      state.ended = false;
    } else if (state.address === undefined) {
      if (isByte) throw new BadText('bytes come before any @ address', index);
      if (word.startsWith('@')) throw new BadText(`${quoted(word)} is not an address`, index);
      const place = state.ended ? 'after the closing q' : 'before the first @ address';
      return sink.warn(place, `The text ${place}, from line ${sink.line} on, is ignored.`);
    } else if (isByte) {
      row[0] = parseInt(word, 16);
      add(state, 1, sink);
    } else if (word.toLowerCase() === 'q') {
      state.address = undefined;
      state.ended = true;
    } else if (/^[\da-f@]$/i.test(word) && index + 1 === text.length) {
      state.cutLine = sink.line;
    } else {
      throw new BadText(
        `${quoted(word)} is not a byte of two hex digits, an @ address or q`,
        index,
      );
    }
  }
}

function add(state: State, count: number, sink: Sink): void {
  sink.data(state.address!, row, 0, count);
  state.address! += BigInt(count);
}

const grammar: Grammar<State> = {
  start: { address: undefined, ended: false, inComment: false, cutLine: 0 },
  breaks: ' \t',
  line,
  end(state, sink) {
    if (state.ended) return;
    if (state.address === undefined) throw new BadText('the text ends without any @ address');
    sink.warn('end', 'The closing q is missing, so the file may be truncated.');
  },
};

export async function readTiTxt(reader: DumpReader): Promise<Contents> {
  return (await scanText(reader, grammar)).contents;
}
