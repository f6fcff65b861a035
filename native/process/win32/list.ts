import type { ProcessInfo } from '../../../core/sources/process.ts';
import { KiB } from '../../../core/units.ts';
import { addressOf } from '../../ffi.ts';
import {
  advapi32,
  kernel32,
  LocalFree,
  ntdll,
  wideText,
  withHandle,
  type Handle,
} from '../../os/win32/kernel32.ts';
import { userSidOf } from '../../os/win32/security.ts';
import { checkNtStatus, OpenProcess, PROCESS_QUERY_LIMITED_INFORMATION } from './handle.ts';

const SYSTEM_PROCESS_INFORMATION = 5;
const PROCESS_COMMAND_LINE_INFORMATION = 60;
const SYSTEM_PID = 4;
const STATUS_INFO_LENGTH_MISMATCH = 0xc000_0004;

/** Offsets in SYSTEM_PROCESS_INFORMATION, which its SYSTEM_THREAD_INFORMATION entries follow. */
const PROCESS = { threadCount: 4, name: 56, pid: 80, parent: 88, workingSet: 144, threads: 256 };
const THREAD = { id: 48, size: 80 };

const NtQuerySystemInformation = ntdll(
  'uint32_t NtQuerySystemInformation(int, void *, uint32_t, void *)',
);
const NtQueryInformationProcess = ntdll(
  'uint32_t NtQueryInformationProcess(intptr_t, int, void *, uint32_t, void *)',
);
const QueryFullProcessImageNameW = kernel32(
  'int QueryFullProcessImageNameW(intptr_t, uint32_t, void *, void *)',
);

export interface SystemProcess extends ProcessInfo {
  readonly parent: number;
  readonly threadIds: readonly number[];
}

/** The UNICODE_STRING at `at`, whose text lies in the same buffer. */
function countedText(buffer: Buffer, at: number): string {
  const length = buffer.readUInt16LE(at);
  if (length === 0) return '';
  const start = Number(buffer.readBigUInt64LE(at + 8) - addressOf(buffer));
  return buffer.toString('utf16le', start, start + length);
}

async function processTable(): Promise<Buffer> {
  for (let size = 512 * KiB; ; size *= 2) {
    const table = Buffer.alloc(size);
    const outcome = await NtQuerySystemInformation.queued(
      SYSTEM_PROCESS_INFORMATION,
      table,
      size,
      null,
    );
    if (outcome.value === STATUS_INFO_LENGTH_MISMATCH) continue;
    checkNtStatus(outcome);
    return table;
  }
}

/** Every process that still has a thread. It needs no right to any of them. */
export async function systemProcesses(): Promise<SystemProcess[]> {
  const table = await processTable();
  const processes: SystemProcess[] = [];
  for (let at = 0, step = 1; step > 0; at += step) {
    step = table.readUInt32LE(at);
    const length = table.readUInt32LE(at + PROCESS.threadCount);
    if (length === 0) continue;
    const threads = at + PROCESS.threads;
    processes.push({
      pid: table.readUInt32LE(at + PROCESS.pid),
      parent: table.readUInt32LE(at + PROCESS.parent),
      name: countedText(table, at + PROCESS.name),
      residentBytes: Number(table.readBigUInt64LE(at + PROCESS.workingSet)),
      threadIds: Array.from({ length }, (_, index) =>
        table.readUInt32LE(threads + index * THREAD.size + THREAD.id),
      ),
    });
  }
  return processes;
}

/** Idle and System, and the children of System that run no program, such as Registry. */
function isKernel({ pid, parent, name }: SystemProcess): boolean {
  return pid <= SYSTEM_PID || (parent === SYSTEM_PID && !/\.exe$/i.test(name));
}

async function commandOf(process: Handle, scratch: Buffer): Promise<string | undefined> {
  const request = [PROCESS_COMMAND_LINE_INFORMATION, scratch, scratch.length, null];
  const { value: status } = await NtQueryInformationProcess.queued(process, ...request);
  if (status === 0) return countedText(scratch, 0);
  const length = Uint32Array.of(scratch.length / 2);
  const { value } = await QueryFullProcessImageNameW.queued(process, 0, scratch, length);
  return value ? wideText(scratch.subarray(0, 2 * length[0]!)) : undefined;
}

const ACCOUNT_NAME_LIMIT = 257;

const ConvertStringSidToSidW = advapi32('int ConvertStringSidToSidW(str16, void *)');
const LookupAccountSidW = advapi32(
  'int LookupAccountSidW(void *, uintptr_t, void *, void *, void *, void *, void *)',
);

/** Cached by SID, since a look-up may ask a domain controller. */
const accountNames = new Map<string, string>();

async function lookUpAccount(sid: string): Promise<string> {
  const binary = new BigUint64Array(1);
  if (!ConvertStringSidToSidW.now(sid, binary).value) return sid;
  const room = (): [Buffer, Uint32Array] => [
    Buffer.alloc(2 * ACCOUNT_NAME_LIMIT),
    Uint32Array.of(ACCOUNT_NAME_LIMIT),
  ];
  const [name, domain] = [room(), room()];
  await LookupAccountSidW.queued(null, binary[0], ...name, ...domain, new Uint32Array(1));
  LocalFree.now(binary[0]);
  return wideText(name[0]) || sid;
}

/** Undefined if we may not open the process's token. */
async function userNameOf(process: Handle): Promise<string | undefined> {
  try {
    const sid = userSidOf(process);
    if (!accountNames.has(sid)) accountNames.set(sid, await lookUpAccount(sid));
    return accountNames.get(sid);
  } catch {
    return undefined;
  }
}

export async function listProcesses(): Promise<ProcessInfo[]> {
  const scratch = Buffer.alloc(66 * KiB);
  const listed: ProcessInfo[] = [];
  for (const each of await systemProcesses()) {
    if (isKernel(each)) continue;
    const { pid, name, residentBytes } = each;
    const { value: handle } = OpenProcess.now(PROCESS_QUERY_LIMITED_INFORMATION, 0, pid);
    const facts = async (): Promise<Partial<ProcessInfo>> => ({
      command: await commandOf(handle, scratch),
      user: await userNameOf(handle),
    });
    listed.push({ pid, name, residentBytes, ...(handle ? await withHandle(handle, facts) : {}) });
  }
  return listed;
}
