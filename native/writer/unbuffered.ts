import type { BufferPool } from '../buffer-pool.ts';
import { os } from '../os/index.ts';
import { SECTOR } from '../os/types.ts';
import { isRefusal, overriding, type WriteRequest, type WriteTarget } from './target.ts';

const misalignment = (value: bigint): number => Number(value % BigInt(SECTOR));

/**
 * Makes unbuffered writing exact at any length and alignment. Whole sectors go to `direct`, by way
 * of an aligned copy if their memory is not aligned; a ragged start or end goes to `buffered`. If
 * the file system refuses an unbuffered write, `onRefused` is told and all the rest is buffered.
 */
export function unbufferedTarget(
  direct: WriteTarget,
  buffered: WriteTarget,
  copies: BufferPool,
  onRefused: () => void,
): WriteTarget {
  let refused = false;

  function limit({ address, size, offset = 0n }: WriteRequest): number {
    if (refused || size < SECTOR) return size;
    if (misalignment(offset) > 0) return SECTOR - misalignment(offset);
    const sectors = size - (size % SECTOR);
    return misalignment(address) > 0 ? Math.min(sectors, copies.size) : sectors;
  }

  async function writeSectors(request: WriteRequest): Promise<number> {
    if (misalignment(request.address) === 0) return direct.write(request);
    return copies.lend(async ({ bytes, span }) => {
      await os.readMemory(request.address, bytes.subarray(0, request.size));
      return direct.write({ ...request, address: span.address });
    });
  }

  return overriding(buffered, {
    limit,
    async write(offered) {
      // A wrapper may have changed the size since `limit` was asked.
      const request = { ...offered, size: limit(offered) };
      if (refused || request.size < SECTOR) return buffered.write(request);
      try {
        return await writeSectors(request);
      } catch (error) {
        if (!isRefusal(error)) throw error;
        if (!refused) onRefused();
        refused = true;
        return buffered.write(request);
      }
    },
  });
}
