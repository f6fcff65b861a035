import { ADDRESS_LIMIT } from '../../numbers.ts';
import type { Note } from '../../remedy.ts';
import { checkCount } from '../dump-reader.ts';
import { continues, type Extent } from '../extents.ts';
import { BadText, type Sink } from './grammar.ts';

/** Gathers the data of one block at a time, whatever its addresses. */
export class DataSink implements Sink {
  line = 0;
  #bytes = new Uint8Array(4096);
  #length = 0;

  data(_address: bigint, bytes: Uint8Array, start: number, end: number): void {
    if (this.#length + end - start > this.#bytes.length) {
      const grown = new Uint8Array((this.#length + end - start) * 2);
      grown.set(this.#bytes);
      this.#bytes = grown;
    }
    const gathered = this.#bytes;
    let length = this.#length;
    for (let at = start; at < end; at++) gathered[length++] = bytes[at]!;
    this.#length = length;
  }

  repeat(_address: bigint, _size: bigint, _period: number): void {}
  missing(_address: bigint, _size: bigint): void {}
  unpad(_count: number): void {}
  warn(_kind: string, _note: Note): void {}

  /** The data since the last call, good until more comes. */
  take(): Uint8Array {
    const bytes = this.#bytes.subarray(0, this.#length);
    this.#length = 0;
    return bytes;
  }
}

/** Also notes where the data belongs. Offsets count the data of the whole text, in its order. */
export class IndexSink extends DataSink {
  readonly warnings = new Map<string, Note>();
  readonly #extents: Extent[] = [];
  /** The run of data that is still growing: its end, and its bytes among all so far. */
  #end: bigint | undefined;
  #runStart = 0;
  #total = 0;

  override data(address: bigint, bytes: Uint8Array, start: number, end: number): void {
    if (end === start) return;
    if (address !== this.#end) this.#closeRun();
    super.data(address, bytes, start, end);
    this.#total += end - start;
    this.#end = checkedEnd(address + BigInt(end - start));
  }

  override repeat(address: bigint, size: bigint, period: number): void {
    this.#closeRun();
    this.#add({ address, size, readable: true, offset: BigInt(this.#total - period), period });
  }

  override missing(address: bigint, size: bigint): void {
    this.#closeRun();
    this.#add({ address, size, readable: false });
  }

  override unpad(count: number): void {
    this.#closeRun();
    const last = this.#extents.pop();
    if (last) this.#add({ ...last, size: last.size - BigInt(count) });
  }

  override warn(kind: string, note: Note): void {
    if (!this.warnings.has(kind)) this.warnings.set(kind, note);
  }

  finish(): Extent[] {
    this.#closeRun();
    return this.#extents;
  }

  #closeRun(): void {
    if (this.#end === undefined) return;
    const size = BigInt(this.#total - this.#runStart);
    this.#add({ address: this.#end - size, size, readable: true, offset: BigInt(this.#runStart) });
    this.#runStart = this.#total;
    this.#end = undefined;
  }

  #add(extent: Extent): void {
    if (extent.size <= 0n) return;
    checkedEnd(extent.address + extent.size);
    const last = this.#extents.at(-1);
    if (last && continues(last, extent))
      this.#extents[this.#extents.length - 1] = { ...last, size: last.size + extent.size };
    else checkCount(this.#extents.push(extent), 'separate runs of bytes');
  }
}

function checkedEnd(end: bigint): bigint {
  if (end > ADDRESS_LIMIT) throw new BadText('the bytes pass the end of the address space');
  return end;
}
