// Each pause has a thread of its own, the tracer, which makes all its `ptrace` calls and then ends.
// - A thread that is stuck in the kernel, or a leader that has exited, cannot be detached. The end
//   of the tracer lets it go.
// - `PTRACE_SEIZE` waits for an `exec`, which waits for us to reap the threads that it has killed.
//   The event loop (../pause.ts) does that meanwhile.
// - The tracer lets go by itself if memspan is stopped, or if the event loop is blocked.

/** The tracer's `workerData`. */
export interface TracerSetUp {
  readonly pid: number;
  /** The process's folder in /proc. It is valid until the tracer has reported on attaching. */
  readonly root: string;
  readonly isOurChild: boolean;
  /** How long the threads have to stop. */
  readonly milliseconds: number;
  /** The note types of the register sets to report. */
  readonly registerSets: readonly number[];
  /** An eventfd, which is written to when the pause is to end. */
  readonly endDescriptor: number;
  /** Shared memory, with the slots below. */
  readonly shared: Int32Array;
}

/** The slot that holds one of `Step`. */
export const STEP = 0;
/** The slot that the event loop increments on a timer, to show that it is not blocked. */
export const HEARTBEAT = 1;
/** The slot that holds one of `EndReason`. It is set before any thread is let go. */
export const END_REASON = 2;
export const SLOTS = 3;

export const Step = { starting: 0, attaching: 1, settled: 2 } as const;
export const EndReason = { none: 0, asked: 1, stopped: 2, blocked: 3, gone: 4, failed: 5 } as const;
export type EndReason = (typeof EndReason)[keyof typeof EndReason];

/** How long the event loop may be blocked before the tracer lets go. */
export const BLOCKED_SECONDS = 5;

export interface ThreadState {
  readonly tid: number;
  /** Register sets by note type. */
  readonly sets: ReadonlyMap<number, Uint8Array>;
}

export type Attachment =
  /** `threads` are stopped, the leader first. `stuck` did not stop in time. */
  | { outcome: 'held'; threads: ThreadState[]; stuck: number[] }
  /** `tracer` is the id of a thread. */
  | { outcome: 'traced'; tracer: number }
  | { outcome: 'denied' | 'uncounted' | 'ended' };

export type TracerReport =
  | { step: 'ready' }
  | { step: 'attached'; attachment: Attachment }
  /** If not `all` threads could be detached, the rest run on when the tracer thread exits. */
  | { step: 'released'; seconds: number; all: boolean };
