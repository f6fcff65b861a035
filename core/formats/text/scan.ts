// Text dumps are not kept decoded. One pass with the format's `Grammar` checks every line and notes
// where each block's data belongs, with the grammar's state at the block's start. A later read
// decodes just its block again (decoded-data.ts), so memory does not grow with the data.
import { MemspanError } from '../../errors.ts';
import { advised } from '../../remedy.ts';
import { formatCount } from '../../units.ts';
import type { DumpReader } from '../dump-reader.ts';
import type { Contents } from '../image.ts';
import { BLOCK_SIZE, blockLength } from './blocks.ts';
import { DecodedData, type DataBlock } from './decoded-data.ts';
import { encodingOf, LINE_BREAK } from './encoding.ts';
import { BadText, type Grammar } from './grammar.ts';
import { DataSink, IndexSink } from './sinks.ts';

/** A place in the text, from which reading can go on. */
interface Position<State> {
  state: State;
  line: number;
  /** Not 0 after a line was cut. */
  column: number;
}

/**
 * Checks a whole text and indexes it. What stays in memory is a few numbers for each block and a
 * bounded cache; the rest is decoded again when it is read.
 */
export async function scanText<State extends object>(
  reader: DumpReader,
  grammar: Grammar<State>,
): Promise<{ contents: Contents; state: State }> {
  const encoding = encodingOf(await reader.upTo(0n, 4, 'the text'));
  const decoder = new TextDecoder(encoding.label, { ignoreBOM: true });
  const sink = new IndexSink();
  const store = new DecodedData();
  const position: Position<State> = { state: { ...grammar.start }, line: 1, column: 0 };

  function blockAt(offset: bigint, length: number): DataBlock {
    const { line, column } = position;
    const state = { ...position.state };
    return async () => {
      const bytes = new Uint8Array(length);
      if ((await reader.file.read(offset, bytes)).length > 0) return undefined;
      const data = new DataSink();
      feed(grammar, { state: { ...state }, line, column }, decoder.decode(bytes), data);
      return data.take();
    };
  }

  for (let offset = BigInt(encoding.start); offset < reader.size;) {
    const bytes = await reader.upTo(offset, BLOCK_SIZE, 'the text');
    const isLast = offset + BigInt(bytes.length) === reader.size;
    const length = isLast ? bytes.length : blockLength(bytes, encoding, grammar.breaks);
    const block = blockAt(offset, length);
    feed(grammar, position, decoder.decode(bytes.subarray(0, length)), sink);
    store.add(block, sink.take());
    offset += BigInt(length);
  }
  try {
    grammar.end(position.state, sink);
  } catch (error) {
    throw placed(error, sink.line, 0);
  }
  for (const warning of sink.warnings.values()) reader.warn(warning);
  const contents: Contents = { extents: sink.finish(), store, winner: 'last', joined: true };
  return { contents, state: position.state };
}

function feed<State extends object>(
  grammar: Grammar<State>,
  position: Position<State>,
  text: string,
  sink: DataSink,
): void {
  const lines = text.includes('\r') ? text.split(LINE_BREAK) : text.split('\n');
  for (let index = 0; index < lines.length; index++) {
    if (index > 0) [position.line, position.column] = [position.line + 1, 0];
    const line = lines[index]!;
    if (line === '') continue;
    sink.line = position.line;
    try {
      grammar.line(position.state, line, sink, position.column > 0);
    } catch (error) {
      throw placed(error, position.line, position.column);
    }
    position.column += line.length;
  }
}

function placed(error: unknown, line: number, firstColumn: number): unknown {
  if (!(error instanceof BadText)) return error;
  const column =
    error.column === undefined ? '' : `, column ${formatCount(firstColumn + error.column + 1)}`;
  return new MemspanError(
    'damaged',
    advised(
      `Line ${error.line ?? Math.max(line, 1)}${column}: ${error.message}.`,
      ...error.remedies,
    ),
    { cause: error },
  );
}
