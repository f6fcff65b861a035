import { failureTo, MemspanError } from '../core/errors.ts';
import { os } from './os/index.ts';
import type { FileStatus, OsFile } from './os/types.ts';

/** The file that a source's bytes come from. */
export interface SourceFile {
  readonly identity: string;
  /** It is on an agent: reads are costly, and its name may be another file's tomorrow. */
  readonly remote?: boolean;
  /** Whether it has been written to since it was opened. */
  hasChanged(): Promise<boolean>;
  /** Whether `hasChanged` could miss a change from now on, as one made through a mapping. */
  canChangeUnseen?(): Promise<boolean>;
}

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
    throw failureTo(`open ${path}`, cause);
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
