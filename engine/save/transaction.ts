import { throwIfCancelled, unlessCancelledWithGrace } from '../../core/async.ts';
import { hasCode, MemspanError } from '../../core/errors.ts';
import { WORTH_RESUMING } from '../../core/save/result.ts';
import { os } from '../../native/os/index.ts';
import { blockingCalls } from '../../native/writer/target.ts';
import { commit, prepareCommit } from './commit.ts';
import type { FileDestination } from './destination.ts';
import { untouched } from './failure.ts';
import { PartialFile, partialPathOf } from './partial-file.ts';
import { isOnlyCopy, removeRecord, writeRecord } from './record.ts';
import { isSameFile, originOf } from './same-file.ts';
import { checkFreeSpace, type Transfer } from './transfer.ts';

/** Leaves the destination as the old file or the whole new one, whatever happens. */
export async function saveAtomically(
  destination: FileDestination,
  transfer: Transfer,
): Promise<void> {
  const { path, existing } = destination;
  const { signal } = transfer.options;
  transfer.onDisk = { state: untouched(existing) };
  const partial = await preparePartial(destination, transfer);
  try {
    try {
      await writeRecord(path, transfer);
      await unlessCancelledWithGrace(fill(partial, transfer), signal);
      throwIfCancelled(signal);
      await prepareCommit(partial, destination, transfer);
    } catch (error) {
      await keepOrDiscard(partial, destination, transfer, error);
      throw error;
    }
    await commit(partial, destination, transfer);
    if (transfer.setAside) await os.remove(transfer.setAside).catch(() => {});
  } finally {
    // The data was flushed before the rename, so closing has nothing left to report.
    await unlessCancelledWithGrace(partial.file.close(), signal).catch(() => {});
  }
}

/** An earlier partial file is kept if resuming, and else replaced once the save is known to fit. */
async function preparePartial(
  destination: FileDestination,
  transfer: Transfer,
): Promise<PartialFile> {
  const { path } = destination;
  await removeSecondName(destination);
  const partial = await PartialFile.claim(partialPathOf(path));
  try {
    const status = await partial.file.status();
    if (partial.found && (await isSameFile(originOf(transfer.content), partial.path, status))) {
      throw new MemspanError(
        'invalid-argument',
        'The source is its partial file. Rename that first.',
      );
    }
    await checkFreeSpace(path, transfer, status.allocated);
    if (!partial.found || transfer.options.resume) return partial;
    if (await isOnlyCopy(path)) transfer.setAside = await partial.setAside();
    else await partial.remove();
  } catch (error) {
    if (!partial.found) await partial.discard();
    await partial.file.close();
    throw error;
  }
  await partial.file.close();
  transfer.notes.push('The partial file of an earlier save was replaced.');
  return preparePartial(destination, transfer);
}

/**
 * A rename by hard link that was interrupted leaves the partial name on the finished file, which
 * must not be overwritten.
 */
async function removeSecondName({ path, existing }: FileDestination): Promise<void> {
  if (!existing || existing.links < 2) return;
  const name = partialPathOf(path);
  const status = await os.status(name, { followLinks: false });
  if (status?.identity === existing.identity && status.links > 1) await os.remove(name);
}

async function fill({ file, found }: PartialFile, transfer: Transfer): Promise<void> {
  if (found) {
    await transfer.skipWhatMatches(file);
    await blockingCalls.run(() => file.truncate(BigInt(transfer.resumedBytes)));
  } else if (transfer.options.resume) {
    transfer.notes.push('There was no partial file to resume, so the save began at the start.');
  }
  await transfer.write(file, BigInt(transfer.resumedBytes), transfer.options.preallocate ?? true);
  await transfer.readBack(file, 0n);
}

function isWorthKeeping(partial: PartialFile, transfer: Transfer, error: unknown): boolean {
  if (hasCode(error, 'verify-failed') || transfer.options.resumable === false) return false;
  if (transfer.options.resume) return partial.found || transfer.bytesOut > 0;
  return (
    hasCode(error, 'disk-full', 'size-limit', 'connection', 'busy') &&
    transfer.bytesOut >= WORTH_RESUMING
  );
}

/** A partial file that cannot be deleted keeps its record, so that it is listed. */
async function keepOrDiscard(
  partial: PartialFile,
  { path, existing }: FileDestination,
  transfer: Transfer,
  error: unknown,
): Promise<void> {
  if (!isWorthKeeping(partial, transfer, error) && (await partial.discard())) {
    return removeRecord(path);
  }
  const state = `${untouched(existing)} The bytes so far are in ${partial.path}.`;
  transfer.onDisk = { state, partial: partial.path };
}
