import { randomBytes } from 'node:crypto';
import { MemspanError } from '../../core/errors.ts';
import type { HashValue } from '../../core/hashes.ts';
import type { ReadBack } from '../../core/save.ts';
import type { ByteStream } from '../../core/stream.ts';
import { formatExactSize } from '../../core/units.ts';
import type { PoolBuffer } from '../../native/buffer-pool.ts';
import type { OsFile } from '../../native/os/types.ts';
import { FileWriter } from '../../native/writer/file-writer.ts';
import { noWrites, type WriteCounts } from '../../native/writer/write-all.ts';
import { chunksOf } from '../chunks.ts';
import { startDigest, type Digest } from '../digest/digest.ts';
import type { ProgressMeter } from '../progress-meter.ts';
import type { Content } from './content.ts';
import type { Aftermath } from './failure.ts';
import { writerOptionsOf, type SaveOptions } from './options.ts';
import { openReadBack, readBackPool } from './read-back.ts';
import { skipMatching } from './resume.ts';

const BUFFER_CHANGED =
  'The buffer changed during the save. Save a copy (Span.copy), or leave it alone until the end.';

/** The steps that every kind of destination shares, and all that is known of how far they got. */
export class Transfer {
  readonly content: Content;
  readonly options: SaveOptions;
  readonly meter: ProgressMeter;
  readonly notes: string[] = [];
  /** What a failure from now on would leave on disk. */
  aftermath: Aftermath | undefined;
  resumedBytes = 0;
  hash: HashValue | null = null;
  /** Set by `readBack` alone. */
  #readBackFrom: ReadBack = 'none';
  readonly #hasher: Digest | undefined;
  readonly #fingerprinter: Digest | undefined;
  #fingerprint: string | undefined;
  #wasReadAgain = false;
  #unwritten: Pick<ByteStream, 'read'>;
  #writer: FileWriter | undefined;

  constructor(content: Content, options: SaveOptions, meter: ProgressMeter, readsBack: boolean) {
    this.content = content;
    this.options = options;
    this.meter = meter;
    this.#unwritten = content.stream;
    const { size } = content.stream;
    const { hash = 'sha256' } = options;
    if (hash !== 'none') this.#hasher = startDigest(hash, size);
    if (readsBack) this.#fingerprinter = startDigest({ fingerprintKey: randomBytes(16) }, size);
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
        this.#prove(chunk);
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

    const { hash: algorithm = 'sha256' } = this.options;
    if (algorithm !== 'none') this.hash = { algorithm, digest: await this.#hasher!.finish() };
    this.#fingerprint = await this.#fingerprinter?.finish();
    await this.#checkOrigin();
    await this.content.confirm?.(this.hash);
  }

  /** Reads what was written at `start`, past the cache if it can, and fails unless it is what was hashed. */
  async readBack(file: OsFile, start: bigint): Promise<void> {
    if (!this.#fingerprinter) return;
    // A source whose changes leave no sign is read again first, as the first half of this stage.
    const again = this.content.canChangeUnseen && !this.#wasReadAgain && this.content.readAgain?.();
    const progress = { done: 0 };
    this.meter.enter('verifying', () => Math.floor(progress.done / (again ? 2 : 1)), this.bytesOut);
    if (again) await this.#readSourceAgain(again, progress);

    const stream = await openReadBack(file, start, this.bytesOut, (note) => this.notes.push(note));
    const same = await this.#matchesFingerprint(stream, progress).finally(() => stream.close());
    if (!same) {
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

  async close(): Promise<void> {
    await Promise.all([this.#hasher?.close(), this.#fingerprinter?.close()]);
  }

  #prove(chunk: PoolBuffer): void {
    this.#hasher?.add(chunk);
    this.#fingerprinter?.add(chunk);
  }

  async #pump(writer: FileWriter): Promise<void> {
    const { span, live } = this.content;
    let offset = this.resumedBytes;
    if (span && !this.#hasher && !this.#fingerprinter) return writer.write(span.slice(offset));
    for await (const chunk of chunksOf(this.#unwritten, writer, this.options.signal)) {
      this.#prove(chunk);
      // Hashing needs a copy. That is what is written, unless a read-back will show that they agree.
      const inPlace = span && !span.canMove && !live && this.#fingerprinter;
      await writer.write(inPlace ? span.slice(offset, chunk.span.size) : chunk.span);
      offset += chunk.span.size;
    }
  }

  /** A file that was written to meanwhile could have given a mix of two versions. */
  async #checkOrigin(): Promise<void> {
    const { origin, readAgain } = this.content;
    if (!origin || !(await origin.file.hasChanged())) return;
    const changed = 'The source file has changed since it was opened';
    if (!this.#fingerprinter || !readAgain) {
      this.notes.push(`${changed}, so the result may mix two versions of it.`);
      return;
    }
    const progress = { done: 0 };
    this.meter.enter('reading', () => progress.done, this.bytesOut);
    await this.#readSourceAgain(readAgain(), progress);
    this.notes.push(`${changed}; a second read found the saved bytes still the same.`);
  }

  async #readSourceAgain(stream: ByteStream, progress: { done: number }): Promise<void> {
    this.#wasReadAgain = true;
    if (await this.#matchesFingerprint(stream, progress)) return;
    throw this.content.origin
      ? new MemspanError('source-changed', 'The source file was written to during the save.')
      : new MemspanError('verify-failed', BUFFER_CHANGED);
  }

  async #matchesFingerprint(stream: ByteStream, progress: { done: number }): Promise<boolean> {
    const pool = readBackPool(this.options, this.bytesOut);
    const end = progress.done + this.bytesOut;
    try {
      for await (const chunk of chunksOf(stream, pool, this.options.signal)) {
        this.#fingerprinter!.add(chunk);
        progress.done += chunk.bytes.length;
      }
      return (await this.#fingerprinter!.finish()) === this.#fingerprint && progress.done === end;
    } finally {
      pool.close();
    }
  }
}
