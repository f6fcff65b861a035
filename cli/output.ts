import { fstatSync, write } from 'node:fs';
import { hasCode } from '../core/errors.ts';
import { toJson } from '../core/json.ts';
import { printable } from '../core/text.ts';
import { writeAll } from '../engine/facade.ts';

export type Channel = 'stdout' | 'stderr';

const DESCRIPTORS: Record<Channel, number> = { stdout: 1, stderr: 2 };

/** Asks the system first, because touching Node's own stream can switch a pipe to non-blocking. */
export function isTerminal(channel: Channel): boolean {
  try {
    return fstatSync(DESCRIPTORS[channel]).isCharacterDevice() && process[channel].isTTY === true;
  } catch {
    return false;
  }
}

/** Whether colour and a progress bar are wanted there. */
export function isDecorated(channel: Channel): boolean {
  return !process.env.NO_COLOR && process.env.TERM !== 'dumb' && isTerminal(channel);
}

/**
 * Writes to the terminal on standard error from another thread, so that a terminal which takes
 * nothing, as after Ctrl-S, holds up no work. The Windows console needs Node's own stream, which waits.
 */
export async function writeToTerminal(text: string): Promise<void> {
  if (process.platform === 'win32') return void process.stderr.write(text);
  for (let rest = Buffer.from(text); rest.length > 0;) {
    const count = await new Promise<number>((resolve) =>
      write(DESCRIPTORS.stderr, rest, (error, written) => resolve(error ? rest.length : written)),
    );
    rest = rest.subarray(count);
  }
}

const CODES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, magenta: 35, cyan: 36 };

type Paint = (style: keyof typeof CODES, text: string) => string;

/** Each piece of text resets its own style, so the terminal is as it was however we end. */
export function painter(channel: Channel): Paint {
  if (!isDecorated(channel)) return (_style, text) => text;
  return (style, text) => `\x1b[${CODES[style]}m${text}\x1b[0m`;
}

/**
 * Writes text or bytes, untranslated. A terminal gets them through Node, which speaks to the Windows
 * console in its own encoding. Rejects with `broken-pipe` when the reader has gone.
 */
export async function emit(
  channel: Channel,
  data: string | Uint8Array,
  signal?: AbortSignal,
): Promise<void> {
  if (isTerminal(channel)) {
    await new Promise((written) => process[channel].write(data, written));
    return;
  }
  await writeAll(DESCRIPTORS[channel], typeof data === 'string' ? Buffer.from(data) : data, {
    signal,
  });
}

/** The characters that are gathered for one write. */
const PIECE = 64 * 1024;

/** Writes text as it is made, so that only a piece of it is ever held. */
async function emitAll(channel: Channel, parts: Iterable<string>, ending = ''): Promise<void> {
  let text = '';
  for (const part of parts) {
    text += part + ending;
    if (text.length < PIECE) continue;
    await emit(channel, text);
    text = '';
  }
  if (text !== '') await emit(channel, text);
}

/** A command's result, on standard output. Untrusted parts must have passed `printable`. */
export function printLines(lines: Iterable<string>): Promise<void> {
  return emitAll('stdout', lines, '\n');
}

/** A field that is a list may be any iterable, and of any length. */
export function printJson(document: object, channel: Channel = 'stdout'): Promise<void> {
  return emitAll(channel, jsonParts(document));
}

function* jsonParts(document: object): Generator<string> {
  let before = '{';
  for (const [key, value] of Object.entries(document) as [string, unknown][]) {
    if (value === undefined) continue;
    if (typeof value === 'object' && value !== null && Symbol.iterator in value) {
      let separator = '';
      yield `${before}\n  ${toJson(key)}: [`;
      for (const item of value as Iterable<unknown>) {
        yield `${separator}\n    ${toJson(item, 2).replaceAll('\n', '\n    ')}`;
        separator = ',';
      }
      yield separator ? '\n  ]' : ']';
    } else {
      // The key goes along, since it decides how a 64-bit value is written.
      yield before + toJson({ [key]: value }, 2).slice(1, -2);
    }
    before = ',';
  }
  yield before === ',' ? '\n}\n' : '{}\n';
}

/** A message for a person, on standard error. Nobody being there to read it is no failure. */
export async function tell(...lines: string[]): Promise<void> {
  const text = lines.map((line) => `${line}\n`).join('');
  await emit('stderr', text).catch((error: unknown) => {
    // On an unsupported system our own calls fail, so the message goes through Node.
    if (hasCode(error, 'unsupported')) process.stderr.write(text);
  });
}

/** An error in red or a warning in yellow, whose text may be untrusted. */
export function tellProblem(colour: 'red' | 'yellow', message: string): Promise<void> {
  return tell(`${painter('stderr')(colour, 'memspan:')} ${printable(message)}`);
}

/** For commands that only list: a reader such as `head` may stop when it has seen enough. */
export function ignoreClosedPipe(error: unknown): void {
  if (!hasCode(error, 'broken-pipe')) throw error;
}

/** Rows as lines, with columns padded to line up. Those in `rightAligned` are padded in front. */
export function table(rows: readonly string[][], rightAligned: readonly number[] = []): string[] {
  return [...tableOf(rows, (row) => row, rightAligned)];
}

/** As `table`, for very many items: `rowOf` is called twice for each, and no row is kept. */
export function* tableOf<Item>(
  items: readonly Item[],
  rowOf: (item: Item) => string[],
  rightAligned: readonly number[],
): Generator<string> {
  const widths: number[] = [];
  for (const item of items) {
    rowOf(item).forEach(
      (cell, column) => (widths[column] = Math.max(widths[column] ?? 0, cell.length)),
    );
  }
  const pad = (cell: string, column: number): string =>
    rightAligned.includes(column) ? cell.padStart(widths[column]!) : cell.padEnd(widths[column]!);
  for (const item of items) yield rowOf(item).map(pad).join('  ').trimEnd();
}
