import { formatCount } from '../../units.ts';
import type { DumpReader } from '../dump-reader.ts';
import type { Contents } from '../image.ts';
import { BadText, type Sink } from './grammar.ts';
import { bigEndianAt, readRecords, RECORD_START, type RecordState } from './records.ts';

interface State extends RecordState {
  /** Data records since the header or the last end record. */
  count: number;
  /** The last record was a count, with which srec_cat ends a file that has no start address. */
  counted: boolean;
}

/** The size of the address field of S0 to S9. S4 is reserved; some compilers put symbols in it. */
const ADDRESS_WIDTHS = [2, 2, 3, 4, 0, 2, 3, 4, 3, 2];

function record(state: State, kind: number, bytes: Uint8Array, count: number, sink: Sink): void {
  const width = ADDRESS_WIDTHS[kind];
  if (width === undefined) throw new BadText('the record type is not one of S0 to S9', 1);
  const isData = kind >= 1 && kind <= 3;
  // The other types have no data, and tools differ in how wide they make the field.
  const fieldSize = kind >= 5 ? Math.min(count - 2, 4) : width;
  if (count < fieldSize + 2 || count < 2)
    throw new BadText(`the record is too short for the address of an S${kind}`);
  const field = bigEndianAt(bytes, 1, fieldSize);
  state.counted = kind === 5 || kind === 6;
  if (isData) {
    state.count++;
    sink.data(BigInt(field), bytes, 1 + width, count - 1);
  } else if (kind === 4) {
    sink.warn('S4', `S4 records, as on line ${sink.line}, are not standard and are ignored.`);
  } else if (state.counted) {
    if (field === state.count % 256 ** fieldSize) return;
    sink.warn(
      'count',
      `Line ${sink.line} counts ${formatCount(field)} data records, but there are ${formatCount(state.count)}. Some may be missing.`,
    );
  } else {
    state.count = 0;
    state.ended = kind > 0;
    if (state.ended && field > 0) state.startAddress = field;
  }
}

function end(state: State, sink: Sink): void {
  if (!state.ended && !state.counted)
    sink.warn('end', 'The end record is missing, so the file may be truncated.');
}

export function readSRecords(reader: DumpReader): Promise<Contents> {
  const start = { ...RECORD_START, count: 0, counted: false };
  return readRecords(reader, {
    start,
    marks: 'Ss',
    markLength: 2,
    overhead: 1,
    sum: 0xff,
    record,
    end,
  });
}
