import { MemspanError } from '../../core/errors.ts';
import { os } from '../os/index.ts';
import type { FileStatus, OsFile } from '../os/types.ts';
import type { SourceFile } from './types.ts';

/** Opens whatever is at `path`, without waiting for a pipe's other end. Errors name the path. */
export async function openForReading(path: string): Promise<{ file: OsFile; status: FileStatus }> {
  let file: OsFile | undefined;
  try {
    const kind = (await os.status(path, { followLinks: true }))?.kind;
    if (kind === 'folder') throw new MemspanError('is-folder', 'it is a folder, not a file');
    file = await os.open(path, { access: 'read', nonBlocking: kind !== 'file' });
    return { file, status: await file.status() };
  } catch (cause) {
    await file?.close();
    const error = MemspanError.from(cause);
    throw error.with({ message: `Cannot open ${path}: ${error.message}.` });
  }
}

/** `status` is that of `file` when it was opened. */
export function sourceFileOf(file: OsFile, status: FileStatus): SourceFile {
  return {
    identity: status.identity,
    hasChanged: async () => (await file.status()).version !== status.version,
    canChangeUnseen: async () => status.kind === 'file' && file.canChangeUnseen().catch(() => true),
  };
}
