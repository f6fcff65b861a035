// The thread that holds a process: see protocol.ts.
import { readlinkSync } from 'node:fs';
import { posix } from 'node:path';
import { parentPort, workerData } from 'node:worker_threads';
import { Tasks } from '../tasks.ts';
import {
  BLOCKED_SECONDS,
  EndReason,
  END_REASON,
  HEARTBEAT,
  Step,
  STEP,
  type Attachment,
  type ThreadState,
  type TracerReport,
  type TracerSetUp,
} from './protocol.ts';
import { StopDetector } from './stop-detector.ts';
import { seize, Tracee } from './tracee.ts';

const SPIN_MILLISECONDS = 5;
const DETACH_MILLISECONDS = 500;
const TICK_MILLISECONDS = 100;
const THREADS_PER_CHECK = 256;

const { pid, root, isOurChild, milliseconds, registerSets, endDescriptor, shared } =
  workerData as TracerSetUp;
const tasks = new Tasks(pid, root);
const ownTid = Number(posix.basename(readlinkSync('/proc/thread-self')));
const held = new Map<number, Tracee>();
let endReason: EndReason = EndReason.none;

function report(what: TracerReport): void {
  parentPort!.postMessage(what);
}

/** Iterates a list that may be long, and checks now and then whether the pause must end. */
function* checkingForStop<Item>(detector: StopDetector, items: Iterable<Item>): Generator<Item> {
  let count = 0;
  for (const item of items) {
    if (++count % THREADS_PER_CHECK === 0) endReason ||= detector.wait(0);
    yield item;
  }
}

/** Stops every thread, those started while the others are being stopped too. */
function attach(detector: StopDetector): Attachment {
  const started = performance.now();
  for (let seemedGone = false; endReason === EndReason.none;) {
    // None is stopped until all are seized: an `exec` that holds us up may depend on one of them.
    for (const tid of checkingForStop(detector, tasks.threads())) {
      const refusal = held.has(tid) ? undefined : seizeThread(tid);
      if (refusal) return refusal;
    }
    let stopped = 0;
    for (const tracee of checkingForStop(detector, held.values())) {
      tracee.poll();
      if (tracee.state === 'stopped') stopped++;
      if (tracee.state === 'free') held.delete(tracee.tid);
    }
    const leader = tasks.status();
    // Checked twice, since the process seems gone for an instant while `exec` replaces the leader.
    const seemsGone = !leader || (leader.ended && leader.threads <= 1);
    if (seemsGone && seemedGone) endReason = EndReason.gone;
    seemedGone = seemsGone;
    // A stopped thread starts no other, so once our count equals the kernel's, none has been missed.
    const leaderIsZombie = leader?.ended === true && held.get(pid)?.state !== 'stopped';
    if (!seemsGone && stopped > 0 && stopped === leader.threads - Number(leaderIsZombie)) {
      return { outcome: 'held', threads: statesOfStopped(detector), stuck: [] };
    }

    const elapsed = performance.now() - started;
    if (elapsed > milliseconds) {
      const stuck = tasks
        .threads()
        .filter((tid) => held.get(tid)?.state !== 'stopped' && !(tid === pid && leaderIsZombie));
      if (stuck.length === 0) return { outcome: 'uncounted' };
      return { outcome: 'held', threads: statesOfStopped(detector), stuck };
    }
    endReason ||= detector.wait(elapsed < SPIN_MILLISECONDS && !seemsGone ? 0 : 1);
  }
  // Only a stopped thread can be detached, so wait briefly for those that are still stopping.
  const deadline = performance.now() + DETACH_MILLISECONDS;
  let stopping = [...held.values()];
  do {
    stopping = stopping.filter(({ state }) => state === 'stopping');
    for (const tracee of stopping) tracee.poll();
  } while (stopping.length > 0 && performance.now() < deadline);
  return { outcome: 'ended' };
}

/** Adds a thread to `held` unless it has ended, or says why that cannot be done. */
function seizeThread(tid: number, mayRetry = true): Attachment | undefined {
  if (!tasks.hasThread(tid)) return undefined;
  if (!seize(tid)) {
    const status = tasks.status(tid);
    if (status?.residentBytes === undefined) return undefined;
    // `exec` may have given this id to another thread: one that is untraced, or one that we hold.
    if (status.tracer === 0) return mayRetry ? seizeThread(tid, false) : { outcome: 'denied' };
    if (status.tracer !== ownTid) return { outcome: 'traced', tracer: status.tracer };
  }
  held.set(tid, new Tracee(tid, isOurChild && tid === pid));
  return undefined;
}

function statesOfStopped(detector: StopDetector): ThreadState[] {
  const stopped = [...held.values()]
    .filter(({ state }) => state === 'stopped')
    .toSorted((a, b) => Number(b.tid === pid) - Number(a.tid === pid) || a.tid - b.tid);
  return Array.from(checkingForStop(detector, stopped), (tracee) => {
    const sets = new Map<number, Uint8Array>();
    for (const type of registerSets) {
      const set = tracee.registers(type);
      if (set) sets.set(type, set);
    }
    return { tid: tracee.tid, sets };
  });
}

/** Waits until the pause must end, and returns why. */
function hold(detector: StopDetector): EndReason {
  // A stopped thread ends only when the whole process does, so polling one is enough.
  const sentinel = [...held.values()].find(({ state }) => state === 'stopped');
  for (let heartbeat = -1, silentTicks = 0; ;) {
    const reason = detector.wait(TICK_MILLISECONDS);
    if (reason !== EndReason.none) return reason;
    sentinel?.poll();
    if (sentinel && sentinel.state !== 'stopped') return EndReason.gone;
    const latest = Atomics.load(shared, HEARTBEAT);
    silentTicks = latest === heartbeat ? silentTicks + 1 : 0;
    heartbeat = latest;
    if (silentTicks * TICK_MILLISECONDS >= BLOCKED_SECONDS * 1000) return EndReason.blocked;
  }
}

function settle(): void {
  Atomics.store(shared, STEP, Step.settled);
  Atomics.notify(shared, STEP);
}

function trace(): void {
  const detector = new StopDetector(ownTid, endDescriptor);
  const started = performance.now();
  try {
    const attachment = attach(detector);
    report({ step: 'attached', attachment });
    settle();
    if (attachment.outcome === 'held') endReason ||= hold(detector);
  } finally {
    Atomics.store(shared, END_REASON, endReason || EndReason.failed);
    const all = [...held.values()].filter((tracee) => !tracee.release()).length === 0;
    const seconds = (performance.now() - started) / 1000;
    // memspan must not stop again while it still traces a thread, which would stay held.
    detector.close(all);
    report({ step: 'released', seconds, all });
  }
}

report({ step: 'ready' });
Atomics.wait(shared, STEP, Step.starting);
try {
  if (Atomics.load(shared, STEP) === Step.attaching) trace();
} finally {
  settle();
}
