import { constants } from 'node:os';
import { nativeLibrary } from '../../../ffi.ts';
import { checked, libc } from '../../../os/posix/libc.ts';
import { EndReason } from './protocol.ts';

// Before glibc 2.34 the timers are not in the C library itself.
const librt = nativeLibrary('librt.so.1');
const timerCreate = librt('int timer_create(int, const void *, void *)');
const timerSet = librt('int timer_settime(uintptr_t, int, const void *, void *)');
const timerDelete = librt('int timer_delete(uintptr_t)');
const poll = libc('int poll(void *, unsigned long, int)');
const sigmask = libc('int pthread_sigmask(int, const void *, void *)');
const sigtimedwait = libc('int sigtimedwait(const void *, void *, const void *)');
const sigpending = libc('int sigpending(void *)');
const sigaction = libc('int sigaction(int, const void *, void *)');
const setHandler = libc('uintptr_t signal(int, uintptr_t)');
const dlsym = libc('uintptr_t dlsym(void *, const char *)');
const raise = libc('int raise(int)');

const { SIGCONT, SIGTSTP, SIGTTIN, SIGTTOU } = constants.signals;
const SIG_DFL = 0;
const SIG_IGN = 1;
const SIG_BLOCK = 0;
const SIG_UNBLOCK = 1;
const SI_TIMER = -2;
const SIGEV_THREAD_ID = 4;
const CLOCK_MONOTONIC = 1;
const POLLIN = 1;

/** How long memspan may be stopped before the process is let go. */
const TIMER_NANOSECONDS = 400_000_000n;
const STOP_MILLISECONDS = 50;

/**
 * Lets the tracer wait for the end of the pause, and notice if memspan itself is stopped.
 *
 * A stop (Ctrl-Z, `SIGSTOP`) stops the tracer too, and would hold the process for as long. So the
 * tracer keeps resetting a timer that sends `SIGCONT`. If it is stopped, the timer fires and wakes it.
 *
 * On a busy machine the timer may fire with no stop. To tell the two apart, the tracer keeps a blocked
 * `SIGCONT` pending as a marker: the kernel discards it whenever a stop signal is sent.
 */
export class StopDetector {
  /** A `struct pollfd`. */
  readonly #end: Int32Array;
  readonly #timer: bigint;
  readonly #changedSignals: number[] = [];
  #isStopPrepared = false;

  /** `tid` is the id of the calling thread. */
  constructor(tid: number, endDescriptor: number) {
    sigmask.now(SIG_BLOCK, new Uint8Array(128).fill(0xff), null);
    raise.now(SIGCONT);
    this.#end = Int32Array.of(endDescriptor, POLLIN);
    const event = new Int32Array(16);
    event.set([SIGCONT, SIGEV_THREAD_ID, tid], 2);
    const timer = new BigUint64Array(1);
    checked(timerCreate.now(CLOCK_MONOTONIC, event, timer));
    this.#timer = timer[0]!;
    this.#setTimer(TIMER_NANOSECONDS);
    // A background job that uses its terminal would be stopped again as soon as it is woken. Ignoring
    // SIGTTOU lets a write through. Ignoring SIGTTIN would fail a read with EIO, so it gets a handler
    // that does nothing, `getpid`, and the read is restarted until `close`.
    this.#replaceDefault(SIGTTOU, SIG_IGN);
    this.#replaceDefault(SIGTTIN, dlsym.now(null, 'getpid').value);
  }

  /** Says why the pause must end, if it must. */
  wait(milliseconds: number): EndReason {
    const { value } = poll.now(this.#end, 1, milliseconds);
    const fired = this.#setTimer(TIMER_NANOSECONDS);
    if (!stopWasSent(fired)) return value > 0 ? EndReason.asked : EndReason.none;
    // The stop may still be on its way to this thread.
    if (!fired) poll.now(null, 0, STOP_MILLISECONDS);
    if (fired || this.#setTimer(TIMER_NANOSECONDS)) this.#prepareStop();
    return EndReason.stopped;
  }

  /** With `mayStop`, stops memspan again if the timer woke it, and returns once it is continued. */
  close(mayStop: boolean): void {
    // A stop may also have come since the last `wait`, while the threads were being let go.
    if (!this.#isStopPrepared && this.#setTimer(0n) && stopWasSent(true)) this.#prepareStop();
    timerDelete.now(this.#timer);
    for (const signal of this.#changedSignals) setHandler.now(signal, SIG_DFL);
    if (mayStop) sigmask.now(SIG_UNBLOCK, setOf(SIGTSTP), null);
  }

  /**
   * Raises the signal that will stop memspan again. It stays blocked and pending until
   * `close`, so the kernel drops it if somebody continues memspan meanwhile.
   */
  #prepareStop(): void {
    this.#setTimer(0n);
    raise.now(SIGTSTP);
    this.#isStopPrepared = true;
  }

  /** Restarts the timer. True if it had fired. */
  #setTimer(nanoseconds: bigint): boolean {
    const before = new BigInt64Array(4);
    timerSet.now(this.#timer, 0, BigInt64Array.of(0n, 0n, 0n, nanoseconds), before);
    return before[2] === 0n && before[3] === 0n;
  }

  #replaceDefault(signal: number, handler: number | bigint): void {
    const action = new BigUint64Array(32);
    if (sigaction.now(signal, null, action).value !== 0 || action[0] !== BigInt(SIG_DFL)) return;
    setHandler.now(signal, handler);
    this.#changedSignals.push(signal);
  }
}

/** Whether a stop signal has discarded the marker. If the timer has `fired`, consumes its `SIGCONT`. */
function stopWasSent(fired: boolean): boolean {
  if (!fired) {
    const pending = new BigUint64Array(16);
    sigpending.now(pending);
    return (pending[0]! & setOf(SIGCONT)[0]!) === 0n;
  }
  const info = new Int32Array(32);
  let markerSurvived = false;
  while (sigtimedwait.now(setOf(SIGCONT), info, new BigInt64Array(2)).value === SIGCONT) {
    const [, , code, , sender] = info;
    markerSurvived ||= code !== SI_TIMER && sender === process.pid;
  }
  if (markerSurvived) raise.now(SIGCONT);
  return !markerSurvived;
}

function setOf(signal: number): BigUint64Array {
  return new BigUint64Array(16).with(0, 1n << BigInt(signal - 1));
}
