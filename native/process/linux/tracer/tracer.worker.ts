// The thread that holds a process: see protocol.ts.
import { readlinkSync } from 'node:fs';
import { posix } from 'node:path';
import { parentPort, workerData } from 'node:worker_threads';
import { Tasks } from '../tasks.ts';
import {
  BLOCKED_SECONDS,
  Ending,
  ENDING,
  HEARTBEAT,
  Step,
  STEP,
  type Attachment,
  type ThreadState,
  type TracerReport,
  type TracerSetUp,
} from './protocol.ts';
import { seize, Tracee } from './tracee.ts';
import { Watch } from './watch.ts';

const EAGER_MILLISECONDS = 5;
const TICK_MILLISECONDS = 100;
const THREADS_BETWEEN_LOOKS = 256;

const { pid, root, isOurChild, milliseconds, registerSets, endDescriptor, shared } =
  workerData as TracerSetUp;
const tasks = new Tasks(pid, root);
const ownTid = Number(posix.basename(readlinkSync('/proc/thread-self')));
const held = new Map<number, Tracee>();
let ending: Ending = Ending.none;

function report(what: TracerReport): void {
  parentPort!.postMessage(what);
}

/** Goes through a list that may be long, and keeps the watch meanwhile. */
function* watched<Item>(watch: Watch, items: Iterable<Item>): Generator<Item> {
  let count = 0;
  for (const item of items) {
    if (++count % THREADS_BETWEEN_LOOKS === 0) ending ||= watch.wait(0);
    yield item;
  }
}

/** Stops every thread, those born while the others are being stopped too. */
function attach(watch: Watch): Attachment {
  const started = performance.now();
  for (let seemedGone = false; ending === Ending.none;) {
    // None is stopped until all are seized: an `exec` that holds us up may depend on one of them.
    for (const tid of watched(watch, tasks.threads())) {
      const refusal = held.has(tid) ? undefined : take(tid);
      if (refusal) return refusal;
    }
    let stopped = 0;
    for (const tracee of watched(watch, held.values())) {
      tracee.poll();
      if (tracee.state === 'stopped') stopped++;
      if (tracee.state === 'free') held.delete(tracee.tid);
    }
    const leader = tasks.status();
    // It seems so for an instant when `exec` makes another thread the first.
    const seemsGone = !leader || (leader.ended && leader.threads <= 1);
    if (seemsGone && seemedGone) ending = Ending.gone;
    seemedGone = seemsGone;
    // A stopped thread starts no other. So when the kernel's count is ours, none has slipped by.
    const leaderLingers = leader?.ended === true && held.get(pid)?.state !== 'stopped';
    if (!seemsGone && stopped > 0 && stopped === leader.threads - Number(leaderLingers)) {
      return { outcome: 'held', threads: statesOfStopped(watch), stuck: [] };
    }

    const elapsed = performance.now() - started;
    if (elapsed > milliseconds) {
      const stuck = tasks
        .threads()
        .filter((tid) => held.get(tid)?.state !== 'stopped' && !(tid === pid && leaderLingers));
      if (stuck.length === 0) return { outcome: 'uncounted' };
      return { outcome: 'held', threads: statesOfStopped(watch), stuck };
    }
    ending ||= watch.wait(elapsed < EAGER_MILLISECONDS && !seemsGone ? 0 : 1);
  }
  return { outcome: 'ended' };
}

/** Adds a thread to `held` unless it has ended, or says why that cannot be done. */
function take(tid: number, mayTryAgain = true): Attachment | undefined {
  if (!tasks.hasThread(tid)) return undefined;
  if (!seize(tid)) {
    const status = tasks.status(tid);
    if (status?.residentBytes === undefined) return undefined;
    // Through `exec`, the id may have passed to a thread that is free, or to one that is ours.
    if (status.tracer === 0) return mayTryAgain ? take(tid, false) : { outcome: 'denied' };
    if (status.tracer !== ownTid) return { outcome: 'traced', tracer: status.tracer };
  }
  held.set(tid, new Tracee(tid, isOurChild && tid === pid));
  return undefined;
}

function statesOfStopped(watch: Watch): ThreadState[] {
  const stopped = [...held.values()]
    .filter(({ state }) => state === 'stopped')
    .toSorted((a, b) => Number(b.tid === pid) - Number(a.tid === pid) || a.tid - b.tid);
  return Array.from(watched(watch, stopped), (tracee) => {
    const sets = new Map<number, Uint8Array>();
    for (const type of registerSets) {
      const set = tracee.registers(type);
      if (set) sets.set(type, set);
    }
    return { tid: tracee.tid, sets };
  });
}

function hold(watch: Watch): Ending {
  // A stopped thread can end only with all the others.
  const witness = [...held.values()].find(({ state }) => state === 'stopped');
  for (let heartbeat = -1, silentTicks = 0; ;) {
    const reason = watch.wait(TICK_MILLISECONDS);
    if (reason !== Ending.none) return reason;
    witness?.poll();
    if (witness && witness.state !== 'stopped') return Ending.gone;
    const latest = Atomics.load(shared, HEARTBEAT);
    silentTicks = latest === heartbeat ? silentTicks + 1 : 0;
    heartbeat = latest;
    if (silentTicks * TICK_MILLISECONDS >= BLOCKED_SECONDS * 1000) return Ending.blocked;
  }
}

function settle(): void {
  Atomics.store(shared, STEP, Step.settled);
  Atomics.notify(shared, STEP);
}

function trace(): void {
  const watch = new Watch(ownTid, endDescriptor);
  const started = performance.now();
  try {
    const attachment = attach(watch);
    report({ step: 'attached', attachment });
    settle();
    if (attachment.outcome === 'held') ending ||= hold(watch);
  } finally {
    Atomics.store(shared, ENDING, ending || Ending.failed);
    const all = [...held.values()].filter((tracee) => !tracee.release()).length === 0;
    const seconds = (performance.now() - started) / 1000;
    // A stop with a thread still ours would hold that thread.
    watch.close(all);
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
