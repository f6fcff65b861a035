import { constants } from 'node:os';
import { nativeLibrary } from '../../../ffi.ts';
import { checked, libc } from '../../../os/posix/libc.ts';
import { Ending } from './protocol.ts';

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
const ALARM_NANOSECONDS = 400_000_000n;
const STOP_MILLISECONDS = 50;

/**
 * The tracer's way to wait, which tells it when memspan has been stopped.
 *
 * A stop (Ctrl-Z, `SIGSTOP`) stops the tracer too, and would hold the process for as long. So the
 * tracer keeps putting off a timer that sends `SIGCONT`. If it cannot, the kernel wakes memspan.
 *
 * On a busy machine that alarm may ring with no stop. To tell the two apart, the tracer keeps a
 * blocked `SIGCONT` pending, which the kernel discards whenever a signal to stop is sent.
 */
export class Watch {
  /** A `struct pollfd`. */
  readonly #end: Int32Array;
  readonly #timer: bigint;
  readonly #changedSignals: number[] = [];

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
    this.#setAlarm(ALARM_NANOSECONDS);
    // A background job that uses its terminal would be stopped again as soon as it is woken. So a
    // write goes through, and a read is tried again until `close`: with its signal ignored, it would fail.
    this.#replaceDefault(SIGTTOU, SIG_IGN);
    this.#replaceDefault(SIGTTIN, dlsym.now(null, 'getpid').value);
  }

  /** Says why the pause must end, if it must. */
  wait(milliseconds: number): Ending {
    const { value } = poll.now(this.#end, 1, milliseconds);
    const rung = this.#setAlarm(ALARM_NANOSECONDS);
    if (!wasToldToStop(rung)) return value > 0 ? Ending.asked : Ending.none;
    // The stop may still be on its way to this thread.
    if (!rung) poll.now(null, 0, STOP_MILLISECONDS);
    if (rung || this.#setAlarm(ALARM_NANOSECONDS)) this.#prepareStop();
    return Ending.stopped;
  }

  /** With `mayStop`, goes back to a stop that the alarm has ended, and returns after it. */
  close(mayStop: boolean): void {
    timerDelete.now(this.#timer);
    for (const signal of this.#changedSignals) setHandler.now(signal, SIG_DFL);
    if (mayStop) sigmask.now(SIG_UNBLOCK, setOf(SIGTSTP), null);
  }

  /**
   * Gets ready to go back to the stop that the alarm has ended. The signal stays pending until
   * `close`, so the kernel drops it if somebody continues memspan meanwhile.
   */
  #prepareStop(): void {
    this.#setAlarm(0n);
    raise.now(SIGTSTP);
  }

  /** True if the alarm had rung. */
  #setAlarm(nanoseconds: bigint): boolean {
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

/** Whether a signal to stop has been sent. It takes the alarm's `SIGCONT` if that has `rung`. */
function wasToldToStop(rung: boolean): boolean {
  if (!rung) {
    const pending = new BigUint64Array(16);
    sigpending.now(pending);
    return (pending[0]! & setOf(SIGCONT)[0]!) === 0n;
  }
  const info = new Int32Array(32);
  let ownSurvived = false;
  while (sigtimedwait.now(setOf(SIGCONT), info, new BigInt64Array(2)).value === SIGCONT) {
    const [, , code, , sender] = info;
    ownSurvived ||= code !== SI_TIMER && sender === process.pid;
  }
  if (ownSurvived) raise.now(SIGCONT);
  return !ownSurvived;
}

function setOf(signal: number): BigUint64Array {
  return new BigUint64Array(16).with(0, 1n << BigInt(signal - 1));
}
