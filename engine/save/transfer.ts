import { dirname } from 'node:path';
import { MemspanError } from '../../core/errors.ts';
import type { ByteStream } from '../../core/memory/stream.ts';
import type { ReadBack } from '../../core/save/result.ts';
import { formatExactSize, formatSize } from '../../core/units.ts';
import { os } from '../../native/os/index.ts';
import type { OsFile } from '../../native/os/types.ts';
import { FileWriter } from '../../native/writer/file-writer.ts';
import { noWrites, type WriteCounts } from '../../native/writer/write-all.ts';
import type { ProgressMeter } from '../progress-meter.ts';
import type { Content } from '../sources/content.ts';
import { ContentReader } from './content-reader.ts';
import type { DiskState } from './failure.ts';
import { writerOptionsOf, type SaveOptions } from './options.ts';
import { openReadBack } from './read-back.ts';
import { skipMatching } from './resume.ts';

/** The steps that every kind of destination shares, and all that is known of how far they got. */
export class Transfer {
  readonly content: Content;
  readonly options: SaveOptions;
  readonly meter: ProgressMeter;
  readonly notes: string[] = [];
  /** What a failure from now on would leave on disk. */
  onDisk: DiskState | undefined;
  /** An earlier save's only whole copy, which goes once this save has succeeded. */
  setAside: string | undefined;
  resumedBytes = 0;
  readonly reader: ContentReader;
  /** Set by `readBack` alone. */
  #readBackFrom: ReadBack = 'none';
  #unwritten: Pick<ByteStream, 'read'>;
  #writer: FileWriter | undefined;

  constructor(content: Content, options: SaveOptions, meter: ProgressMeter, readsBack: boolean) {
    this.content = content;
    this.options = options;
    this.meter = meter;
    this.#unwritten = content.stream;
    this.reader = new ContentReader(content, options, readsBack ? 'fingerprint' : 'none');
  }

  get readBackFrom(): ReadBack {
    return this.#readBackFrom;
  }

  /** The bytes of the content that are in the destination, without a hole. */
  get bytesOut(): number {
    return this.resumedBytes + (this.#writer?.bytesInOrder ?? 0);
  }

  get stats(): WriteCounts & { pendingWrites: number } {
    return this.#writer?.stats ?? { ...noWrites(), pendingWrites: 0 };
  }

  /** Passes over the start of the content that `file` already holds, byte for byte. */
  async skipWhatMatches(file: OsFile): Promise<void> {
    this.meter.enter('resuming', () => this.resumedBytes);
    this.#unwritten = await skipMatching(
      this.content.stream,
      file,
      this.options.signal,
      (chunk) => {
        this.reader.add(chunk);
        this.resumedBytes += chunk.bytes.length;
      },
    );
  }

  /** Writes the rest of the content from `start`, hashing on the way, then trims and flushes. */
  async write(file: OsFile, start: bigint | undefined, preallocate: boolean): Promise<void> {
    const { size } = this.content.stream;
    const rest = size === undefined ? undefined : size - this.resumedBytes;
    const options = { ...writerOptionsOf(this.options), size: rest, preallocate };
    const placement = { start, appends: this.options.append, fitsChunk: true };
    const writer = (this.#writer = await FileWriter.over(file, placement, options));
    this.meter.enter('writing', () => this.resumedBytes + writer.stats.bytes, size);
    try {
      await this.#pump(writer);
      await this.content.release?.();
      await writer.drain();
    } catch (error) {
      await writer.cancel();
      throw error;
    }
    if (size !== undefined && this.bytesOut !== size) {
      await writer.cancel();
      const counts = `${formatExactSize(this.bytesOut)} where it promised ${formatExactSize(size)}`;
      throw new MemspanError('source-changed', `The source gave ${counts}.`);
    }
    this.meter.enter('flushing');
    await writer.close();
    this.notes.push(...writer.notes);

    const startReading = (): void =>
      this.meter.enter('reading', () => this.reader.comparedBytes, this.bytesOut);
    this.notes.push(...(await this.reader.finish(startReading)));
  }

  /** Reads what was written at `start`, past the cache if it can, and fails unless it is what was hashed. */
  async readBack(file: OsFile, start: bigint): Promise<void> {
    const { reader } = this;
    if (!reader.canCompare) return;
    // A second read of the source is the first half of this stage.
    const [before, passes] = [reader.comparedBytes, reader.mustReadAgain ? 2 : 1];
    const done = (): number => Math.floor((reader.comparedBytes - before) / passes);
    this.meter.enter('verifying', done, this.bytesOut);
    await reader.checkUnseenChanges();

    const stream = await openReadBack(file, start, this.bytesOut, (note) => this.notes.push(note));
    if (!(await reader.matches(stream).finally(() => stream.close()))) {
      const suspects = this.content.span
        ? 'Either the buffer changed during the save, or the disk is faulty.'
        : 'The disk may be faulty, or another program wrote to the file.';
      throw new MemspanError(
        'verify-failed',
        `What was read back is not what was saved. ${suspects}`,
      );
    }
    this.#readBackFrom = await stream.cameFrom();
  }

  async #pump(writer: FileWriter): Promise<void> {
    const { span, live } = this.content;
    let offset = this.resumedBytes;
    if (span && !this.reader.needsBytes) return writer.write(span.slice(offset));
    // Hashing needs a copy of the span. The copy is what gets written, unless a read-back will
    // prove that the span agrees with it.
    const inPlace = span && !span.canMove && !live && this.reader.canCompare;
    for await (const chunk of this.reader.chunks(writer, this.#unwritten)) {
      await writer.write(inPlace ? span.slice(offset, chunk.span.size) : chunk.span);
      offset += chunk.span.size;
    }
  }
}

/**
 * Fails before anything is written if the content cannot fit. `reusable` bytes are taken already.
 * Without preallocation nothing is checked, since a file system that compresses may hold more.
 */
export async function checkFreeSpace(
  path: string,
  transfer: Transfer,
  reusable = 0n,
): Promise<void> {
  const { size } = transfer.content.stream;
  if (size === undefined || transfer.options.preallocate === false) return;
  const needed = BigInt(size) - reusable;
  const free = await os.freeSpace(dirname(path)).catch(() => undefined);
  if (free === undefined || needed <= free) return;
  throw new MemspanError(
    'disk-full',
    `It needs ${formatSize(needed)}, and the disk has ${formatSize(free)} free.`,
  );
}
