import type { DumpReader } from '../dump-reader.ts';
import type { Contents } from '../image.ts';
import { BadText, type Sink } from './grammar.ts';
import { bigEndianAt, hexByte, readRecords, RECORD_START, type RecordState } from './records.ts';

interface State extends RecordState {
  base: number;
  /** The base came from a segment record: offsets wrap at 64 KiB. */
  segmented: boolean;
}

const DATA_START = 4;
/** The bytes of data that each type but data itself must have. */
const DATA_SIZES: Record<number, number> = { 1: 0, 2: 2, 3: 4, 4: 2, 5: 4 };

function record(state: State, _kind: number, bytes: Uint8Array, count: number, sink: Sink): void {
  const offset = bigEndianAt(bytes, 1, 2);
  const type = bytes[3]!;
  const size = count - 5;
  if (type === 0) {
    const room = state.segmented ? 0x1_0000 - offset : 2 ** 32 - state.base - offset;
    const wrap = DATA_START + Math.min(size, room);
    sink.data(BigInt(state.base + offset), bytes, DATA_START, wrap);
    if (size <= room) return;
    sink.data(BigInt(state.segmented ? state.base : 0), bytes, wrap, DATA_START + size);
    sink.warn(
      'wrap',
      `The record on line ${sink.line} wraps around to the start of its ${state.segmented ? 'segment' : 'address space'}.`,
    );
    return;
  }
  if (!(type in DATA_SIZES)) {
    const kind = `Records of type ${hexByte(type)}, as on line ${sink.line}`;
    return sink.warn(`type ${type}`, `${kind}, are a vendor's own and are ignored.`);
  }
  if (size !== DATA_SIZES[type]) {
    throw new BadText(
      `a record of type ${hexByte(type)} must have ${DATA_SIZES[type]} bytes of data, not ${size}`,
    );
  }
  const value = bigEndianAt(bytes, DATA_START, size);
  if (type === 1) {
    // The oldest tools put the start address here. A file that follows starts afresh.
    Object.assign(state, { ended: true, base: 0, segmented: false });
    if (offset > 0) state.startAddress ??= offset;
  } else if (type === 2 || type === 4) {
    if (state.base > 0 && state.segmented !== (type === 2)) {
      sink.warn(
        'mixed',
        `Line ${sink.line} mixes segment and linear bases. The later one replaces the earlier; some tools add the two.`,
      );
    }
    state.segmented = type === 2;
    state.base = value * (state.segmented ? 16 : 0x1_0000);
  } else {
    state.startAddress = type === 5 ? value : (value >>> 16) * 16 + (value & 0xffff);
  }
}

function end(state: State, sink: Sink): void {
  if (!state.ended) sink.warn('end', 'The end record is missing, so the file may be truncated.');
}

export function readIntelHex(reader: DumpReader): Promise<Contents> {
  const start = { ...RECORD_START, base: 0, segmented: false };
  return readRecords(reader, {
    start,
    marks: ':',
    markLength: 1,
    overhead: 5,
    sum: 0,
    record,
    end,
  });
}
