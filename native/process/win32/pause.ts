import { throwIfCancelled } from '../../../core/async.ts';
import { MemspanError } from '../../../core/errors.ts';
import { advised } from '../../../core/remedy.ts';
import { CloseHandle, ntdll, withHandle } from '../../os/win32/kernel32.ts';
import { processLabel, WITHOUT_PAUSE } from '../errors.ts';
import type { Pause } from '../types.ts';
import { ATTACH_ACCESS, checkNtStatus, openProcessHandle } from './handle.ts';
import { systemProcesses } from './list.ts';
import { waitUntilStopped } from './threads.ts';

const DEBUG_ALL_ACCESS = 0x1f_000f;
const STATUS_PORT_ALREADY_SET = 0xc000_0048;
const STATUS_ACCESS_DENIED = 0xc000_0022;

const NtCreateDebugObject = ntdll(
  'uint32_t NtCreateDebugObject(void *, uint32_t, void *, uint32_t)',
);
const NtDebugActiveProcess = ntdll('uint32_t NtDebugActiveProcess(intptr_t, intptr_t)');

/**
 * Attaches as a debugger that never answers. The kernel holds every thread, new ones too, until the
 * debug object is closed, which it does itself if we die; `SuspendThread` would outlast us. The
 * documented `DebugActiveProcess` starts a thread in the target, and kills it when we end.
 * The caller holds a handle, so that `pid` is still the same process.
 */
export async function pauseProcess(
  pid: number,
  name: string,
  signal: AbortSignal | undefined,
): Promise<Pause> {
  const label = processLabel(pid, name);
  if (pid === process.pid) {
    throw new MemspanError('invalid-argument', `${label} is memspan itself, and cannot be paused.`);
  }
  const created = new BigUint64Array(1);
  // OBJECT_ATTRIBUTES with nothing but its length. Without flags, closing the object does not kill the target.
  const attributes = BigUint64Array.of(48n, 0n, 0n, 0n, 0n, 0n);
  checkNtStatus(NtCreateDebugObject.now(created, DEBUG_ALL_ACCESS, attributes, 0));
  const started = performance.now();
  let seconds: number | undefined;
  let resumed: Promise<void> | undefined;
  const resume = (): Promise<void> =>
    (resumed ??= CloseHandle.queued(created[0]).then(() => {
      seconds = (performance.now() - started) / 1000;
    }));
  try {
    const attached = await withHandle(openProcessHandle(pid, name, ATTACH_ACCESS), (target) =>
      NtDebugActiveProcess.queued(target, created[0]),
    );
    if (attached.value === STATUS_PORT_ALREADY_SET || attached.value === STATUS_ACCESS_DENIED) {
      throw new MemspanError(
        'busy',
        advised(
          `${label} cannot be paused: a debugger or another save has it, or it is protected.`,
          WITHOUT_PAUSE,
        ),
      );
    }
    checkNtStatus(attached);
    const target = (await systemProcesses()).find((each) => each.pid === pid);
    for (const id of target?.threadIds ?? []) {
      throwIfCancelled(signal);
      await waitUntilStopped(id);
    }
    return {
      resume,
      // Nothing but `resume` and our own end lets the threads go.
      check() {},
      get seconds() {
        return seconds;
      },
    };
  } catch (error) {
    await resume();
    throw error;
  }
}
