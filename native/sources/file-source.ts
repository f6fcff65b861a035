import { failureTo, MemspanError } from '../../core/errors.ts';
import type { Range } from '../../core/memory/range.ts';
import { flatRegions, readByRegion } from '../../core/memory/source.ts';
import { formatAddress, minBigInt } from '../../core/numbers.ts';
import { formatExactSize } from '../../core/units.ts';
import { readAt } from '../os/read.ts';
import type { FileStatus, OsFile } from '../os/types.ts';
import { sourceFileOf } from '../source-file.ts';
import type { NativeSource } from './native-source.ts';

/** The largest size that a kernel's made-up file claims: one page, on any architecture. */
const LARGEST_MADE_UP_SIZE = 65_536n;

/** False for pipes and devices, and for files such as those of /proc, whose size is made up. */
export async function hasTrueSize(file: OsFile, status: FileStatus): Promise<boolean> {
  if (status.kind === 'disk') return true;
  if (status.kind !== 'file') return false;
  if (status.allocated > 0n || status.size > LARGEST_MADE_UP_SIZE) return true;
  const last = status.size > 0n ? status.size - 1n : 0n;
  const found = await readAt(file, new Uint8Array(1), last).catch(() => undefined);
  return found === (status.size > 0n ? 1 : 0);
}

/** The bytes of an open file from `start` on, at the size in `status`. Takes over `file`. */
export function fileSource(
  file: OsFile,
  status: FileStatus,
  name: string,
  start = 0n,
): NativeSource {
  const regions = flatRegions(status.size - start);

  async function readPart(offset: bigint, part: Uint8Array): Promise<[]> {
    const count = await readAt(file, part, offset).catch((cause: unknown) => {
      throw failureTo(`read ${name} at ${formatAddress(offset)}`, cause);
    });
    if (count === part.length) return [];
    const sizes = `${formatExactSize(status.size)} to ${formatExactSize((await file.status()).size)}`;
    throw new MemspanError(
      'source-changed',
      `${name} has shrunk from ${sizes} since it was opened.`,
    );
  }

  async function countZeros({ address, size }: Range): Promise<bigint> {
    const offset = start + address;
    return minBigInt(size, ((await file.endOfHole?.(offset)) ?? offset) - offset);
  }

  return {
    regions,
    countZeros: status.kind === 'file' && status.allocated < status.size ? countZeros : undefined,
    read: (address, into) =>
      readByRegion(regions, address, into, (_region, at, part) => readPart(start + at, part)),
    file: sourceFileOf(file, status),
    close: () => file.close(),
  };
}
