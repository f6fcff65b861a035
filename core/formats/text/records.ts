import type { DumpReader } from '../dump-reader.ts';
import type { Contents } from '../image.ts';
import { COMMENT } from './encoding.ts';
import { BadText, decodePairs, digitAt, quoted, type Grammar, type Sink } from './grammar.ts';
import { scanText } from './scan.ts';

export interface RecordState {
  /** Whether any record has been read, and whether the last one was an end record. */
  started: boolean;
  ended: boolean;
  /** The line of a record that stops early. That is damage, unless the file ends there. */
  cutLine: number;
  startAddress: number | undefined;
}

export const RECORD_START: RecordState = {
  started: false,
  ended: false,
  cutLine: 0,
  startAddress: undefined,
};

/** What Intel HEX and S-records differ in. */
export interface RecordFormat<State extends RecordState> {
  readonly start: State;
  /** The characters that can start a record, and how many come before its pairs of digits. */
  readonly marks: string;
  readonly markLength: number;
  /** The bytes of a record beyond the count in its first. */
  readonly overhead: number;
  /** What all of a record's bytes add up to. */
  readonly sum: number;
  /** `kind` is the digit after the mark; `bytes` has `count` bytes, with the checksum. */
  record(state: State, kind: number, bytes: Uint8Array, count: number, sink: Sink): void;
  end(state: State, sink: Sink): void;
}

/** Besides spaces: padding from serial transfers, the end-of-file mark of DOS, byte-order marks. */
const FILLER = /[\s\0\x1a]*/y; // oxlint-disable-line no-control-regex
/** Enough digits in a row for a line to be a record that has lost its start. */
const RECORD_LIKE = /[\da-f]{10}/i;

export async function readRecords<State extends RecordState>(
  reader: DumpReader,
  format: RecordFormat<State>,
): Promise<Contents> {
  const { contents, state } = await scanText(reader, recordGrammar(format));
  return {
    ...contents,
    startAddress: state.startAddress === undefined ? undefined : BigInt(state.startAddress),
  };
}

/** Lines of checksummed records, with the blanks, comments and titles that people add. */
function recordGrammar<State extends RecordState>(format: RecordFormat<State>): Grammar<State> {
  const { marks, markLength, overhead } = format;
  const bytes = new Uint8Array(256 + overhead);

  /** Returns where the record ends. */
  function record(state: State, text: string, at: number, sink: Sink): number {
    const count = decodePairs(text, at + markLength, bytes);
    const end = at + markLength + count * 2;
    const expected = count > 0 ? bytes[0]! + overhead : overhead;
    const stop = digitAt(text, end) < 0 ? end : end + 1;
    if (count < expected && stop >= text.length) {
      state.cutLine = sink.line;
      return text.length;
    }
    if (count < expected && /\S/.test(text[stop]!))
      throw new BadText(`${quoted(text[stop]!)} is not a hex digit`, stop);
    if (count !== expected || stop > end) {
      throw new BadText(
        `the record has ${stop - at - markLength} digits where its count calls for ${expected * 2}`,
      );
    }
    let sum = 0;
    for (let index = 0; index < count; index++) sum += bytes[index]!;
    if ((sum & 0xff) !== format.sum) {
      const right = (format.sum - sum + bytes[count - 1]!) & 0xff;
      throw new BadText(
        `the checksum is ${hexByte(bytes[count - 1]!)}, but the record's bytes call for ${hexByte(right)}`,
      );
    }
    if (state.ended)
      sink.warn(
        'joined',
        `Records go on after the end record, on line ${sink.line}. They are read too.`,
      );
    state.started = true;
    state.ended = false;
    format.record(state, digitAt(text, at + 1), bytes, count, sink);
    return end;
  }

  return {
    start: format.start,
    breaks: marks,
    line(state, text, sink) {
      for (let at = 0; at < text.length;) {
        if (!marks.includes(text[at]!)) {
          FILLER.lastIndex = at;
          at += FILLER.exec(text)![0].length;
          if (at === text.length) return;
        }
        if (state.cutLine > 0)
          throw new BadText('the record is shorter than its count says', undefined, state.cutLine);
        const isRecord =
          marks.includes(text[at]!) && (digitAt(text, at + 1) >= 0 || at + 1 === text.length);
        if (!isRecord || isTitle(state, text, at)) return otherText(state, text, at, sink);
        at = record(state, text, at, sink);
      }
    },
    end(state, sink) {
      if (!state.started) {
        throw new BadText(
          state.cutLine > 0
            ? 'the record is shorter than its count says'
            : 'the text ends without any record',
        );
      }
      if (state.cutLine > 0)
        sink.warn(
          'cut',
          `The file is truncated: it ends within the record on line ${state.cutLine}, which is left out.`,
        );
      else format.end(state, sink);
    },
  };
}

/** A word such as "Sample" starts like a record. */
function isTitle(state: RecordState, text: string, at: number): boolean {
  return (!state.started || state.ended) && /^s[a-f]/i.test(text.slice(at, at + 2));
}

function otherText(state: RecordState, text: string, at: number, sink: Sink): void {
  const rest = text.slice(at);
  if (COMMENT.test(rest)) return;
  if ((state.started && !state.ended) || RECORD_LIKE.test(rest))
    throw new BadText(`${quoted(rest)} is not a record`, at);
  const place = state.started ? 'after the end record' : 'before the first record';
  sink.warn(place, `The text ${place}, from line ${sink.line} on, is ignored.`);
}

export function hexByte(byte: number): string {
  return byte.toString(16).padStart(2, '0').toUpperCase();
}

export function bigEndianAt(bytes: Uint8Array, start: number, width: number): number {
  let value = 0;
  for (let at = start; at < start + width; at++) value = value * 256 + bytes[at]!;
  return value;
}
