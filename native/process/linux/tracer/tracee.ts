import { libc } from '../../../os/posix/libc.ts';
import { addressOf } from '../../../ffi.ts';

const ptrace = libc('long ptrace(int, int, uintptr_t, uintptr_t)');
const waitid = libc('int waitid(int, int, void *, int)');

const PTRACE_CONT = 7;
const PTRACE_DETACH = 17;
const PTRACE_GETEVENTMSG = 0x4201;
const PTRACE_GETREGSET = 0x4204;
const PTRACE_SEIZE = 0x4206;
const PTRACE_INTERRUPT = 0x4207;
const PTRACE_EVENT_STOP = 128;

const P_PID = 1;
const WNOHANG = 1;
const WSTOPPED = 2;
const WEXITED = 4;
const WNOWAIT = 0x0100_0000;
const WALL = 0x4000_0000;
const CLD_TRAPPED = 4;

/** Larger than any register set. It and its `iovec` share one buffer, which is never collected. */
const scratch = new Uint8Array(16 + 32_768);
const iovec = new BigUint64Array(scratch.buffer, 0, 2);

/**
 * One thread, held with `PTRACE_SEIZE`. Unlike `SIGSTOP` that ends when the tracing thread does,
 * however it does, and leaves the process's own stopped or running state as it was. Only the thread
 * that seized it may call its methods, none of which waits.
 */
export class Tracee {
  readonly tid: number;
  /** `free`: it has ended, or was let go. */
  state: 'stopping' | 'stopped' | 'free' = 'stopping';
  readonly #isOurChild: boolean;

  /** For a thread that has been seized. */
  constructor(tid: number, isOurChild: boolean) {
    this.tid = tid;
    this.#isOurChild = isOurChild;
  }

  /** Asks the thread to stop if it has not, and brings `state` up to date. */
  poll(): void {
    if (this.state === 'free') return;
    // WNOWAIT only peeks: had we consumed a signal stop and then been killed, the signal would be lost.
    const event = wait(this.tid, WSTOPPED | WEXITED | WNOWAIT);
    if (event === 'none') {
      // A stopped thread may have been killed since, and `exec` may have given its id to another.
      if (this.state === 'stopped' && this.#ptrace(PTRACE_GETEVENTMSG, addressOf(scratch) + 16n))
        return;
      this.state = this.#ptrace(PTRACE_INTERRUPT) ? 'stopping' : 'free';
    } else if (event === 'ended') {
      // Its parent can reap it only after the tracer has. If we are the parent, that is left to Node.
      if (!this.#isOurChild) wait(this.tid, WEXITED);
      this.state = 'free';
    } else if (event >> 8 === PTRACE_EVENT_STOP) {
      wait(this.tid, WSTOPPED);
      this.state = 'stopped';
    } else {
      // A signal got there first: hand it over, and have the thread stop before it runs a handler.
      this.#ptrace(PTRACE_INTERRUPT);
      this.#ptrace(PTRACE_CONT, event & 0xff);
      this.state = 'stopping';
    }
  }

  /** False for a thread that is not stopped, which only the end of the tracing thread lets go. */
  release(): boolean {
    if (this.state === 'stopped' && this.#ptrace(PTRACE_DETACH)) this.state = 'free';
    return this.state === 'free';
  }

  /** A register set by its ELF note type; undefined if this machine has no such set. */
  registers(type: number): Uint8Array | undefined {
    const address = addressOf(scratch);
    iovec.set([address + 16n, BigInt(scratch.length - 16)]);
    if (ptrace.now(PTRACE_GETREGSET, this.tid, type, address).value !== 0) return undefined;
    return scratch.slice(16, 16 + Number(iovec[1]));
  }

  #ptrace(request: number, data: number | bigint = 0): boolean {
    return ptrace.now(request, this.tid, 0, data).value === 0;
  }
}

/** The thread runs on until it is polled. This waits while its process is in `exec`. */
export function seize(tid: number): boolean {
  return ptrace.now(PTRACE_SEIZE, tid, 0, 0).value === 0;
}

/** Reaps a thread that we trace, if it has ended. Any thread of ours may call this. */
export function reap(tid: number): void {
  if (wait(tid, WEXITED | WNOWAIT) === 'ended') wait(tid, WEXITED);
}

/** `waitid` without blocking. A number is the status of a ptrace stop. */
function wait(tid: number, flags: number): 'none' | 'ended' | number {
  const info = new Int32Array(32);
  if (waitid.now(P_PID, tid, info, flags | WNOHANG | WALL).value !== 0) return 'ended';
  const [, , code, , pid, , status] = info;
  if (pid === 0) return 'none';
  return code === CLD_TRAPPED ? status! : 'ended';
}
