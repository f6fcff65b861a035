// What other programs do to a file or a pipe. It shares no code with native/os/win32.
import koffi from 'koffi';
import { onTestFinished } from 'vitest';

export const kernel32 = koffi.load('kernel32.dll');
export const advapi32 = koffi.load('advapi32.dll');

export const underWine = (() => {
  try {
    return Boolean(koffi.load('ntdll.dll').func('const char *wine_get_version()'));
  } catch {
    return false;
  }
})();

export const SHARE = { none: 0, read: 1, readWrite: 3, all: 7 };
export const OVERLAPPED = 0x4000_0000;

const GetLastError = kernel32.func('uint32_t GetLastError()');

/** Calls a function that returns 0 or -1 when it fails. */
export function win32(prototype: string, library = kernel32) {
  const call = library.func(prototype);
  return (...args: unknown[]) => {
    const result = call(...args);
    if (result === 0 || result === -1) throw new Error(`${prototype}: error ${GetLastError()}`);
    return result;
  };
}

const CloseHandle = win32('int CloseHandle(intptr_t)');
const CreateFileW = win32(
  'intptr_t CreateFileW(str16, uint32_t, uint32_t, void *, uint32_t, uint32_t, void *)',
);
const LockFile = win32('int LockFile(intptr_t, uint32_t, uint32_t, uint32_t, uint32_t)');
const DeviceIoControl = kernel32.func(
  'int DeviceIoControl(intptr_t, uint32_t, void *, uint32_t, void *, uint32_t, void *, void *)',
);

/** A handle that is closed when the test ends, if not before. */
export function held(handle: number) {
  let open = true;
  const close = () => {
    if (open) CloseHandle(handle);
    open = false;
  };
  onTestFinished(close);
  return { handle, close };
}

/** Opens a file for reading and writing, creating it if need be. */
export function holdOpen(path: string, share: number, flags = 0) {
  return held(CreateFileW(path, 0xc000_0000, share, null, 4, flags, null));
}

export function lockRange(path: string, offset: number, size: number) {
  const file = holdOpen(path, SHARE.all);
  LockFile(file.handle, offset, 0, size, 0);
  return file;
}

/** Without this, NTFS fills all that lies before a write with zeros. */
export function createSparse(path: string) {
  const file = holdOpen(path, SHARE.all);
  DeviceIoControl(file.handle, 0x900c4, null, 0, null, 0, new Uint32Array(1), null);
  file.close();
  return path;
}

/** How many handles this process has open. Wine 8 says so only in the table of all processes. */
export function handleCount() {
  const table = Buffer.alloc(8 << 20);
  const query = koffi
    .load('ntdll.dll')
    .func('int NtQuerySystemInformation(int, void *, int, void *)');
  query(5, table, table.length, null);
  let at = 0;
  while (table.readUInt32LE(at + 80) !== process.pid) at += table.readUInt32LE(at) || Infinity;
  return table.readUInt32LE(at + 96);
}

let pipes = 0;

export function pipeName() {
  return String.raw`\\.\pipe\memspan-test-${process.pid}-${pipes++}`;
}

const CreateNamedPipeW = win32(
  'intptr_t CreateNamedPipeW(str16, uint32_t, uint32_t, uint32_t, uint32_t, uint32_t, uint32_t, void *)',
);
const WriteFile = win32('int WriteFile(intptr_t, void *, uint32_t, void *, void *)');
const PeekNamedPipe = kernel32.func(
  'int PeekNamedPipe(intptr_t, void *, uint32_t, void *, void *, void *)',
);

const PIPE_MODES = { bytes: 0, messages: 6, 'bytes without waiting': 1 };

/** The serving end of a pipe with one instance and buffers of 4 KiB, which never reads. */
export function servePipe(kind: keyof typeof PIPE_MODES = 'bytes') {
  const name = pipeName();
  const pipe = held(CreateNamedPipeW(name, 3, PIPE_MODES[kind], 1, 4096, 4096, 0, null));
  return {
    ...pipe,
    name,
    write: (bytes: Uint8Array) =>
      WriteFile(pipe.handle, bytes, bytes.length, new Uint32Array(1), null),
    waitingBytes() {
      const count = new Uint32Array(1);
      PeekNamedPipe(pipe.handle, null, 0, null, count, null);
      return count[0]!;
    },
  };
}

const GetFileSecurityW = win32(
  'int GetFileSecurityW(str16, uint32_t, void *, uint32_t, void *)',
  advapi32,
);
const SetFileSecurityW = win32('int SetFileSecurityW(str16, uint32_t, uintptr_t)', advapi32);
const SetKernelObjectSecurity = win32(
  'int SetKernelObjectSecurity(intptr_t, uint32_t, uintptr_t)',
  advapi32,
);
const toText = win32(
  'int ConvertSecurityDescriptorToStringSecurityDescriptorW(void *, int, int, _Out_ str16 *, void *)',
  advapi32,
);
const fromText = win32(
  'int ConvertStringSecurityDescriptorToSecurityDescriptorW(str16, int, void *, void *)',
  advapi32,
);
const DACL = 4;

/** The rules of a file's access list, as in `(A;;FA;;;SY)`. */
export function accessRules(path: string) {
  const descriptor = Buffer.alloc(4096);
  GetFileSecurityW(path, DACL, descriptor, descriptor.length, new Uint32Array(1));
  const text = [''];
  toText(descriptor, 1, DACL, text, null);
  return text[0]!.match(/\(.*?\)/g) ?? [];
}

/** `target` is a path or a handle. */
export function setAccessRules(target: string | number, rules: string[]) {
  const descriptor = new BigUint64Array(1);
  fromText(`D:P${rules.join('')}`, 1, descriptor, null);
  const set = typeof target === 'string' ? SetFileSecurityW : SetKernelObjectSecurity;
  set(target, DACL, descriptor[0]);
}
