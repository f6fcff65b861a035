/**
 * The end of a transaction: the whole, flushed partial file takes the destination's name. On a share
 * a rename can report failure after doing its work, or after deleting either file. So a failure is
 * followed by a look at both names, and the new bytes are never left without one.
 */
import { dirname } from 'node:path';
import { hasCode, MemspanError } from '../../core/errors.ts';
import { extentOf } from '../../core/memory/source.ts';
import { rangeStream, type ByteStream } from '../../core/memory/stream.ts';
import { chunksOf } from '../../native/buffer-pool.ts';
import { os } from '../../native/os/index.ts';
import type { FileStatus, OsFile } from '../../native/os/types.ts';
import { fileSource } from '../../native/sources/file-source.ts';
import { FileWriter } from '../../native/writer/file-writer.ts';
import { blockingCalls } from '../../native/writer/target.ts';
import { alreadyExists, type FileDestination } from './destination.ts';
import { untouched, type DiskState } from './failure.ts';
import { PartialFile } from './partial-file.ts';
import { removeRecord, writeRecord } from './record.ts';
import { skipMatching } from './resume.ts';
import { canTrustIdentity } from './same-file.ts';
import type { Transfer } from './transfer.ts';

/** Checks that the partial file is still what was written, and gives it the old file's access. */
export async function prepareCommit(
  partial: PartialFile,
  { path, existing }: FileDestination,
  transfer: Transfer,
): Promise<void> {
  transfer.meter.enter('finishing');
  const { size } = await partial.file.status();
  if (size !== BigInt(transfer.bytesOut) || !(await partial.hasItsName())) {
    throw new MemspanError('verify-failed', `Another program has changed ${partial.path}.`);
  }
  if (!existing) return;
  // The old file may have gone meanwhile, or the file system may have no permissions to set.
  await partial.file.copyPermissions(path).catch(() => {
    transfer.notes.push('The permissions of the old file could not be kept.');
  });
}

/**
 * Renames and flushes. On a failure it has set `transfer.onDisk`. After the rename, a failed flush
 * is only a note, provided that the bytes are still there.
 */
export async function commit(
  partial: PartialFile,
  destination: FileDestination,
  transfer: Transfer,
): Promise<void> {
  const { path } = destination;
  let isRecorded = false;
  let withResult = (work: (file: OsFile) => Promise<void>): Promise<void> => work(partial.file);
  try {
    await os.rename(partial.path, path, { replace: transfer.options.force === true });
  } catch (cause) {
    const error = MemspanError.from(cause);
    const state = await stateOf(destination, partial, error).catch(() => UNKNOWN);
    if (state !== ARRIVED) throw await keepNewBytes(partial, destination, transfer, error, state);
    transfer.notes.push(`The rename reported "${error.message}", but the new bytes are in place.`);
    // A rename that was done as a hard link leaves the old name behind.
    isRecorded = !(await partial.discard());
    // A rename that was done as a copy leaves another file than the open one.
    withResult = async (work) => {
      // Windows flushes only a file that is open for writing. A read-only one can still be checked.
      const file = await os
        .open(path, { access: 'read-write' })
        .catch(() => os.open(path, { access: 'read' }));
      await work(file).finally(() => file.close());
    };
  }
  if (!isRecorded) await removeRecord(path);
  // FAT keeps a file's size in the folder's record, which the rename has moved.
  const flush = (): Promise<void> => withResult((file) => file.flush());
  if (!(await flushOrNote('The renamed file', flush, transfer))) {
    const state = 'It has the new file, which cannot be relied on after a failed flush.';
    transfer.onDisk = { state };
    await withResult(async (file) => {
      await transfer.readBack(file, 0n);
      if ((await file.status()).size !== BigInt(transfer.bytesOut)) {
        throw new MemspanError('verify-failed', 'Its size changed when it was flushed.');
      }
    });
  }
  await flushFolderOf(path, transfer);
}

export async function flushFolderOf(path: string, transfer: Transfer): Promise<void> {
  await flushOrNote('The folder', () => os.flushFolder(dirname(path)), transfer);
}

/** Resolves to whether it was flushed. */
async function flushOrNote(
  what: string,
  flush: () => Promise<void>,
  transfer: Transfer,
): Promise<boolean> {
  try {
    await blockingCalls.run(flush);
    return true;
  } catch (error) {
    const reason = MemspanError.from(error).message;
    transfer.notes.push(`${what} was not flushed, so a power cut could undo the save: ${reason}.`);
    return false;
  }
}

const ARRIVED = 'The new bytes are in place.';
const UNKNOWN = 'What has that name now could not be checked.';
const OLD_FILE_GONE = 'The old file is gone: the failed rename deleted it.';
const APPEARED = 'Another program made it during the save, and it was left alone.';
const CHANGED = 'What has that name now is not the new bytes, and it changed during the save.';

const COPY_OVER_MOUNT = 'Copy that file over it, or mount its folder instead.';
const RENAME_BY_HAND = 'Rename that file, or save again.';

/** What the destination's name leads to after a rename that reported `error`, as a sentence. */
async function stateOf(
  { path, existing }: FileDestination,
  partial: PartialFile,
  error: MemspanError,
): Promise<string> {
  const now = await os.status(path, { followLinks: false });
  if (!now) return existing ? OLD_FILE_GONE : untouched(existing);
  const own = await partial.file.status();
  const trusted = await canTrustIdentity(path);
  if (trusted && now.identity === own.identity) return ARRIVED;
  const isNamed = (await os.status(partial.path, { followLinks: false })) !== undefined;
  const looksOld = now.version === existing?.version;
  if (looksOld && (trusted ? now.identity === existing.identity : isNamed)) {
    return untouched(existing);
  }
  // Some file systems rename by copying, which gives the file another identity.
  if (await hasBytesOf(partial, path, now)) return ARRIVED;
  return hasCode(error, 'exists') ? APPEARED : CHANGED;
}

/** Records what is on disk after a rename that did not happen, and resolves to the error to report. */
async function keepNewBytes(
  partial: PartialFile,
  { path, existing }: FileDestination,
  transfer: Transfer,
  error: MemspanError,
  state: string,
): Promise<MemspanError> {
  const isMount = state === untouched(existing) && (await os.isMountPoint?.(path));
  const reported = isMount
    ? error.with({ message: `It is a mount point, which no rename can replace: ${error.message}` })
    : state === APPEARED
      ? alreadyExists()
      : error;

  const { readAgain, live } = transfer.content;
  const isRepeatable = readAgain !== undefined && !live;
  const nothingLost = state === APPEARED || state === untouched(existing);
  const canBeHadAgain =
    transfer.options.resumable === false || (state === APPEARED && isRepeatable);
  if (nothingLost && canBeHadAgain && (await partial.discard())) {
    await removeRecord(path);
    transfer.onDisk = { state };
    return reported;
  }

  if (!nothingLost || !isRepeatable) await writeRecord(path, transfer, { onlyCopy: true });
  // Once the program that has the old file open is closed, resuming finishes the save.
  const isInUse = nothingLost && hasCode(error, 'busy');
  const remedy = isMount ? COPY_OVER_MOUNT : isInUse ? undefined : RENAME_BY_HAND;
  transfer.onDisk = await keepWhole(partial).then(
    (): DiskState => ({
      state: `${state} All the new bytes are in ${partial.path}.`,
      partial: partial.path,
      remedy,
    }),
    (cause: unknown): DiskState => ({
      state: `${state} The new bytes could not be kept: ${MemspanError.from(cause).message}.`,
    }),
  );
  return reported;
}

/** Makes sure that the partial file's name leads to all the new bytes, and copies them there if not. */
async function keepWhole(partial: PartialFile): Promise<void> {
  await partial.file.makePrivate?.().catch(() => {});
  if (await partial.hasItsName()) return;
  // The open file is the only copy, and goes when it is closed.
  const copy = await PartialFile.claim(partial.path);
  try {
    if (copy.found) throw new MemspanError('exists', `Another file has the name ${partial.path}`);
    const writer = await FileWriter.over(copy.file, { start: 0n }, {});
    try {
      for await (const { span } of chunksOf(await bytesIn(partial), writer, undefined)) {
        await writer.write(span);
      }
    } finally {
      await writer.close();
    }
    if (!(await startsWith(copy.file, await bytesIn(partial)))) {
      throw new MemspanError('verify-failed', 'A copy of them read back differently');
    }
  } finally {
    await copy.file.close();
  }
}

async function hasBytesOf(
  partial: PartialFile,
  path: string,
  { kind, size }: FileStatus,
): Promise<boolean> {
  const bytes = await bytesIn(partial);
  if (kind !== 'file' || Number(size) !== bytes.size) return false;
  const file = await os.open(path, { access: 'read', followLinks: false });
  return startsWith(file, bytes).finally(() => file.close());
}

async function bytesIn({ file, path }: PartialFile): Promise<ByteStream> {
  const source = fileSource(file, await file.status(), path);
  return rangeStream(source, extentOf(source.regions));
}

async function startsWith(file: OsFile, stream: ByteStream): Promise<boolean> {
  let same = 0;
  await skipMatching(stream, file, undefined, ({ bytes }) => (same += bytes.length));
  return same === stream.size;
}
