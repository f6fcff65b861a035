import type { Progress, Stage } from '../core/progress.ts';

const SAMPLE_MILLISECONDS = 100;
const RATE_WINDOW_MILLISECONDS = 3000;
const STALL_MILLISECONDS = 2000;

interface Sample {
  time: number;
  done: number;
}

/** Samples a job's count on a timer, so that reports go on when the job itself is stuck. */
export class ProgressMeter {
  readonly #report: ((progress: Progress) => void) | undefined;
  #timer: NodeJS.Timeout | undefined;
  #stopped = false;

  constructor(...listeners: (((progress: Progress) => void) | undefined)[]) {
    if (!listeners.some(Boolean)) return;
    this.#report = (progress) => listeners.forEach((listener) => listener?.(progress));
  }

  /** Begins a stage. One that counts bytes gives a function for how many are done. */
  enter(stage: Stage, done?: () => number, total?: number): void {
    const report = this.#report;
    if (!report || this.#stopped) return;
    clearInterval(this.#timer);
    const sample = done ? sampler(stage, done, total) : (): Progress => ({ stage, done: 0 });
    this.#timer = setInterval(() => report(sample()), SAMPLE_MILLISECONDS);
    report(sample());
  }

  stop(): void {
    this.#stopped = true;
    clearInterval(this.#timer);
  }
}

function sampler(stage: Stage, count: () => number, total: number | undefined): () => Progress {
  const recent: Sample[] = [];
  let lastMove: Sample | undefined;
  return () => {
    const now = { time: performance.now(), done: count() };
    if (now.done !== lastMove?.done) lastMove = now;
    recent.push(now);
    while (now.time - recent[0]!.time > RATE_WINDOW_MILLISECONDS) recent.shift();

    const progress: Progress = { stage, done: now.done, total };
    const oldest = recent[0]!;
    if (now.time - lastMove.time >= STALL_MILLISECONDS) {
      progress.stalledSeconds = (now.time - lastMove.time) / 1000;
    } else if (now.done > oldest.done) {
      progress.bytesPerSecond = ((now.done - oldest.done) / (now.time - oldest.time)) * 1000;
      if (total !== undefined) progress.secondsLeft = (total - now.done) / progress.bytesPerSecond;
    }
    return progress;
  };
}
