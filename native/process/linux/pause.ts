import { closeSync, writeSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
import { throwIfCancelled, unlessCancelled } from '../../../core/async.ts';
import { MemspanError } from '../../../core/errors.ts';
import { advised, remedy } from '../../../core/remedy.ts';
import { checked, libc } from '../../os/posix/libc.ts';
import { workerFile } from '../../package-files.ts';
import { pauseInterrupted, processGone, processLabel, WITHOUT_PAUSE } from '../errors.ts';
import type { Pause } from '../types.ts';
import type { AddressSpace } from './address-space.ts';
import { denied } from './denial.ts';
import { Tasks } from './tasks.ts';
import {
  BLOCKED_SECONDS,
  END_REASON,
  EndReason,
  HEARTBEAT,
  SLOTS,
  Step,
  STEP,
  type Attachment,
  type ThreadState,
  type TracerReport,
  type TracerSetUp,
} from './tracer/protocol.ts';
import { reap } from './tracer/tracee.ts';

const eventfd = libc('int eventfd(unsigned int, int)');
const EFD_CLOEXEC = 0x8_0000;

const ATTACH_TIMEOUT_MILLISECONDS = 5000;
/** How long after its own time limit the tracer is taken to be stuck in the kernel. */
const OVERDUE_MILLISECONDS = 3000;
const REAP_MILLISECONDS = 50;
const HEARTBEAT_MILLISECONDS = 250;

export interface HeldThreads extends Pause {
  /** All stopped, the leader first. */
  readonly threads: readonly ThreadState[];
  /** The ids of those that did not stop in time. */
  readonly stuck: readonly number[];
}

/** Holds every thread of a process, and reads the register sets that are named. */
export async function pauseThreads(
  space: AddressSpace,
  signal: AbortSignal | undefined,
  registerSets: readonly number[] = [],
): Promise<HeldThreads> {
  const held = await holdThreads(space, ATTACH_TIMEOUT_MILLISECONDS, signal, registerSets);
  if (held.stuck.length === 0) return held;
  await held.resume();
  const why = `its thread ${held.stuck[0]} does not stop, perhaps as it waits for a device`;
  throw cannotPause(space, 'busy', why);
}

/** As `pauseThreads`, but goes on with the threads that have stopped within `milliseconds`. */
export async function holdThreads(
  space: AddressSpace,
  milliseconds: number,
  signal: AbortSignal | undefined,
  registerSets: readonly number[],
): Promise<HeldThreads> {
  if (space.folder.pid === process.pid) {
    throw cannotPause(space, 'unsupported', 'it is memspan itself');
  }
  const tracer = new Tracer(space, milliseconds, registerSets);
  try {
    await space.use(() => tracer.attach(signal));
    return tracer;
  } catch (error) {
    await tracer.resume();
    throw error;
  }
}

/** The event loop's side of a tracer thread: see tracer/protocol.ts. */
class Tracer implements HeldThreads {
  threads: readonly ThreadState[] = [];
  stuck: readonly number[] = [];
  seconds: number | undefined;
  readonly #space: AddressSpace;
  readonly #setUp: TracerSetUp;
  readonly #ready: Promise<unknown>;
  readonly #attached: Promise<Attachment>;
  readonly #released: Promise<unknown>;
  #hasExited = false;
  #isOverdue = false;

  constructor(space: AddressSpace, milliseconds: number, registerSets: readonly number[]) {
    const { folder } = space;
    this.#space = space;
    const { shared, endDescriptor } = (this.#setUp = {
      pid: folder.pid,
      root: folder.path(''),
      isOurChild: folder.status()?.parent === process.pid,
      milliseconds,
      registerSets,
      shared: new Int32Array(new SharedArrayBuffer(4 * SLOTS)),
      endDescriptor: checked(eventfd.now(0, EFD_CLOEXEC)),
    });
    const worker = new Worker(workerFile('tracer'), { workerData: this.#setUp, execArgv: [] });
    const heartbeat = setInterval(() => Atomics.add(shared, HEARTBEAT, 1), HEARTBEAT_MILLISECONDS);
    let failure: unknown = new MemspanError('internal', 'The thread that pauses has ended early.');
    worker.on('error', (error) => (failure = error));
    const exited = new Promise<never>((_resolve, reject) =>
      worker.on('exit', () => {
        this.#hasExited = true;
        Atomics.compareExchange(shared, END_REASON, EndReason.none, EndReason.failed);
        clearInterval(heartbeat);
        closeSync(endDescriptor);
        reject(failure);
      }),
    );
    const reported = <Name extends TracerReport['step']>(
      step: Name,
    ): Promise<Extract<TracerReport, { step: Name }>> =>
      new Promise((resolve, reject) => {
        worker.on('message', (report) => report.step === step && resolve(report));
        exited.catch(reject);
      });
    this.#ready = reported('ready');
    this.#attached = reported('attached').then(({ attachment }) => attachment);
    this.#released = reported('released')
      .then(({ seconds, all }) => {
        this.seconds = seconds;
        return all || exited;
      })
      .catch(() => {});
    for (const awaitedLater of [this.#ready, this.#attached]) awaitedLater.catch(() => {});
  }

  async attach(signal: AbortSignal | undefined): Promise<void> {
    await unlessCancelled(this.#ready, signal);
    await this.#waitForAttach(signal);
    const attachment = await this.#attached;
    throwIfCancelled(signal);
    const space = this.#space;
    switch (attachment.outcome) {
      case 'held':
        ({ threads: this.threads, stuck: this.stuck } = attachment);
        return;
      case 'denied':
        throw denied(space.folder.pid, space.folder);
      case 'traced':
        throw cannotPause(
          space,
          'busy',
          `${describeTracer(attachment.tracer)} is tracing it, as a debugger does`,
        );
      case 'uncounted':
        throw cannotPause(space, 'busy', 'its threads cannot be counted');
      case 'ended':
        await this.#released;
        throw this.#endError();
    }
  }

  check(): void {
    if (Atomics.load(this.#setUp.shared, END_REASON) !== EndReason.none) throw this.#endError();
  }

  async resume(): Promise<void> {
    this.#requestEnd();
    if (!this.#isOverdue) await this.#released;
  }

  /** Lets the tracer attach, and until it is done reaps the threads that an `exec` waits for. */
  async #waitForAttach(signal: AbortSignal | undefined): Promise<void> {
    const { pid, shared, isOurChild, milliseconds } = this.#setUp;
    Atomics.store(shared, STEP, Step.attaching);
    Atomics.notify(shared, STEP);
    // Counts rounds and not clock time, which also passes while memspan is stopped.
    for (
      let waited = 0;
      waited < milliseconds + OVERDUE_MILLISECONDS;
      waited += REAP_MILLISECONDS
    ) {
      // For our own child this blocks the event loop, or Node could mistake the ptrace stop for an exit.
      if (isOurChild) Atomics.wait(shared, STEP, Step.attaching, REAP_MILLISECONDS);
      else
        await unlessCancelled(this.#attached, AbortSignal.timeout(REAP_MILLISECONDS)).catch(
          () => {},
        );
      if (this.#hasExited || Atomics.load(shared, STEP) === Step.settled) return;
      if (signal?.aborted) this.#requestEnd();
      for (const tid of this.#space.folder.threads()) if (tid !== pid) reap(tid);
    }
    this.#isOverdue = true;
    throw cannotPause(this.#space, 'busy', 'it is stuck in starting another program');
  }

  #requestEnd(): void {
    if (this.#hasExited) return;
    const { shared, endDescriptor } = this.#setUp;
    Atomics.compareExchange(shared, STEP, Step.starting, Step.settled);
    Atomics.notify(shared, STEP);
    writeSync(endDescriptor, BigUint64Array.of(1n));
  }

  #endError(): MemspanError {
    const { folder, name } = this.#space;
    const ending = Atomics.load(this.#setUp.shared, END_REASON);
    if (ending === EndReason.gone) return processGone(folder.pid, name);
    const why =
      ending === EndReason.stopped
        ? 'memspan was stopped, as by Ctrl-Z'
        : ending === EndReason.blocked
          ? `the program that was saving it stood still for ${BLOCKED_SECONDS} s`
          : 'the pause was ended';
    return pauseInterrupted(processLabel(folder.pid, name), why, remedy('save again'));
  }
}

/** The kernel names a tracer by the id of its thread. */
function describeTracer(tid: number): string {
  const pid = new Tasks(tid, `/proc/${tid}/`).status()?.pid ?? tid;
  return pid === process.pid ? 'another save' : `process ${pid}`;
}

function cannotPause(space: AddressSpace, code: 'busy' | 'unsupported', why: string): MemspanError {
  const label = processLabel(space.folder.pid, space.name);
  return new MemspanError(code, advised(`${label} cannot be paused: ${why}.`, WITHOUT_PAUSE));
}
