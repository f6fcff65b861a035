import type { Note, Remedy } from '../../remedy.ts';

/** What is wrong with a line. The scanner adds which line it is. */
export class BadText extends Error {
  /** From 0, within the text that the grammar was given. */
  readonly column: number | undefined;
  /** Set when the fault is on an earlier line than the one being read. */
  readonly line: number | undefined;
  readonly remedies: readonly Remedy[];

  constructor(problem: Note, column?: number, line?: number) {
    super(typeof problem === 'string' ? problem : problem.reason);
    this.remedies = typeof problem === 'string' ? [] : problem.remedies;
    this.line = line;
    this.column = column;
  }
}

/** Where a grammar puts what it reads. */
export interface Sink {
  /** The number of the line being read, from 1. */
  readonly line: number;
  /** Copies `bytes` from `start` up to `end`. */
  data(address: bigint, bytes: Uint8Array, start: number, end: number): void;
  /** The last `period` bytes of data, over and over. */
  repeat(address: bigint, size: bigint, period: number): void;
  /** Bytes that the text says are unknown. */
  missing(address: bigint, size: bigint): void;
  /** Takes back the last `count` bytes, which were padding. */
  unpad(count: number): void;
  /** Only the first warning of each `kind` is kept. */
  warn(kind: string, note: Note): void;
}

/**
 * A line-oriented format. All that it remembers between lines is in `State`, a flat object, so that
 * reading can start again at any block from a copy of it.
 */
export interface Grammar<State extends object> {
  readonly start: State;
  /** The characters before which an overlong line may be cut. */
  readonly breaks: string;
  /** `continues` is set for the later pieces of a line that was cut. Throws `BadText`. */
  line(state: State, text: string, sink: Sink, continues: boolean): void;
  /** Called once, after the last line. */
  end(state: State, sink: Sink): void;
}

/** The value of each hex digit by its character code, and -1 for other ASCII characters. */
const DIGITS = Int8Array.from({ length: 128 }, (_, code) => {
  const value = parseInt(String.fromCharCode(code), 16);
  return Number.isNaN(value) ? -1 : value;
});

/** -1 for what is not a hex digit, and past the end. */
export function digitAt(text: string, at: number): number {
  const code = at < text.length ? text.charCodeAt(at) : 0;
  return code < 128 ? DIGITS[code]! : -1;
}

/** Decodes pairs of digits from `at` on, as far as they go and `into` has room. Returns the count. */
export function decodePairs(text: string, at: number, into: Uint8Array): number {
  let count = 0;
  for (; count < into.length; at += 2) {
    const byte = (digitAt(text, at) << 4) | digitAt(text, at + 1);
    if (byte < 0) break;
    into[count++] = byte;
  }
  return count;
}

/** A piece of a line, short enough for a message. */
export function quoted(text: string): string {
  return `"${text.length > 24 ? `${text.slice(0, 24)}…` : text}"`;
}
