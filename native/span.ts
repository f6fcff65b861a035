import { assertIntact, bytesOf, isBufferLike, type BufferLike } from '../core/buffers.ts';
import { hasCode, MemspanError } from '../core/errors.ts';
import { ADDRESS_LIMIT, formatAddress, toSafeNumber } from '../core/numbers.ts';
import { formatExactSize, formatSize, GiB } from '../core/units.ts';
import { addressOf, alignedBytes, canMove } from './ffi.ts';
import { os } from './os/index.ts';
import { SECTOR } from './os/types.ts';
import { openForReading, sourceFileOf, type SourceFile } from './source-file.ts';

/** What all holds on one piece of memory share. */
interface Owner {
  holds: number;
  readonly free: () => void;
  readonly readOnly?: boolean;
  /** Fails if the memory up to `end` is no longer what it was said to be. */
  readonly check?: (end: bigint) => Promise<void>;
  readonly file?: SourceFile;
  /** Keeps JavaScript memory from being collected. */
  readonly bytes?: Uint8Array;
}

interface Hold {
  released: boolean;
  readonly parent?: Hold;
}

/** `Span.copy` keeps up to this much in memory that the garbage collector frees. */
const LARGEST_COLLECTED_COPY = GiB;

const mappedFiles = new Set<SourceFile>();

/** Whether a span that is still held maps the file with this identity. */
export function isMapped(identity: string): boolean {
  return [...mappedFiles].some((file) => file.identity === identity);
}

/**
 * An address, a size and a hold on the memory's owner. The memory is freed once, when the last hold
 * is released. Every access is bounds-checked and goes through the kernel, so a bad address or use
 * after release is an error, never a crash.
 */
export class Span {
  readonly size: number;
  readonly #address: bigint;
  readonly #owner: Owner;
  readonly #hold: Hold;

  private constructor(address: bigint, size: number, owner: Owner, parent?: Hold) {
    this.size = size;
    this.#address = address;
    this.#owner = owner;
    this.#hold = { released: false, parent };
    if (!parent) owner.holds++;
    Object.freeze(this);
  }

  /** New zeroed, page-aligned memory outside the JavaScript heap. */
  static allocate(size: number | bigint): Span {
    const length = toSafeNumber(size, 'The size');
    if (length === 0) return Span.wrap(0n, 0);
    try {
      const mapping = os.allocate(length);
      return new Span(mapping.address, length, { holds: 0, free: () => mapping.release() });
    } catch (error) {
      const reason = MemspanError.from(error).message;
      throw new MemspanError('out-of-memory', `Cannot allocate ${formatSize(length)}: ${reason}.`);
    }
  }

  /** Maps a whole file, read-only. If the file shrinks, reading or writing what is lost fails. */
  static async mapFile(path: string): Promise<Span> {
    const { file, status } = await openForReading(path);
    try {
      if (status.kind !== 'file' && status.kind !== 'disk') {
        throw new MemspanError('unsupported', `Cannot map ${path}: it is a ${status.kind}.`);
      }
      const size = toSafeNumber(status.size, 'The size');
      const mapping = size > 0 ? file.map(size) : { address: 0n, release() {} };
      const mapped = sourceFileOf(file, status);
      mappedFiles.add(mapped);
      return new Span(mapping.address, size, {
        holds: 0,
        readOnly: true,
        file: mapped,
        free() {
          mappedFiles.delete(mapped);
          mapping.release();
          file.close().catch(() => {});
        },
        // The rest of a shrunken file's last page reads as zeros, without a fault.
        async check(end) {
          const now = (await file.status()).size;
          if (mapping.address + now >= end) return;
          const sizes = `from ${formatExactSize(size)} to ${formatExactSize(now)}`;
          throw new MemspanError('source-changed', `${path} shrank ${sizes} while it was mapped.`);
        },
      });
    } catch (error) {
      await file.close();
      throw error;
    }
  }

  /** Memory that someone else made. The size is taken on trust. `free` runs after the last hold. */
  static wrap(pointer: bigint, size: number | bigint, free: () => void = () => {}): Span {
    const length = toSafeNumber(size, 'The size');
    if (typeof pointer !== 'bigint') throw notAPointer(pointer);
    if (
      pointer + BigInt(length) > ADDRESS_LIMIT ||
      pointer < 0n ||
      (pointer === 0n && length > 0)
    ) {
      throw new MemspanError(
        'bad-address',
        `${pointer} is not a pointer to ${formatSize(length)}.`,
      );
    }
    return new Span(pointer, length, { holds: 0, free });
  }

  /**
   * A copy of someone else's memory, complete when this returns: for a callback whose caller will
   * reuse or free that memory. The size is taken on trust. Up to 1 GiB it needs no `release`.
   */
  static copy(pointer: bigint, size: number | bigint): Span {
    const original = Span.wrap(pointer, size);
    const copy =
      original.size > LARGEST_COLLECTED_COPY
        ? Span.allocate(original.size)
        : Span.of(alignedBytes(original.size, SECTOR));
    try {
      for (let done = 0; done < copy.size; done += GiB) {
        const [from, to] = [original.address + BigInt(done), copy.address + BigInt(done)];
        os.copyMemorySync(from, to, Math.min(GiB, copy.size - done));
      }
      return copy;
    } catch (error) {
      copy.release();
      throw hasCode(error, 'bad-address') ? original.#unreadable(error) : error;
    }
  }

  /** The memory of a JavaScript buffer, with no copy. Once that is transferred or shrunk, use fails. */
  static of(buffer: BufferLike, free: () => void = () => {}): Span {
    const bytes = bytesOf(buffer);
    const address = bytes.length > 0 ? addressOf(bytes) : 0n;
    return new Span(address, bytes.length, { holds: 0, free, bytes });
  }

  /** Good only while this span is held. */
  get address(): bigint {
    this.#assertHeld();
    return this.#address;
  }

  /** @internal The file that it maps. */
  get file(): SourceFile | undefined {
    return this.#owner.file;
  }

  /** @internal Whether its memory could go while another thread uses `address`. */
  get canMove(): boolean {
    return this.#owner.bytes !== undefined && canMove(this.#owner.bytes);
  }

  get released(): boolean {
    for (let hold: Hold | undefined = this.#hold; hold; hold = hold.parent) {
      if (hold.released) return true;
    }
    return false;
  }

  /** A part of this span, with no copy. It needs no release, and ends when this span does. */
  slice(offset: number, size: number = this.size - offset): Span {
    return new Span(this.#addressOf(offset, size), size, this.#owner, this.#hold);
  }

  /** The same bytes under a hold of their own, which must be released too. */
  retain(): Span {
    return new Span(this.address, this.size, this.#owner);
  }

  /** Gives up this hold. Doing so again does nothing. */
  release(): void {
    if (this.#hold.released) return;
    this.#hold.released = true;
    if (!this.#hold.parent && --this.#owner.holds === 0) this.#owner.free();
  }

  /** Fills `target` with the bytes from `offset` on. */
  async read(offset: number, target: BufferLike): Promise<void> {
    const into = bytesOf(target);
    const part = this.slice(offset, into.length).retain();
    try {
      for (let done = 0; done < into.length; done += GiB) {
        const [from, piece] = [part.address + BigInt(done), into.subarray(done, done + GiB)];
        // On another thread, the copy could land in memory that has been freed meanwhile.
        if (canMove(into)) os.copyMemorySync(from, addressOf(piece), piece.length);
        else await os.readMemory(from, piece);
      }
      await part.check();
    } catch (error) {
      throw await part.explain(error);
    } finally {
      part.release();
    }
  }

  /** Copies the bytes of `data` into the span at `offset`. */
  write(offset: number, data: BufferLike): void {
    const bytes = bytesOf(data);
    const address = this.#addressOf(offset, bytes.length);
    if (this.#owner.readOnly) throw new MemspanError('permission-denied', 'The span is read-only.');
    for (let done = 0; done < bytes.length; done += GiB) {
      const piece = bytes.subarray(done, done + GiB);
      os.copyMemorySync(addressOf(piece), address + BigInt(done), piece.length);
    }
  }

  /** Call after handing `address` to the OS: fails if the memory was no longer what it had been. */
  async check(): Promise<void> {
    const end = this.address + BigInt(this.size);
    await this.#owner.check?.(end);
  }

  /** Turns the kernel's bare "bad address" into an error that says which memory, and why. */
  async explain(error: unknown): Promise<unknown> {
    if (!hasCode(error, 'bad-address')) return error;
    return this.check().then(
      () => this.#unreadable(error),
      (cause: unknown) => cause,
    );
  }

  #unreadable(error: MemspanError): MemspanError {
    const where = `${formatSize(this.size)} at ${formatAddress(this.#address)}`;
    const message = `Not all of the ${where} can be read. Check the pointer and the size.`;
    return error.with({ message });
  }

  #addressOf(offset: number, size: number): bigint {
    const whole = Number.isSafeInteger(offset) && Number.isSafeInteger(size);
    if (!whole || offset < 0 || size < 0 || offset + size > this.size) {
      throw new MemspanError(
        'out-of-range',
        `${size} bytes at offset ${offset} do not lie within a span of ${formatSize(this.size)}.`,
      );
    }
    return this.address + BigInt(offset);
  }

  #assertHeld(): void {
    if (this.released) throw new MemspanError('released', 'The span has been released.');
    if (this.#owner.bytes && this.size > 0) assertIntact(this.#owner.bytes);
  }
}

function notAPointer(given: unknown): MemspanError {
  const advice = isBufferLike(given)
    ? 'For the bytes of a buffer, use Span.of(buffer).'
    : typeof given === 'number'
      ? `Pass BigInt(${given}).`
      : 'For a pointer from koffi 2, pass koffi.address(pointer).';
  const message =
    given === null || given === undefined
      ? `${given} is not a pointer to any memory.`
      : `The pointer must be an address, as a bigint. ${advice}`;
  return new MemspanError('bad-address', message);
}
