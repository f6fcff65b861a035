import type { NativeFunction, Outcome } from '../../ffi.ts';
import { checked, CloseHandle, failedWith, kernel32, type Handle } from './kernel32.ts';

const CANCEL_AGAIN_MILLISECONDS = 10;

export const ReadFile = kernel32('int ReadFile(intptr_t, void *, uint32_t, void *, void *)');
export const WriteFile = kernel32('int WriteFile(intptr_t, uintptr_t, uint32_t, void *, void *)');
const CreateEventW = kernel32('intptr_t CreateEventW(void *, int, int, void *)');
const GetOverlappedResult = kernel32('int GetOverlappedResult(intptr_t, void *, void *, int)');
const CancelIoEx = kernel32('int CancelIoEx(intptr_t, void *)');

/** How a call ended. Some failures still come with a count. */
export interface Completion extends Outcome {
  count: number;
}

/** One call that may be overlapped, from its start until the system has let go of its memory. */
export class IoCall {
  readonly #handle: Handle;
  readonly #call: NativeFunction;
  readonly #arguments: unknown[];
  readonly #count = new Uint32Array(1);
  readonly #event: Handle | undefined;
  /** Null for a plain call. */
  readonly #overlapped: BigUint64Array | null = null;
  #canceller: NodeJS.Timeout | undefined;
  #ended = false;

  /**
   * Without an `offset` the call is plain, at the position of a synchronous handle. With one it
   * suits either kind of handle, and a pipe or a device ignores the offset. `between` gives the
   * arguments between the handle and the OVERLAPPED structure.
   */
  constructor(
    call: NativeFunction,
    handle: Handle,
    between: (count: Uint32Array | null) => unknown[],
    offset: bigint | undefined,
  ) {
    this.#handle = handle;
    this.#call = call;
    if (offset !== undefined) {
      this.#event = checked(CreateEventW.now(null, 1, 0, null));
      // The event's low bit keeps the result from a completion port that the handle may be tied
      // to, such as Node's own, which would take this structure for one of its requests.
      this.#overlapped = BigUint64Array.of(0n, 0n, offset, BigInt(this.#event) | 1n);
    }
    // An overlapped call's count is sure only in its structure.
    this.#arguments = [handle, ...between(this.#overlapped ? null : this.#count), this.#overlapped];
  }

  now(): Completion {
    try {
      const started = this.#call.now(...this.#arguments);
      return this.#counted(isPending(started) ? GetOverlappedResult.now(...this.#wait) : started);
    } finally {
      this.#end();
    }
  }

  /** Even an overlapped call may block, as when it extends a file, so it too is made on the pool. */
  async queued(): Promise<Completion> {
    try {
      const started = await this.#call.queued(...this.#arguments);
      if (!isPending(started)) return this.#counted(started);
      // This thread can always wait, should koffi refuse another call.
      const ended = GetOverlappedResult.queued(...this.#wait);
      return this.#counted(await ended.catch(() => GetOverlappedResult.now(...this.#wait)));
    } finally {
      this.#end();
    }
  }

  /** Repeats the cancellation, since the call may not have reached the system yet. */
  cancel(): void {
    if (this.#ended || this.#canceller) return;
    const ask = (): void => void CancelIoEx.now(this.#handle, this.#overlapped);
    this.#canceller = setInterval(ask, CANCEL_AGAIN_MILLISECONDS);
    ask();
  }

  get #wait(): unknown[] {
    return [this.#handle, this.#overlapped, this.#count, 1];
  }

  #counted(outcome: Outcome): Completion {
    return { ...outcome, count: Number(this.#overlapped ? this.#overlapped[1] : this.#count[0]) };
  }

  #end(): void {
    this.#ended = true;
    clearInterval(this.#canceller);
    if (this.#event !== undefined) CloseHandle.now(this.#event);
  }
}

function isPending(outcome: Outcome): boolean {
  return failedWith(outcome, 'ERROR_IO_PENDING');
}
