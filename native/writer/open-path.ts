import { delay } from '../../core/async.ts';
import { failureTo, MemspanError } from '../../core/errors.ts';
import { retryOf } from '../os/error.ts';
import { os } from '../os/index.ts';
import type { OsFile } from '../os/types.ts';
import { isMapped } from '../span.ts';

/**
 * What to do with a file that exists: `create` refuses it, `replace` empties it, `update` keeps its
 * bytes and starts at 0, `append` starts at its end.
 */
export type OpenMode = (typeof OPEN_MODES)[number];

const OPEN_MODES = ['create', 'replace', 'update', 'append'] as const;

const READER_POLL_MILLISECONDS = 20;

/** Opens a pipe or a device for writing. A pipe that nobody reads yet is waited for. */
export async function openStream(path: string, signal: AbortSignal | undefined): Promise<OsFile> {
  for (;;) {
    try {
      return await os.open(path, { access: 'write', nonBlocking: true });
    } catch (error) {
      if (retryOf(error) !== 'would-block') throw error;
      if ((await os.status(path, { followLinks: true }))?.kind !== 'pipe') throw error;
      await delay(READER_POLL_MILLISECONDS, signal);
    }
  }
}

export async function openPath(
  path: string,
  mode: OpenMode,
  signal: AbortSignal | undefined,
): Promise<{ file: OsFile; start: bigint | undefined }> {
  if (!OPEN_MODES.includes(mode)) {
    throw new MemspanError(
      'invalid-argument',
      `The mode must be one of ${OPEN_MODES.join(', ')}, not "${mode}".`,
    );
  }
  let file: OsFile | undefined;
  try {
    const existing = await os.status(path, { followLinks: true });
    const kind = existing?.kind;
    if (mode === 'replace' && existing && isMapped(existing.identity)) {
      throw new MemspanError('busy', 'a span maps it and would lose its bytes. Release that first');
    }
    if (kind === 'pipe' || kind === 'device') {
      return { file: await openStream(path, signal), start: undefined };
    }
    file = await os.open(path, {
      access: 'write',
      create: mode === 'create' ? 'new' : 'if-missing',
    });
    if (mode === 'replace' && kind === 'file') await file.truncate(0n);
    return { file, start: mode === 'append' ? (await file.status()).size : 0n };
  } catch (cause) {
    await file?.close();
    throw failureTo(`write to ${path}`, cause);
  }
}
