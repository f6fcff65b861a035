import { MemspanError } from '../../errors.ts';
import { rangeEnd, totalSize, type Range } from '../../memory/range.ts';
import { extentOf } from '../../memory/source.ts';
import { piecesStream, type ByteStream } from '../../memory/stream.ts';
import { formatAddress } from '../../numbers.ts';
import { advised, remedy } from '../../remedy.ts';
import { KiB } from '../../units.ts';
import type { ExportRequest, ReadMemory } from '../writing.ts';
import { ascii, LINE_FEED, UPPER_HEX } from './ascii.ts';

/** Records end at multiples of this, so that none crosses into the next bank. */
const RECORD_BYTES = 16;
const BANK = 64 * KiB;
const NO_DATA = new Uint8Array(0);

/** Builds the lines for up to one bank of memory. */
class RecordText {
  readonly #text = new Uint8Array(BANK * 4);
  readonly #view = new DataView(this.#text.buffer);
  #length = 0;
  #sum = 0;

  intel(type: number, offset: number, data: Uint8Array): this {
    this.#begin(':').#number(data.length, 1).#number(offset, 2).#number(type, 1).#bytes(data);
    return this.#end(-this.#sum);
  }

  motorola(mark: string, address: number, width: number, data: Uint8Array): this {
    this.#begin(mark)
      .#number(width + data.length + 1, 1)
      .#number(address, width)
      .#bytes(data);
    return this.#end(~this.#sum);
  }

  /** The lines so far, good until the next is added. */
  take(): Uint8Array {
    const text = this.#text.subarray(0, this.#length);
    this.#length = 0;
    return text;
  }

  #begin(mark: string): this {
    for (let at = 0; at < mark.length; at++) this.#text[this.#length++] = mark.charCodeAt(at);
    this.#sum = 0;
    return this;
  }

  #number(value: number, width: number): this {
    while (width-- > 0) this.#byte((value >>> (width * 8)) & 0xff);
    return this;
  }

  #bytes(data: Uint8Array): void {
    for (let at = 0; at < data.length; at++) this.#byte(data[at]!);
  }

  #byte(byte: number): void {
    this.#view.setUint16(this.#length, UPPER_HEX[byte]!);
    this.#length += 2;
    this.#sum += byte;
  }

  #end(checksum: number): this {
    this.#byte(checksum & 0xff);
    this.#text[this.#length++] = LINE_FEED;
    return this;
  }
}

export function intelHexStream({ runs, read, startAddress: start }: ExportRequest): ByteStream {
  checkReach(runs, 'Intel HEX');
  const text = new RecordText();
  if (start !== undefined) text.intel(5, 0, bigEndian(Number(start), 4));
  const ending = text.intel(1, 0, NO_DATA).take().slice();
  const banks = new Set(Array.from(piecesOf(runs), ({ address }) => address >>> 16));
  banks.delete(0);
  const size =
    Number(totalSize(runs)) * 2 + recordCount(runs) * 12 + banks.size * 16 + ending.length;

  async function* lines(): AsyncGenerator<Uint8Array> {
    let bank = 0;
    for await (const { address, bytes } of readPieces(runs, read)) {
      if (address >>> 16 !== bank) text.intel(4, 0, bigEndian((bank = address >>> 16), 2));
      eachRecord(address, bytes, (at, data) => text.intel(0, at % BANK, data));
      yield text.take();
    }
    yield ending;
  }
  return piecesStream(lines(), size);
}

/** In the narrowest of S19, S28 and S37 that reaches every address. */
export function sRecordStream({ runs, read, startAddress: start = 0n }: ExportRequest): ByteStream {
  checkReach(runs, 'S-record');
  const highest = Math.max(Number(rangeEnd(extentOf(runs))) - 1, Number(start));
  const width = [2, 3].find((bytes) => highest < 256 ** bytes) ?? 4;
  const count = recordCount(runs);
  const text = new RecordText();
  const opening = text.motorola('S0', 0, 2, ascii('memspan')).take().slice();
  if (count < 2 ** 16) text.motorola('S5', count, 2, NO_DATA);
  else if (count < 2 ** 24) text.motorola('S6', count, 3, NO_DATA);
  const ending = text
    .motorola(`S${11 - width}`, Number(start), width, NO_DATA)
    .take()
    .slice();
  const size =
    opening.length + Number(totalSize(runs)) * 2 + count * (7 + width * 2) + ending.length;

  async function* lines(): AsyncGenerator<Uint8Array> {
    yield opening;
    const mark = `S${width - 1}`;
    for await (const { address, bytes } of readPieces(runs, read)) {
      eachRecord(address, bytes, (at, data) => text.motorola(mark, at, width, data));
      yield text.take();
    }
    yield ending;
  }
  return piecesStream(lines(), size);
}

function checkReach(runs: readonly Range[], format: string): void {
  const end = rangeEnd(extentOf(runs));
  if (end <= 1n << 32n) return;
  throw new MemspanError(
    'out-of-range',
    advised(
      `${format} has no addresses above 4 GiB (0xffffffff), and the bytes go up to ` +
        `${formatAddress(end - 1n)}.`,
      remedy('choose a lower range'),
      remedy('{format}', { format: 'elf-core' }),
    ),
  );
}

function bigEndian(value: number, width: number): Uint8Array {
  return Uint8Array.from({ length: width }, (_, at) => value >>> ((width - 1 - at) * 8));
}

function recordCount(runs: readonly Range[]): number {
  const count = (run: Range): number =>
    Math.ceil(Number(rangeEnd(run)) / RECORD_BYTES) -
    Math.floor(Number(run.address) / RECORD_BYTES);
  return runs.reduce((sum, run) => sum + count(run), 0);
}

/** The runs, cut where a bank ends. */
function* piecesOf(runs: readonly Range[]): Generator<{ address: number; size: number }> {
  for (const run of runs) {
    const end = Number(rangeEnd(run));
    for (let address = Number(run.address), size; address < end; address += size) {
      size = Math.min(end - address, BANK - (address % BANK));
      yield { address, size };
    }
  }
}

async function* readPieces(
  runs: readonly Range[],
  read: ReadMemory,
): AsyncGenerator<{ address: number; bytes: Uint8Array }> {
  const buffer = new Uint8Array(BANK);
  for (const { address, size } of piecesOf(runs)) {
    const bytes = buffer.subarray(0, size);
    await read(BigInt(address), bytes);
    yield { address, bytes };
  }
}

function eachRecord(
  address: number,
  bytes: Uint8Array,
  visit: (address: number, data: Uint8Array) => void,
): void {
  for (let at = 0, size; at < bytes.length; at += size) {
    size = RECORD_BYTES - ((address + at) % RECORD_BYTES);
    visit(address + at, bytes.subarray(at, at + size));
  }
}
