import { randomUUID } from 'node:crypto';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { failureTo, MemspanError } from '../../core/errors.ts';
import { BY_ADDRESS } from '../../core/memory/region-names.ts';
import { outOfRange, wholeNumber, type RangeRequest } from '../../core/memory/source.ts';
import type { ByteStream } from '../../core/memory/stream.ts';
import { minBigInt, toSafeNumber } from '../../core/numbers.ts';
import { advised, remedy } from '../../core/remedy.ts';
import { MiB } from '../../core/units.ts';
import { BufferPool, chunksOf } from '../../native/buffer-pool.ts';
import { os } from '../../native/os/index.ts';
import { fileSource } from '../../native/sources/file-source.ts';
import type { NativeSource } from '../../native/sources/native-source.ts';
import { fileTarget } from '../../native/writer/target.ts';
import { writeAll } from '../../native/writer/write-all.ts';

/** Up to this many bytes, reading and dropping them is as quick as seeking. */
const FAR = BigInt(MiB);

/** Standard input, a pipe or a device: bytes that can be read only once, in order. */
export interface SequentialInput {
  readonly name: string;
  readonly stream: ByteStream & {
    /** Before the first read, passes over `count` bytes without reading them. False if it did not. */
    skip?(count: bigint): Promise<boolean>;
  };
  /** A device such as /dev/zero, which may never end. */
  readonly endless: boolean;
  close(): Promise<void>;
}

/** Skips to the range and stops at its end. If the stream ends first, reading fails there. */
export function sliceStream(stream: SequentialInput['stream'], request: RangeRequest): ByteStream {
  if (request.region !== undefined) {
    throw new MemspanError('not-found', advised('Plain bytes have no regions.', BY_ADDRESS));
  }
  const at = wholeNumber(request.at ?? 0, 'address');
  const size = request.size === undefined ? undefined : wholeNumber(request.size, 'size');
  let position = 0n;

  async function readUpTo(end: bigint, into: Uint8Array): Promise<number> {
    const room = Number(minBigInt(end - position, BigInt(into.length)));
    const count = room > 0 ? await stream.read(into.subarray(0, room)) : 0;
    position += BigInt(count);
    if (count === 0 && room > 0) throw outOfRange(at, size, { address: 0n, size: position });
    return count;
  }

  return {
    size: size === undefined ? undefined : toSafeNumber(size, 'The size'),
    async read(into) {
      if (position === 0n && at > FAR && (await stream.skip?.(at))) position = at;
      while (position < at) await readUpTo(at, into);
      return size === undefined ? stream.read(into) : readUpTo(at + size, into);
    },
  };
}

/** Gives a sequential input addresses, by copying it to a private temporary file with no name. */
export async function spool(input: SequentialInput, signal?: AbortSignal): Promise<NativeSource> {
  if (input.endless && input.stream.size === undefined) {
    throw new MemspanError(
      'unsupported',
      advised(
        `${input.name} is a device with no size.`,
        remedy('save a part of it first: {savePart}', { savePart: input.name }),
      ),
    );
  }
  const explain = (cause: unknown): never => {
    throw failureTo(`hold ${input.name} in the temporary folder ${tmpdir()}`, cause);
  };
  const path = join(tmpdir(), `memspan-${randomUUID()}`);
  const file = await os.open(path, { access: 'read-write', create: 'new' }).catch(explain);
  const pool = new BufferPool(MiB, 1);
  try {
    await os.remove(path).catch(explain);
    let offset = 0;
    for await (const { span } of chunksOf(input.stream, pool, signal)) {
      await writeAll(fileTarget(file), span, { offset, signal }).catch(explain);
      offset += span.size;
    }
    return fileSource(file, await file.status(), input.name);
  } catch (error) {
    await file.close();
    throw error;
  } finally {
    pool.close();
  }
}
