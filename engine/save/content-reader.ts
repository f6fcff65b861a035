import { randomBytes } from 'node:crypto';
import { MemspanError } from '../../core/errors.ts';
import type { HashValue } from '../../core/hashes.ts';
import type { ByteStream } from '../../core/memory/stream.ts';
import { listed } from '../../core/remedy.ts';
import type { SaveResult } from '../../core/save/result.ts';
import { chunksOf, type Buffers, type PoolBuffer } from '../../native/buffer-pool.ts';
import { startDigest, type Digest } from '../digest/digest.ts';
import type { Content } from '../sources/content.ts';
import { checkUnchanged } from '../sources/unchanged.ts';
import type { SaveOptions } from './options.ts';
import { readBackPool } from './read-back.ts';

/** The part of a save's result that does not depend on where the bytes went. */
export type ContentSummary = Pick<
  SaveResult,
  'format' | 'sha256' | 'hash' | 'gaps' | 'notes' | 'remedies' | 'pausedSeconds'
>;

/**
 * What later reads are compared by: a fingerprint of its own, which is quick, or the save's hash,
 * which costs nothing until it is needed.
 */
type Comparison = 'fingerprint' | 'hash' | 'none';

const BUFFER_CHANGED =
  'The buffer changed during the save. Save a copy (Span.copy), or leave it alone until the end.';

/**
 * Reads a save's content once and hashes it off the event loop, for a file, a download and an agent's
 * stream alike. Then it says whether those bytes were one version of their source.
 */
export class ContentReader {
  readonly content: Content;
  /** How many bytes `matches` has read, in all its calls. */
  comparedBytes = 0;
  readonly #options: SaveOptions;
  readonly #hasher: Digest | undefined;
  readonly #comparer: Digest | undefined;
  #hash: HashValue | null = null;
  #expected: string | undefined;
  #size = 0;
  #wasReadAgain = false;

  constructor(content: Content, options: SaveOptions, comparison: Comparison) {
    const { size } = content.stream;
    const { hash = 'sha256' } = options;
    this.content = content;
    this.#options = options;
    if (hash !== 'none') this.#hasher = startDigest(hash, size);
    if (comparison === 'hash') this.#comparer = this.#hasher;
    if (comparison === 'fingerprint') {
      this.#comparer = startDigest({ fingerprintKey: randomBytes(16) }, size);
    }
  }

  /** False if nothing looks at the bytes, so that they need not pass through here. */
  get needsBytes(): boolean {
    return this.#hasher !== undefined || this.canCompare;
  }

  get canCompare(): boolean {
    return this.#comparer !== undefined;
  }

  /** Whether `finish` has left a second read to `checkUnseenChanges`. */
  get mustReadAgain(): boolean {
    return this.canCompare && this.content.canChangeUnseen === true && !this.#wasReadAgain;
  }

  get summary(): ContentSummary {
    const { format = 'raw', stream, notes = [], pausedSeconds } = this.content;
    return {
      format,
      sha256: this.#hash?.algorithm === 'sha256' ? this.#hash.digest : null,
      hash: this.#hash,
      gaps: [...(stream.gaps ?? [])],
      ...(pausedSeconds !== undefined && { pausedSeconds }),
      ...listed('notes', notes),
    };
  }

  /** Takes in the next bytes of the content. */
  add(chunk: PoolBuffer): void {
    this.#size += chunk.bytes.length;
    for (const digest of new Set([this.#hasher, this.#comparer])) digest?.add(chunk);
  }

  /** The content, or the `rest` of it, as `chunksOf` gives it. */
  async *chunks(
    buffers: Buffers,
    rest: Pick<ByteStream, 'read'> = this.content.stream,
  ): AsyncGenerator<PoolBuffer> {
    for await (const chunk of chunksOf(rest, buffers, this.#options.signal)) {
      this.add(chunk);
      yield chunk;
    }
  }

  /** After the last byte. Resolves to notes, or rejects to keep the bytes from being used. */
  async finish(onReadAgain?: () => void): Promise<string[]> {
    const { hash: algorithm = 'sha256' } = this.#options;
    if (algorithm !== 'none') this.#hash = { algorithm, digest: await this.#hasher!.finish() };
    this.#expected =
      this.#comparer === this.#hasher ? this.#hash?.digest : await this.#comparer?.finish();
    const notes = await checkUnchanged(this.content.origin?.file, async () => {
      if (!this.canCompare || !this.content.readAgain) return 'unknown';
      onReadAgain?.();
      await this.#readAgain();
      return 'same';
    });
    await this.content.confirm?.(this.#hash);
    return notes;
  }

  /** After `finish`: fails if a source whose changes leave no sign now has other bytes. */
  async checkUnseenChanges(): Promise<void> {
    if (this.mustReadAgain) await this.#readAgain();
  }

  /** After `finish`: whether a stream has exactly the bytes that were taken in. */
  async matches(stream: ByteStream): Promise<boolean> {
    const pool = readBackPool(this.#options, this.#size);
    const end = this.comparedBytes + this.#size;
    try {
      for await (const chunk of chunksOf(stream, pool, this.#options.signal)) {
        this.#comparer!.add(chunk);
        this.comparedBytes += chunk.bytes.length;
      }
      return (await this.#comparer!.finish()) === this.#expected && this.comparedBytes === end;
    } finally {
      pool.close();
    }
  }

  async close(): Promise<void> {
    await Promise.all([this.content.release?.(), this.#hasher?.close(), this.#comparer?.close()]);
  }

  async #readAgain(): Promise<void> {
    this.#wasReadAgain = true;
    if (await this.matches(await this.content.readAgain!())) return;
    throw this.content.origin
      ? new MemspanError('source-changed', 'The source file was written to during the save.')
      : new MemspanError('verify-failed', BUFFER_CHANGED);
  }
}
