import { hasCode, MemspanError } from '../../core/errors.ts';
import { formatAddress } from '../../core/numbers.ts';
import { formatExactSize, formatSize } from '../../core/units.ts';
import { os } from '../../native/os/index.ts';
import type { FileStatus, OsFile } from '../../native/os/types.ts';
import { flushFolderOf } from './commit.ts';
import type { FileDestination } from './destination.ts';
import { checkFreeSpace, type Transfer } from './transfer.ts';

/**
 * Appends to a file, or overwrites part of a file or a disk. A failed save that only added bytes is
 * truncated away.
 */
export async function saveInPlace(destination: FileDestination, transfer: Transfer): Promise<void> {
  const { path, existing } = destination;
  const { append, seek = 0 } = transfer.options;
  const { file, status } = await openLocked(destination);
  const { size: oldSize, kind } = status;
  try {
    const start = append ? oldSize : BigInt(seek);
    try {
      if (kind === 'disk') checkFitsDisk(oldSize, start, transfer);
      else await checkFreeSpace(path, transfer, start < oldSize ? oldSize - start : 0n);
      // The file is not preallocated: a kill would leave padding that looks like data.
      await transfer.write(file, start, false);
      if (kind === 'disk') transfer.notes.push('A device is not read back.');
      else await transfer.readBack(file, start);
    } catch (error) {
      const state = await undo(destination, file, { start, oldSize }, transfer, error);
      transfer.onDisk = { state };
      throw error;
    }
    if (!existing) await flushFolderOf(path, transfer);
    transfer.notes.push(`It was changed in place, from offset ${formatAddress(start)}.`);
  } finally {
    // The data was flushed, so closing has nothing left to report.
    await file.close().catch(() => {});
  }
}

/** A failure leaves no empty file of ours behind. */
async function openLocked({
  path,
  existing,
}: FileDestination): Promise<{ file: OsFile; status: FileStatus }> {
  let file: OsFile | undefined;
  try {
    file = await os.open(path, { access: 'read-write', create: existing ? undefined : 'new' });
    if (await file.tryLock()) return { file, status: await file.status() };
    throw new MemspanError('busy', 'Another save to it is running.');
  } catch (error) {
    await file?.close().catch(() => {});
    // These two errors mean that another save owns the file.
    if (!existing && !hasCode(error, 'exists', 'busy')) {
      const left = await os.status(path, { followLinks: false }).catch(() => undefined);
      if (left?.size === 0n) await os.remove(path).catch(() => {});
    }
    throw error;
  }
}

function checkFitsDisk(diskSize: bigint, start: bigint, transfer: Transfer): void {
  const end = start + BigInt(transfer.content.stream.size ?? 0);
  if (end <= diskSize) return;
  throw new MemspanError(
    'disk-full',
    `It needs ${formatSize(end)}, and has ${formatSize(diskSize)}.`,
  );
}

/** Undoes as much of the save as it can, and resolves to a sentence on what the file holds now. */
async function undo(
  { path, existing }: FileDestination,
  file: OsFile,
  { start, oldSize }: { start: bigint; oldSize: bigint },
  transfer: Transfer,
  error: unknown,
): Promise<string> {
  const { bytes, writeCalls } = transfer.stats;
  const changed = `changed in place from offset ${formatAddress(start)}, which cannot be undone.`;
  if (start < oldSize && bytes > 0) return `It was ${changed}`;
  // A write that failed on its way to the device may have got there in part.
  if (start < oldSize && writeCalls > 0 && hasCode(error, 'io'))
    return `It may have been ${changed}`;
  const oldPart = `Only its first ${formatExactSize(oldSize)} are the old file.`;
  try {
    if (transfer.options.append && (await file.status()).size !== oldSize + BigInt(bytes)) {
      return `The append was not undone, since that could cut off what another program wrote. ${oldPart}`;
    }
    if (!existing) {
      await unlessDone(
        os.remove(path),
        async () => !(await os.status(path, { followLinks: false })),
      );
      return 'The file was not created.';
    }
    if (writeCalls === 0 || existing.kind === 'disk') return 'It is unchanged.';
    const cutBack = file.truncate(oldSize).then(() => file.flush());
    await unlessDone(cutBack, async () => (await file.status()).size === oldSize);
    if (bytes === 0) return 'It is unchanged.';
    return `They were taken back: the file has its old ${formatExactSize(oldSize)}.`;
  } catch (cause) {
    return `Undoing that failed too: ${MemspanError.from(cause).message}. ${oldPart}`;
  }
}

/** Rethrows the failure of `call`, unless the disk shows that it did its work all the same. */
async function unlessDone(call: Promise<void>, isDone: () => Promise<boolean>): Promise<void> {
  await call.catch(async (error: unknown) => {
    if (!(await isDone())) throw error;
  });
}
