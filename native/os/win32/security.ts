import type { Outcome } from '../../ffi.ts';
import { READ_CONTROL, reopenHandle, WRITE_DAC, WRITE_OWNER } from './create-file.ts';
import {
  advapi32,
  checked,
  CloseHandle,
  CURRENT_PROCESS,
  kernel32,
  LocalFree,
  wideText,
  win32Error,
  withHandle,
  type Handle,
} from './kernel32.ts';
import { systemPath } from './names.ts';

const TOKEN_QUERY = 8;
const TOKEN_USER = 1;
const SE_FILE_OBJECT = 1;
const OWNER_INFORMATION = 1;
const DACL_INFORMATION = 4;
const SDDL_REVISION = 1;
const SECURITY_ATTRIBUTES_SIZE = 24n;
/** The owner that FAT gives to every file. */
const EVERYONE = 'S-1-1-0';
/** The owner of what an elevated process creates. */
const ADMINISTRATORS = 'S-1-5-32-544';
const OWNER_RIGHTS = 'S-1-3-4';
const LOCAL_SYSTEM = 'S-1-5-18';

export const OpenProcessToken = advapi32('int OpenProcessToken(intptr_t, uint32_t, void *)');
const GetTokenInformation = advapi32(
  'int GetTokenInformation(intptr_t, int, void *, uint32_t, void *)',
);
const ConvertSidToStringSidW = advapi32('int ConvertSidToStringSidW(uintptr_t, void *)');
const ParseDescriptor = advapi32(
  'int ConvertStringSecurityDescriptorToSecurityDescriptorW(str16, uint32_t, void *, void *)',
);
const GetSecurityInfo = advapi32(
  'uint32_t GetSecurityInfo(intptr_t, int, uint32_t, void *, void *, void *, void *, void *)',
);
const GetNamedSecurityInfoW = advapi32(
  'uint32_t GetNamedSecurityInfoW(str16, int, uint32_t, void *, void *, void *, void *, void *)',
);
// It sets a list as it is. SetSecurityInfo would add what the folder passes on, which a file that
// was moved there does not have.
const SetKernelObjectSecurity = advapi32(
  'int SetKernelObjectSecurity(intptr_t, uint32_t, uintptr_t)',
);
const lstrcpynW = kernel32('uintptr_t lstrcpynW(void *, uintptr_t, int)');

const tokenUser = new BigUint64Array(32);

const pointer = (): BigUint64Array => new BigUint64Array(1);

/** The calls on security information return their error, and leave `GetLastError` alone. */
function checkStatus({ value }: Outcome): void {
  if (value) throw win32Error(Number(value));
}

function sidText(sid: bigint): string {
  const converted = pointer();
  checked(ConvertSidToStringSidW.now(sid, converted));
  const text = Buffer.alloc(512);
  lstrcpynW.now(text, converted[0], text.length / 2);
  LocalFree.now(converted[0]);
  return wideText(text);
}

/** The SID of the user that a process runs as, in the form `S-1-5-21-…`. */
export function userSidOf(process: Handle): string {
  const token = pointer();
  checked(OpenProcessToken.now(process, TOKEN_QUERY, token));
  try {
    // The structure begins with a pointer to the SID, which lies further on in the same buffer.
    checked(
      GetTokenInformation.now(token[0], TOKEN_USER, tokenUser, tokenUser.byteLength, pointer()),
    );
    return sidText(tokenUser[0]!);
  } finally {
    CloseHandle.now(token[0]);
  }
}

let privateAttributes: Uint8Array | undefined;
let ownSids: string[] | undefined;

/**
 * SECURITY_ATTRIBUTES that inherit nothing, and admit the user, the file's owner and the system.
 * The first two differ when elevated, where Administrators own the file, and on a share that knows
 * the user by another account.
 */
export function ownerOnly(): Uint8Array {
  if (privateAttributes) return privateAttributes;
  const rules = [userSidOf(CURRENT_PROCESS), OWNER_RIGHTS, LOCAL_SYSTEM].map(
    (who) => `(A;;FA;;;${who})`,
  );
  const descriptor = pointer();
  checked(ParseDescriptor.now(`D:P${rules.join('')}`, SDDL_REVISION, descriptor, null));
  const attributes = BigUint64Array.of(SECURITY_ATTRIBUTES_SIZE, descriptor[0]!, 0n);
  return (privateAttributes = new Uint8Array(attributes.buffer));
}

/** True also where the file system keeps no owners. */
export async function isOwnedByUser(handle: Handle): Promise<boolean> {
  const [owner, descriptor] = [pointer(), pointer()];
  const wanted = [SE_FILE_OBJECT, OWNER_INFORMATION, owner, null, null, null, descriptor];
  const { value } = await GetSecurityInfo.queued(handle, ...wanted);
  if (value) return win32Error(Number(value)).code === 'unsupported';
  try {
    ownSids ??= [userSidOf(CURRENT_PROCESS), ADMINISTRATORS, EVERYONE];
    return !owner[0] || ownSids.includes(sidText(owner[0]));
  } finally {
    LocalFree.now(descriptor[0]);
  }
}

/** Gives an open file the access list and, if allowed, the owner of its sibling at `path`. */
export async function copySecurity(file: Handle, path: string): Promise<void> {
  const descriptor = pointer();
  const wanted = [OWNER_INFORMATION | DACL_INFORMATION, null, null, null, null, descriptor];
  checkStatus(await GetNamedSecurityInfoW.queued(systemPath(path), SE_FILE_OBJECT, ...wanted));
  try {
    const set = async (access: number, what: number): Promise<void> =>
      withHandle(await reopenHandle(file, READ_CONTROL | access), async (handle) => {
        checked(await SetKernelObjectSecurity.queued(handle, what, descriptor[0]));
      });
    await set(WRITE_DAC, DACL_INFORMATION);
    await set(WRITE_OWNER, OWNER_INFORMATION).catch(() => {});
  } finally {
    LocalFree.now(descriptor[0]);
  }
}
