import type { FileStatus } from '../types.ts';
import { checked, kernel32, win32Error, type Handle } from './kernel32.ts';
import { isOwnedByUser } from './security.ts';

const FILE_TYPE_DISK = 1;
const FILE_TYPE_CHAR = 2;
const FILE_TYPE_PIPE = 3;
const FILE_ATTRIBUTE_DIRECTORY = 0x10;
const FILE_ATTRIBUTE_REPARSE_POINT = 0x400;
const FILE_ATTRIBUTE_COMPRESSED = 0x800;
/** Set in the tags of symbolic links and junctions, but not of cloud or deduplicated files. */
const NAME_SURROGATE = 0x2000_0000;

/** The classes of `GetFileInformationByHandleEx`, each with the size of its structure. */
const STANDARD_INFO = [1, 24] as const;
const ATTRIBUTE_TAG_INFO = [9, 8] as const;
const REMOTE_PROTOCOL_INFO = [13, 116] as const;
const ID_INFO = [18, 24] as const;

const GetFileType = kernel32('uint32_t GetFileType(intptr_t)');
const GetConsoleMode = kernel32('int GetConsoleMode(intptr_t, void *)');
const GetFileInformationByHandle = kernel32('int GetFileInformationByHandle(intptr_t, void *)');
const GetFileInformationByHandleEx = kernel32(
  'int GetFileInformationByHandleEx(intptr_t, int, void *, uint32_t)',
);

const GetVolumeInformationByHandleW = kernel32(
  'int GetVolumeInformationByHandleW(intptr_t, void *, uint32_t, void *, void *, void *, void *, uint32_t)',
);

export type HandleKind = 'file' | 'pipe' | 'device' | 'terminal';

export function kindOfHandle(handle: Handle): HandleKind {
  const { value } = GetFileType.now(handle);
  if (value === FILE_TYPE_DISK) return 'file';
  if (value === FILE_TYPE_PIPE) return 'pipe';
  if (value !== FILE_TYPE_CHAR) throw win32Error('ERROR_INVALID_HANDLE');
  return GetConsoleMode.now(handle, new Uint32Array(1)).value ? 'terminal' : 'device';
}

/** The status of what is not a file, and so has little more than a kind. */
export function streamStatus(kind: FileStatus['kind'], identity: string): FileStatus {
  return { kind, size: 0n, allocated: 0n, identity, version: '', links: 1, ownedByUser: true };
}

/** Undefined where the file system does not have it. */
async function information(
  handle: Handle,
  [informationClass, size]: readonly [number, number],
): Promise<Buffer | undefined> {
  const found = Buffer.alloc(size);
  const { value } = await GetFileInformationByHandleEx.queued(
    handle,
    informationClass,
    found,
    size,
  );
  return value ? found : undefined;
}

export async function fileStatus(handle: Handle): Promise<FileStatus> {
  // BY_HANDLE_FILE_INFORMATION
  const basic = Buffer.alloc(52);
  checked(await GetFileInformationByHandle.queued(handle, basic));
  const size = (BigInt(basic.readUInt32LE(32)) << 32n) + BigInt(basic.readUInt32LE(36));
  const [kind, standard, id, owned] = await Promise.all([
    kindOfEntry(handle, basic.readUInt32LE(0)),
    information(handle, STANDARD_INFO),
    // On ReFS, only this longer number is unique.
    information(handle, ID_INFO),
    isOwnedByUser(handle),
  ]);
  return {
    kind,
    size,
    allocated: standard?.readBigUInt64LE(0) ?? size,
    identity: id?.toString('hex') ?? basic.toString('hex', 28, 32) + basic.toString('hex', 44, 52),
    version: `${size}:${basic.readBigUInt64LE(20)}`,
    links: basic.readUInt32LE(40),
    // A server may know the user by an account that cannot be told from here.
    ownedByUser: owned || (await information(handle, REMOTE_PROTOCOL_INFO)) !== undefined,
  };
}

/** A server answers from its own cache, and NTFS unpacks a compressed file in ours. */
export async function readsReachDevice(handle: Handle): Promise<boolean> {
  if (await information(handle, REMOTE_PROTOCOL_INFO)) return false;
  const attributes = (await information(handle, ATTRIBUTE_TAG_INFO))?.readUInt32LE(0) ?? 0;
  if (attributes & FILE_ATTRIBUTE_COMPRESSED) return false;
  return /^(?:NTFS|ReFS|exFAT|FAT32|FAT)$/.test(await fileSystemName(handle));
}

/** Empty if the drive does not say. */
export async function fileSystemName(handle: Handle): Promise<string> {
  const name = Buffer.alloc(2 * 64);
  await GetVolumeInformationByHandleW.queued(handle, null, 0, null, null, null, name, 63);
  return name.toString('utf16le').split('\0')[0]!;
}

async function kindOfEntry(handle: Handle, attributes: number): Promise<FileStatus['kind']> {
  if (attributes & FILE_ATTRIBUTE_REPARSE_POINT) {
    const tag = (await information(handle, ATTRIBUTE_TAG_INFO))?.readUInt32LE(4) ?? 0;
    if (tag & NAME_SURROGATE) return 'link';
  }
  return attributes & FILE_ATTRIBUTE_DIRECTORY ? 'folder' : 'file';
}
