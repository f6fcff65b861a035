import { basename, sep } from 'node:path';
import { hasCode, MemspanError } from '../../core/errors.ts';
import { advised, remedy } from '../../core/remedy.ts';
import { os } from '../../native/os/index.ts';
import type { FileStatus } from '../../native/os/types.ts';
import type { Content } from '../sources/content.ts';
import { ANEW, type SaveOptions } from './options.ts';
import { isSameFile, originOf } from './same-file.ts';

/** A regular file, with its links followed, or a disk. */
export interface FileDestination {
  readonly path: string;
  readonly existing: FileStatus | undefined;
}

export type Destination =
  /** Replaced as a whole, by way of a partial file. */
  | ({ kind: 'transaction' } & FileDestination)
  /** A file that is appended to or patched, or a disk. */
  | ({ kind: 'in-place' } & FileDestination)
  /** A pipe, a device or a descriptor. */
  | { kind: 'stream'; target: string | number };

/** Finds out what the destination is, and refuses one that must not be written. Changes nothing. */
export async function resolveDestination(
  output: string,
  content: Content,
  options: SaveOptions,
): Promise<Destination> {
  const inPlace = options.append === true || options.seek !== undefined;
  const stream = (target: string | number): Destination => {
    if (!inPlace && !options.resume) return { kind: 'stream', target };
    const leaveOut = remedy('{append}, {seek} and {resume} need a file as the destination', ANEW);
    throw new MemspanError('usage', advised('It is a stream.', leaveOut));
  };
  if (output === '') throw new MemspanError('invalid-argument', 'The destination has no name.');
  const descriptor = descriptorNamed(output);
  if (descriptor !== undefined) return stream(descriptor);

  const existing = await os.status(output, { followLinks: true });
  if (existing?.kind === 'folder' || output.endsWith('/') || output.endsWith(sep)) {
    throw new MemspanError('is-folder', 'It is a folder. Give the name of a file in it.');
  }
  if (existing && existing.kind !== 'file' && existing.kind !== 'disk') {
    if (!options.force && (await isRawDisk(output, existing))) throw wouldLoseDisk();
    return stream(output);
  }

  const path = await os.resolveLinks(output).catch((error: unknown) => {
    throw hasCode(error, 'not-found')
      ? error.with({ message: 'Its folder does not exist.' })
      : error;
  });
  if (existing?.kind === 'disk') {
    if (options.append || options.resume) {
      throw new MemspanError('usage', 'A disk cannot be appended to or resumed.');
    }
    if (!options.force) throw wouldLoseDisk();
  }
  if (existing) {
    await protectOrigin({ path, existing }, content, inPlace || existing.kind === 'disk');
    if (!inPlace && !options.force) throw alreadyExists();
    await os.checkWritable(path);
  }
  return {
    kind: inPlace || existing?.kind === 'disk' ? 'in-place' : 'transaction',
    path,
    existing,
  };
}

export function alreadyExists(): MemspanError {
  return new MemspanError(
    'exists',
    advised('It already exists.', remedy('add {force} to replace it', { force: true })),
  );
}

function wouldLoseDisk(): MemspanError {
  return new MemspanError(
    'exists',
    advised('It is a disk, whose data would be lost.', remedy('add {force}', { force: true })),
  );
}

/**
 * macOS also offers each disk as a character device, /dev/rdiskN, which is the one that guides for
 * dd name.
 */
async function isRawDisk(path: string, { kind }: FileStatus): Promise<boolean> {
  if (kind !== 'device' || process.platform === 'win32') return false;
  return /^rdisk\d/.test(basename(await os.resolveLinks(path).catch(() => path)));
}

/** Following /dev/stdout to a file and renaming over that would bypass the shell's descriptor. */
function descriptorNamed(output: string): number | undefined {
  if (output === '-' || output === '/dev/stdout') return 1;
  if (output === '/dev/stderr') return 2;
  const numbered = /^\/(?:dev|proc\/self)\/fd\/(\d{1,9})$/.exec(output);
  return numbered ? Number(numbered[1]) : undefined;
}

/** A file can be saved onto itself only whole and unpatched. */
async function protectOrigin(
  { path, existing }: { path: string; existing: FileStatus },
  content: Content,
  inPlace: boolean,
): Promise<void> {
  const { origin } = content;
  if (!origin || !(await isSameFile(originOf(content), path, existing))) return;
  // A slice of a mapping, or standard input past its start, is all of a source but not of the file.
  const whole = origin.whole && content.stream.size === Number(existing.size);
  if (whole && !inPlace && !(await origin.file.hasChanged())) return;
  throw new MemspanError(
    'invalid-argument',
    'It is the source itself, whose bytes would be lost. Choose another name.',
  );
}
