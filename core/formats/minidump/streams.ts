import { formatCount } from '../../units.ts';
import { checkCount, damagedAt, type DumpReader } from '../dump-reader.ts';
import { Fields, type FieldLayout } from '../fields.ts';
import { MINIDUMP_DIRECTORY, MINIDUMP_HEADER, MINIDUMP_LOCATION_DESCRIPTOR } from './structures.ts';

/** Each stream's `MINIDUMP_STREAM_TYPE`, and its name in messages. The last is Breakpad's. */
export const STREAMS = {
  threads: [3, 'the thread list'],
  modules: [4, 'the module list'],
  memory: [5, 'the memory list'],
  exception: [6, 'the exception'],
  system: [7, 'the system information'],
  extendedThreads: [8, 'the thread list'],
  memory64: [9, 'the 64-bit memory list'],
  memoryInfo: [16, 'the memory map'],
  linuxMaps: [0x4767_0009, 'the memory map'],
} as const;

type StreamName = keyof typeof STREAMS;

const SIGNATURE = 0x504d_444d;
const VERSION = 0xa793;

interface Location {
  readonly offset: bigint;
  readonly size: number;
}

export function locationAt(fields: Fields, at: number): Location {
  const { DataSize, Rva } = MINIDUMP_LOCATION_DESCRIPTOR;
  return { size: fields.u32(at + DataSize), offset: BigInt(fields.u32(at + Rva)) };
}

/** A stream's entries: `at` gives where each starts in `fields`. */
export interface List {
  readonly fields: Fields;
  readonly at: Iterable<number>;
}

/** The streams of a minidump, each read when it is asked for. */
export class Streams {
  readonly reader: DumpReader;
  readonly layout: FieldLayout;
  readonly #locations = new Map<number, Location>();

  private constructor(reader: DumpReader, layout: FieldLayout) {
    this.reader = reader;
    this.layout = layout;
  }

  static async open(reader: DumpReader): Promise<Streams> {
    const bytes = await reader.exactly(0n, MINIDUMP_HEADER.sizeof, 'the header');
    // Breakpad writes in the byte order of the machine that crashed.
    const header = new Fields(bytes, { little: bytes[0] === (SIGNATURE & 0xff), word: 8 });
    const { Signature, Version, NumberOfStreams, StreamDirectoryRva } = MINIDUMP_HEADER;
    if (header.u32(Signature) !== SIGNATURE)
      throw damagedAt(Signature, 'the signature MDMP is missing');
    if ((header.u32(Version) & 0xffff) !== VERSION)
      throw damagedAt(Version, 'the version is unknown');
    const [count, start] = [header.u32(NumberOfStreams), BigInt(header.u32(StreamDirectoryRva))];
    const size = BigInt(count * MINIDUMP_DIRECTORY.sizeof);
    if (reader.available(start, size) < size) {
      throw damagedAt(
        NumberOfStreams,
        `the header claims ${formatCount(count)} streams, whose directory does not fit in the file`,
      );
    }
    checkCount(count, 'streams');
    const directory = new Fields(
      await reader.exactly(start, size, 'the directory'),
      header.layout,
      start,
    );
    const streams = new Streams(reader, header.layout);
    const known = new Map<number, string>(Object.values(STREAMS));
    await reader.each(directory.entries(0, MINIDUMP_DIRECTORY.sizeof), (at) => {
      const type = directory.u32(at + MINIDUMP_DIRECTORY.StreamType);
      const location = locationAt(directory, at + MINIDUMP_DIRECTORY.Location);
      if (!known.has(type) || location.size === 0) return;
      if (streams.#locations.has(type))
        reader.warn(`The directory lists ${known.get(type)} twice. The first is used.`);
      else streams.#locations.set(type, location);
    });
    return streams;
  }

  /** As much of a stream as the file has. */
  async get(name: StreamName): Promise<Fields | undefined> {
    const [type, what] = STREAMS[name];
    const location = this.#locations.get(type);
    if (!location) return undefined;
    const bytes = await this.reader.upTo(location.offset, location.size, what);
    if (bytes.length < location.size)
      this.reader.warn(`The file is truncated before the end of ${what}.`);
    return bytes.length > 0 ? new Fields(bytes, this.layout, location.offset) : undefined;
  }

  /** A stream that is a 32-bit count and its entries. */
  async list(name: StreamName, entrySize: number): Promise<List | undefined> {
    const fields = await this.get(name);
    if (!fields || this.isCutWithin(name, fields, 4)) return undefined;
    const count = fields.u32(0);
    // Some of Breakpad's writers pad the count to eight bytes.
    const start = this.#sizeOf(name) === 8 + count * entrySize ? 8 : 4;
    return this.entries(name, fields, start, entrySize, BigInt(count));
  }

  /** Checks a count against the size that the directory gives the stream. */
  entries(name: StreamName, fields: Fields, start: number, entrySize: number, count: bigint): List {
    if (BigInt(start) + count * BigInt(entrySize) > this.#sizeOf(name)) {
      throw damagedAt(
        fields.offset,
        `${STREAMS[name][1]} claims ${formatCount(count)} entries, more than it has room for`,
      );
    }
    checkCount(count, `entries in ${STREAMS[name][1]}`);
    return { fields, at: fields.entries(start, entrySize, Number(count)) };
  }

  /** Whether the file ends within the first `size` bytes of a stream. */
  isCutWithin(name: StreamName, fields: Fields, size: number): boolean {
    return fields.size < Math.min(size, this.#sizeOf(name));
  }

  #sizeOf(name: StreamName): number {
    return this.#locations.get(STREAMS[name][0])?.size ?? 0;
  }
}
