import { Readable } from 'node:stream';
import { assertIntact, bytesOf, type BufferLike } from '../../core/buffers.ts';
import { MemspanError } from '../../core/errors.ts';
import { NO_DETAILS, type ImageDetails } from '../../core/formats/details.ts';
import type { DumpFormat, FormatOptions } from '../../core/formats/table.ts';
import { Cursor, type ByteOrder } from '../../core/memory/cursor.ts';
import type { Piece } from '../../core/memory/patch.ts';
import { appendRange, rangeEnd, totalSize, type Range } from '../../core/memory/range.ts';
import {
  resolveRange,
  wholeNumber,
  type ByteSource,
  type RangeRequest,
  type Region,
} from '../../core/memory/source.ts';
import { AVOID_GAPS, FILL_GAPS, rangeStream } from '../../core/memory/stream.ts';
import { advised } from '../../core/remedy.ts';
import { checkValue, SAVE_SETTINGS } from '../../core/save/settings.ts';
import type { SourceDescription } from '../../core/sources/description.ts';
import type { DumpEstimate } from '../../core/sources/process.ts';
import { KiB, MiB } from '../../core/units.ts';
import { BufferPool } from '../../native/buffer-pool.ts';
import { canMove } from '../../native/ffi.ts';
import type { SourceFile } from '../../native/source-file.ts';
import type { NativeSource } from '../../native/sources/native-source.ts';
import type { Content, ContentOptions } from './content.ts';

const READABLE_CHUNK = 256 * KiB;
const STAGED_READ = 4 * MiB;

export interface OpenSourceOptions extends FormatOptions {
  signal?: AbortSignal;
  /** With `at`, how much there is of a `lib:` buffer whose function gives no size. */
  size?: bigint | number;
  at?: bigint | number;
  /** @internal Takes over each buffer that the source's agent receives while the source is open. */
  onArrival?: (source: Source) => void;
}

export interface SourceParts {
  readonly name: string;
  /** What opens it again. */
  readonly spec?: string;
  /** Default `raw`. */
  readonly format?: string;
  readonly detectedFormat?: DumpFormat;
  /** The file or buffer that a dump was decoded from. Closing `bytes` closes it. */
  readonly container?: Source;
  readonly details?: ImageDetails;
  /** Its bytes change while it is open. */
  readonly live?: boolean;
  /** It has an overlay, so its bytes are not those of its file or `spec`. */
  readonly patched?: boolean;
  readonly bytes: NativeSource;
  /** The same source with its regions taken afresh. Default: a file is opened again. */
  reopen?(signal: AbortSignal | undefined): Promise<Source>;
  /** For a source that knows a better way to be saved than `plainContent`. */
  content?(source: Source, options: ContentOptions): Promise<Content>;
  /** For a live process: what a save of all of it would write now. */
  estimateDump?(patches?: readonly Piece[]): Promise<DumpEstimate>;
}

/** An open file, buffer or memory, by address. Close it when done. */
export class Source implements ByteSource {
  /** @internal */
  readonly parts: SourceParts;
  readonly #shared: { holds: number };
  #closed = false;

  /** @internal Use `openSource`. */
  constructor(parts: SourceParts, shared = { holds: 0 }) {
    this.parts = parts;
    this.#shared = shared;
    shared.holds++;
  }

  get name(): string {
    return this.parts.name;
  }

  get regions(): readonly Region[] {
    return this.parts.bytes.regions;
  }

  /** Sorted ranges that are known to be zero without being read. */
  get zeros(): readonly Range[] {
    return this.parts.bytes.zeros ?? [];
  }

  /** The bytes that can be read. */
  get size(): bigint {
    return totalSize(this.regions.filter((region) => region.readable));
  }

  /** @internal The file that its bytes come from. */
  get file(): SourceFile | undefined {
    return this.parts.bytes.file;
  }

  /** @internal */
  get isPatched(): boolean {
    return this.parts.patched ?? false;
  }

  describe(): SourceDescription {
    const { name, spec, format = 'raw', detectedFormat, live = false } = this.parts;
    const { size, regions } = this;
    const details = this.parts.details ?? NO_DETAILS;
    return { name, spec, format, detectedFormat, live, size, regions, ...details };
  }

  /** Fills `into` from `address` on, and resolves to the ranges that could not be read. */
  read(address: bigint | number, into: BufferLike): Promise<Range[]> {
    return this.use(({ parts: { bytes } }) => {
      const [start, target] = [wholeNumber(address, 'address'), bytesOf(into)];
      return canMove(target) ? readStaged(bytes, start, target) : bytes.read(start, target);
    });
  }

  /** A Node stream of a range, or of all. Unreadable bytes are an error unless `fill` is given. */
  createReadable(options: RangeRequest & { fill?: number } = {}): Readable {
    checkValue(SAVE_SETTINGS.fill, options.fill);
    const range = resolveRange(this.regions, options);
    const held = this.retain();
    try {
      const stream = rangeStream(held, range, options.fill, advised('', AVOID_GAPS, FILL_GAPS));
      return new Readable({
        highWaterMark: READABLE_CHUNK,
        read() {
          const chunk = Buffer.alloc(READABLE_CHUNK);
          stream.read(chunk).then(
            (count) => this.push(count > 0 ? chunk.subarray(0, count) : null),
            (error: Error) => this.destroy(error),
          );
        },
        destroy: (error, done) => void held.close().then(() => done(error), done),
      });
    } catch (error) {
      void held.close();
      throw error;
    }
  }

  /** Seeks and typed reads within a range, or all. */
  cursor(options: RangeRequest & { order?: ByteOrder; limit?: number } = {}): Cursor {
    return new Cursor(this, { ...options, range: resolveRange(this.regions, options) });
  }

  /** The same source under a hold of its own, which must be closed too. */
  retain(): Source {
    return this.with({});
  }

  /** @internal Runs `work` under a hold that is taken at once, so this one may be closed meanwhile. */
  async use<T>(work: (held: Source) => Promise<T>): Promise<T> {
    const held = this.retain();
    try {
      return await work(held);
    } finally {
      await held.close();
    }
  }

  /** @internal The same bytes under a hold of their own, described differently. */
  with(changes: Partial<Omit<SourceParts, 'bytes'>>): Source {
    if (this.#closed) throw new MemspanError('released', `${this.name} has been closed.`);
    return new Source({ ...this.parts, ...changes }, this.#shared);
  }

  /** @internal Takes over this hold, and calls `onFreed` when the last hold on the result is closed. */
  whenFreed(onFreed: () => void): Source {
    const bytes = { ...this.parts.bytes, close: () => this.close().finally(onFreed) };
    return new Source({ ...this.parts, bytes });
  }

  /** Reads and saves under way go on: the source is freed when the last of them ends. */
  async close(): Promise<void> {
    if (this.#closed) return;
    this.#closed = true;
    if (--this.#shared.holds === 0) await this.parts.bytes.close();
  }
}

/** Reads by way of our own buffer: the system must not write to one that is freed meanwhile. */
async function readStaged(source: ByteSource, start: bigint, into: Uint8Array): Promise<Range[]> {
  const { length } = into;
  const pool = BufferPool.fitted(STAGED_READ, 1, length);
  const gaps: Range[] = [];
  try {
    for (let done = 0; done < length; done += pool.size) {
      await pool.lend(async ({ bytes }) => {
        const address = start + BigInt(done);
        const piece = bytes.subarray(0, Math.min(pool.size, length - done));
        const found = await source.read(address, piece);
        assertIntact(into);
        // What cannot be read stays as it was in the caller's buffer.
        let from = 0;
        for (const gap of found) {
          into.set(piece.subarray(from, Number(gap.address - address)), done + from);
          from = Number(rangeEnd(gap) - address);
          appendRange(gaps, gap);
        }
        into.set(piece.subarray(from), done + from);
      });
    }
    return gaps;
  } finally {
    pool.close();
  }
}
