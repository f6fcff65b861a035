import { hasCode } from '../../../core/errors.ts';
import type { Outcome } from '../../ffi.ts';
import {
  advapi32,
  checked,
  CloseHandle,
  CURRENT_PROCESS,
  failedWith,
  kernel32,
  ntdll,
  win32Error,
  type Handle,
} from '../../os/win32/kernel32.ts';
import { OpenProcessToken } from '../../os/win32/security.ts';
import { notPermitted, processGone } from '../errors.ts';

export const PROCESS_QUERY_LIMITED_INFORMATION = 0x1000;
const PROCESS_VM_READ = 0x10;
const PROCESS_VM_WRITE = 0x20;
const PROCESS_QUERY_INFORMATION = 0x400;
const PROCESS_SUSPEND_RESUME = 0x800;
const SYNCHRONIZE = 0x10_0000;
/** None of these rights lets us change the process. */
export const READ_ACCESS = PROCESS_VM_READ | PROCESS_QUERY_INFORMATION | SYNCHRONIZE;
/** What the system asks of a debugger. Such a handle is kept only for the moment of attaching. */
export const ATTACH_ACCESS = READ_ACCESS | PROCESS_VM_WRITE | PROCESS_SUSPEND_RESUME;

const STILL_ACTIVE = 259;
const WAIT_TIMEOUT = 258;
const TOKEN_ADJUST_PRIVILEGES = 0x20;
const SE_PRIVILEGE_ENABLED = 2;

const ELEVATE =
  'A process that is elevated, or belongs to another user, needs memspan to run as administrator. ' +
  'A protected process cannot be read even then.';

export const OpenProcess = kernel32('intptr_t OpenProcess(uint32_t, int, uint32_t)');
const GetExitCodeProcess = kernel32('int GetExitCodeProcess(intptr_t, void *)');
const WaitForSingleObject = kernel32('uint32_t WaitForSingleObject(intptr_t, uint32_t)');
const LookupPrivilegeValueW = advapi32('int LookupPrivilegeValueW(void *, str16, void *)');
const AdjustTokenPrivileges = advapi32(
  'int AdjustTokenPrivileges(intptr_t, int, void *, uint32_t, void *, void *)',
);

/** An administrator has the privilege that opens other users' processes, but switched off. */
function enableDebugPrivilege(): void {
  const token = new BigUint64Array(1);
  if (!OpenProcessToken.now(CURRENT_PROCESS, TOKEN_ADJUST_PRIVILEGES, token).value) return;
  // TOKEN_PRIVILEGES { count; LUID; attributes; }
  const request = Uint32Array.of(1, 0, 0, SE_PRIVILEGE_ENABLED);
  LookupPrivilegeValueW.now(null, 'SeDebugPrivilege', request.subarray(1));
  AdjustTokenPrivileges.now(token[0], 0, request, 0, null, null);
  CloseHandle.now(token[0]);
}

/** While a handle is open, Windows gives its pid to no other process. */
export function openProcessHandle(pid: number, name: string | undefined, access: number): Handle {
  let opened = OpenProcess.now(access, 0, pid);
  if (failedWith(opened, 'ERROR_ACCESS_DENIED')) {
    enableDebugPrivilege();
    opened = OpenProcess.now(access, 0, pid);
  }
  if (failedWith(opened, 'ERROR_INVALID_PARAMETER')) throw processGone(pid, name);
  try {
    return checked(opened);
  } catch (error) {
    throw hasCode(error, 'permission-denied') ? notPermitted(pid, name, ELEVATE) : error;
  }
}

/** Both are checked: the exit code is set before the memory is freed, but it may be `STILL_ACTIVE`. */
export function isRunning(process: Handle): boolean {
  const code = new Uint32Array(1);
  checked(GetExitCodeProcess.now(process, code));
  return code[0] === STILL_ACTIVE && WaitForSingleObject.now(process, 0).value === WAIT_TIMEOUT;
}

const RtlNtStatusToDosError = ntdll('uint32_t RtlNtStatusToDosError(uint32_t)');

/** Throws if an ntdll call failed. The call must be declared to return `uint32_t`. */
export function checkNtStatus({ value }: Outcome): void {
  if (value >= 0x8000_0000) throw win32Error(Number(RtlNtStatusToDosError.now(value).value));
}
