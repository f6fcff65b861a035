import { hasCode, MemspanError } from '../../errors.ts';
import type { Range } from '../../memory/range.ts';
import { readByRegion, type ByteSource, type Region } from '../../memory/source.ts';
import { MiB } from '../../units.ts';

const CACHE_SIZE = 24 * MiB;

/** Decodes one block of a text again. Undefined if the text cannot be read. */
export type DataBlock = () => Promise<Uint8Array | undefined>;

interface Entry extends Region {
  readonly decode: DataBlock;
  readonly checksum: number;
}

/** All the data of a text, in the text's order and from address 0, decoded on demand. */
export class DecodedData implements ByteSource {
  readonly regions: Entry[] = [];
  /** Least recently used first. */
  readonly #cache = new Map<Entry, Uint8Array>();
  #cached = 0;
  #size = 0n;

  add(decode: DataBlock, bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    const entry = {
      address: this.#size,
      size: BigInt(bytes.length),
      readable: true,
      decode,
      checksum: checksumOf(bytes),
    };
    this.regions.push(entry);
    this.#size += entry.size;
    if (this.#cached + bytes.length <= CACHE_SIZE) this.#keep(entry, bytes.slice());
  }

  read(address: bigint, into: Uint8Array): Promise<Range[]> {
    return readByRegion(this.regions, address, into, async (entry, at, part) => {
      const bytes = this.#cache.get(entry) ?? (await decodeAgain(entry));
      this.#keep(entry, bytes);
      const start = Number(at - entry.address);
      part.set(bytes.subarray(start, start + part.length));
      return [];
    });
  }

  #keep(entry: Entry, bytes: Uint8Array): void {
    if (!this.#cache.delete(entry)) this.#cached += bytes.length;
    this.#cache.set(entry, bytes);
    for (const [oldest, { length }] of this.#cache) {
      if (this.#cached <= CACHE_SIZE) break;
      this.#cache.delete(oldest);
      this.#cached -= length;
    }
  }
}

/** The index holds only for the text that it was made from. */
async function decodeAgain(entry: Entry): Promise<Uint8Array> {
  const bytes = await entry.decode().catch((error: unknown) => {
    if (!hasCode(error, 'damaged')) throw error;
  });
  if (bytes?.length === Number(entry.size) && checksumOf(bytes) === entry.checksum)
    return bytes.slice();
  throw new MemspanError(
    'source-changed',
    'The file has changed since it was opened. Open it again.',
  );
}

function checksumOf(bytes: Uint8Array): number {
  let hash = 0;
  for (let at = 0; at < bytes.length; at++) hash = (Math.imul(hash, 31) + bytes[at]!) | 0;
  return hash;
}
