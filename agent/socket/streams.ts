import {
  PIECE_SIZE,
  PIECES_AHEAD,
  type StreamEnd,
  type StreamStart,
} from '../../core/api/agent.ts';
import { throwIfCancelled } from '../../core/async.ts';
import { MemspanError } from '../../core/errors.ts';
import { readFully } from '../../core/memory/stream.ts';
import {
  BufferPool,
  contentOf,
  ContentReader,
  type PoolBuffer,
  type SaveOptions,
  type Source,
} from '../../engine/facade.ts';
import type { InFlight } from '../in-flight.ts';

const STREAM_LIMIT = 8;

/** The saves that one client is pulling. */
export class Streams {
  readonly #inFlight: InFlight;
  readonly #streams = new Map<string, { stream: Stream; onEnd: () => void }>();

  constructor(inFlight: InFlight) {
    this.#inFlight = inFlight;
  }

  open(id: string, source: Source, options: SaveOptions): Promise<StreamStart> {
    if (!this.#streams.has(id)) {
      this.#inFlight.assertOpen();
      if (this.#streams.size >= STREAM_LIMIT) {
        throw new MemspanError('busy', `A client may run ${STREAM_LIMIT} saves at once.`);
      }
      this.#streams.set(id, { stream: new Stream(source, options), onEnd: this.#inFlight.begin() });
    }
    return this.get(id).start();
  }

  get(id: string): Stream {
    const entry = this.#streams.get(id);
    if (entry) return entry.stream;
    throw new MemspanError('connection', 'The agent has given up this save.');
  }

  /** Never rejects. */
  async close(id: string): Promise<void> {
    const entry = this.#streams.get(id);
    this.#streams.delete(id);
    await entry?.stream.close().catch(() => {});
    entry?.onEnd();
  }

  async closeAll(): Promise<void> {
    await Promise.all(Array.from(this.#streams.keys(), (id) => this.close(id)));
  }
}

/**
 * Reads and hashes each piece once, and keeps the last few. After a dropped link the client gets
 * the very same bytes again, even of memory that has changed since.
 */
class Stream {
  readonly #source: Source;
  readonly #reader: Promise<ContentReader>;
  readonly #closing = new AbortController();
  readonly #pool = new BufferPool(PIECE_SIZE, PIECES_AHEAD + 2);
  readonly #kept = new Map<number, Promise<PoolBuffer>>();
  /** The last piece begun. Each waits for the one before it. */
  #latest: Promise<unknown>;
  #nextPiece = 0;
  #ended = false;
  #end: Promise<StreamEnd> | undefined;

  constructor(source: Source, options: SaveOptions) {
    this.#source = source.retain();
    const own = { ...options, signal: this.#closing.signal };
    this.#latest = this.#reader = contentOf(this.#source, own).then(
      (content) => new ContentReader(content, own, 'hash'),
    );
  }

  async start(): Promise<StreamStart> {
    const { stream, format, text, live, from } = (await this.#reader).content;
    return { size: stream.size, format, text, live, range: from?.range };
  }

  async pull(piece: number): Promise<Uint8Array> {
    if (piece === this.#nextPiece) {
      this.#drop(piece - PIECES_AHEAD);
      const reading = this.#latest.then(() => this.#read());
      this.#kept.set(this.#nextPiece++, reading);
      this.#latest = reading;
    }
    const kept = this.#kept.get(piece);
    if (!kept) throw new MemspanError('invalid-argument', `Piece ${piece} is out of turn.`);
    return (await kept).bytes;
  }

  async finish(): Promise<StreamEnd> {
    if (!this.#ended) throw new MemspanError('invalid-argument', 'The stream has more pieces.');
    return (this.#end ??= this.#finish());
  }

  async close(): Promise<void> {
    this.#closing.abort();
    for (const piece of this.#kept.keys()) this.#drop(piece);
    await Promise.allSettled([this.#latest, this.#end]);
    await this.#reader.then((reader) => reader.close()).catch(() => {});
    this.#pool.close();
    await this.#source.close();
  }

  async #read(): Promise<PoolBuffer> {
    const reader = await this.#reader;
    const { content } = reader;
    const { bytes, span } = await this.#pool.take();
    try {
      throwIfCancelled(this.#closing.signal);
      if (this.#ended) return { bytes: bytes.subarray(0, 0), span };
      const piece = { bytes: bytes.subarray(0, await readFully(content.stream, bytes)), span };
      reader.add(piece);
      this.#ended = piece.bytes.length < PIECE_SIZE;
      if (this.#ended) await content.release?.();
      return piece;
    } catch (error) {
      span.release();
      throw error;
    }
  }

  async #finish(): Promise<StreamEnd> {
    const reader = await this.#reader;
    const changes = await reader.finish();
    await reader.checkUnseenChanges();
    const { hash, gaps, notes, remedies, pausedSeconds } = reader.summary;
    return { hash, gaps, notes: [...notes, ...changes], remedies, pausedSeconds };
  }

  #drop(piece: number): void {
    this.#kept.get(piece)?.then(
      ({ span }) => span.release(),
      () => {},
    );
    this.#kept.delete(piece);
  }
}
