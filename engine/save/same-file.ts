/**
 * A file's identity says whether two names or handles lead to it. But WebDAV drives give every file
 * the same one, and virtual machines' shares a new one for each question. There the name must do.
 */
import { dirname } from 'node:path';
import { os } from '../../native/os/index.ts';
import type { FileStatus, OsFile } from '../../native/os/types.ts';
import type { Content } from '../sources/content.ts';
import type { Source } from '../sources/source.ts';

/** A file as far as it is known. */
export interface KnownFile {
  readonly identity: string;
  readonly path?: string;
}

export function fileOf({ parts: { bytes, spec } }: Source): KnownFile | undefined {
  return bytes.file && { identity: bytes.file.identity, path: spec };
}

/** The file that a save's bytes come from, to keep the save from destroying it. */
export function originOf({ origin, spec }: Content): KnownFile | undefined {
  return origin && { identity: origin.file.identity, path: spec };
}

/** Whether identities tell files apart in the folder of `path`. */
export async function canTrustIdentity(path: string): Promise<boolean> {
  const [first, second, folder] = await Promise.all(
    [path, path, dirname(path)].map((each) => os.status(each, { followLinks: true })),
  );
  if (!first || !second) return true;
  return first.identity === second.identity && first.identity !== folder?.identity;
}

/** Whether `known` is the file that has `status` and lies at `path`. In doubt, it is. */
export async function isSameFile(
  known: KnownFile | undefined,
  path: string,
  status: FileStatus | undefined,
): Promise<boolean> {
  if (!known || !status) return false;
  if (known.path === undefined || (await canTrustIdentity(path))) {
    return known.identity === status.identity;
  }
  const [first, second] = await Promise.all(
    [known.path, path].map((each) => os.resolveLinks(each).catch(() => each)),
  );
  return first!.toLowerCase() === second!.toLowerCase();
}

/** Whether `path` itself, and no link there, leads to the open file. */
export async function isNameOf(file: OsFile, path: string): Promise<boolean> {
  const named = await os.status(path, { followLinks: false });
  if (named?.kind !== 'file') return false;
  const own = await file.status();
  if (named.identity === own.identity) return true;
  if (own.links === 0 || (await canTrustIdentity(path))) return false;
  return named.size === own.size;
}
