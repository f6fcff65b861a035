import { IoCall } from './io-call.ts';
import { checked, failedWith, kernel32, type Handle } from './kernel32.ts';

const LOCKFILE_FAIL_IMMEDIATELY = 1;
const LOCKFILE_EXCLUSIVE_LOCK = 2;

/**
 * A lock bars every other handle from its bytes, even ours, so it is put on an offset that no file
 * reaches.
 */
const LOCKED_BYTE = 2n ** 63n - 2n;

const LockFileEx = kernel32(
  'int LockFileEx(intptr_t, uint32_t, uint32_t, uint32_t, uint32_t, void *)',
);
const UnlockFileEx = kernel32('int UnlockFileEx(intptr_t, uint32_t, uint32_t, uint32_t, void *)');

/** False if another handle holds the lock. */
export async function tryLockHandle(handle: Handle): Promise<boolean> {
  const flags = LOCKFILE_EXCLUSIVE_LOCK | LOCKFILE_FAIL_IMMEDIATELY;
  const outcome = await new IoCall(
    LockFileEx,
    handle,
    () => [flags, 0, 1, 0],
    LOCKED_BYTE,
  ).queued();
  if (failedWith(outcome, 'ERROR_LOCK_VIOLATION')) return false;
  checked(outcome);
  return true;
}

/** Closing the handle lets go too, but only when the system gets round to it. */
export async function unlockHandle(handle: Handle): Promise<void> {
  await new IoCall(UnlockFileEx, handle, () => [0, 1, 0], LOCKED_BYTE).queued();
}
