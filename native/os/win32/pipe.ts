import { OsError } from '../error.ts';
import { checked, failedWith, kernel32, type Handle } from './kernel32.ts';
import { ReadFile, IoCall, type Completion } from './io-call.ts';

const PeekNamedPipe = kernel32(
  'int PeekNamedPipe(intptr_t, void *, uint32_t, void *, void *, void *)',
);

/** The bytes that wait in a pipe. Undefined if it has ended, or cannot be asked. */
async function waitingBytes(pipe: Handle): Promise<number | undefined> {
  const count = new Uint32Array(1);
  const { value } = await PeekNamedPipe.queued(pipe, null, 0, null, count, null);
  return value ? count[0] : undefined;
}

/** Whether a read would now return. A read of no bytes waits for data, and takes none. */
export async function pollPipe(pipe: Handle, milliseconds: number): Promise<boolean> {
  if ((await waitingBytes(pipe)) !== 0) return true;
  if (milliseconds === 0) return false;
  const wait = new IoCall(ReadFile, pipe, (count) => [new Uint8Array(1), 0, count], 0n);
  const timer = setTimeout(() => wait.cancel(), milliseconds);
  await wait.queued().finally(() => clearTimeout(timer));
  return (await waitingBytes(pipe)) !== 0;
}

/** The count of a read from a pipe, which is 0 only at its end. */
export async function countFromPipe(pipe: Handle, read: Completion): Promise<number> {
  if (failedWith(read, 'ERROR_BROKEN_PIPE', 'ERROR_PIPE_NOT_CONNECTED')) return 0;
  // A pipe in non-blocking mode, as Cygwin and MSYS2 can leave it.
  if (failedWith(read, 'ERROR_NO_DATA')) throw nothingYet();
  // A message that is longer than the buffer comes in parts.
  if (!failedWith(read, 'ERROR_MORE_DATA')) checked(read);
  // The other end may write no bytes, and go on.
  if (read.count === 0 && (await waitingBytes(pipe)) !== undefined) throw nothingYet();
  return read.count;
}

export function pipeIsFull(): OsError {
  return new OsError('busy', 'ERROR_PIPE_BUSY', 'The pipe is full', 'would-block');
}

function nothingYet(): OsError {
  return new OsError('busy', 'ERROR_NO_DATA', 'The pipe is empty', 'would-block');
}
