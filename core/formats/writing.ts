import type { Range } from '../memory/range.ts';
import type { ByteSource, Region } from '../memory/source.ts';
import type { ByteStream } from '../memory/stream.ts';
import type { ImageDetails } from './details.ts';

/** Fills all of `into`, or rejects. */
export type ReadMemory = (address: bigint, into: Uint8Array) => Promise<void>;

/** What a format's writer is given. */
export interface ExportRequest extends Pick<ImageDetails, 'arch' | 'startAddress'> {
  /** Sorted, with those that cannot be read. */
  readonly regions: readonly Region[];
  /** The readable regions, with neighbours joined. */
  readonly runs: readonly Range[];
  readonly zeros?: readonly Range[];
  readonly read: ReadMemory;
  /** In place of `read`, for a format that can record what turns out to be unreadable. */
  readonly memory: Pick<ByteSource, 'read'>;
}

/** Bytes at hand, or memory that is yet to be read. */
export type Part = Uint8Array | Range;

/**
 * The `read` of a stream of parts. Memory goes straight into the caller's buffer, and a part is
 * asked for only when all before it have been read.
 */
export function joinParts(parts: Iterator<Part>, readMemory: ReadMemory): ByteStream['read'] {
  let part: Part = new Uint8Array(0);
  let done = 0;
  return async (into) => {
    let filled = 0;
    while (filled < into.length) {
      const left = (part instanceof Uint8Array ? part.length : Number(part.size)) - done;
      if (left === 0) {
        const next = parts.next();
        if (next.done) break;
        [part, done] = [next.value, 0];
        continue;
      }
      const target = into.subarray(filled, filled + left);
      if (part instanceof Uint8Array) target.set(part.subarray(done, done + target.length));
      else await readMemory(part.address + BigInt(done), target);
      done += target.length;
      filled += target.length;
    }
    return filled;
  };
}
