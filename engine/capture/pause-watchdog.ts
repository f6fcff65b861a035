import type { MemspanError } from '../../core/errors.ts';
import type { Progress } from '../../core/progress.ts';
import { remedy } from '../../core/remedy.ts';
import { pauseInterrupted, WITHOUT_PAUSE } from '../../native/process/errors.ts';
import type { Pause } from '../../native/process/types.ts';

const STALL_SECONDS = 5;
/** For a copy that reports no progress, as when an agent sends it to a client. */
const UNREPORTED_STALL_SECONDS = 60;
const TICKS_PER_SECOND = 4;

/**
 * Watches over the pause of one save. It lets the process go if the destination stops taking bytes,
 * and fails every read that the pause did not outlast.
 */
export class PauseWatchdog {
  readonly #label: string;
  #pause: Pause | undefined;
  #timer: NodeJS.Timeout | undefined;
  #failure: MemspanError | undefined;
  #done: number | undefined;
  #idleTicks = 0;
  #isReading = false;

  /** `label` names the process. */
  constructor(label: string) {
    this.#label = label;
  }

  get seconds(): number | undefined {
    return this.#pause?.seconds;
  }

  begin(pause: Pause): void {
    this.#pause = pause;
    this.#timer = setInterval(() => this.#tick(), 1000 / TICKS_PER_SECOND);
  }

  /** Runs one read of the source, and fails if the pause did not last until it ended. */
  async read(read: () => Promise<number>): Promise<number> {
    this.#isReading = true;
    try {
      const count = await read();
      if (count > 0) this.#check();
      return count;
    } catch (error) {
      // If the process was let go, that is the cause to report, and not what it unmapped since.
      this.#check();
      throw error;
    } finally {
      this.#isReading = false;
      this.#idleTicks = 0;
    }
  }

  onProgress({ done }: Progress): void {
    if (done !== this.#done) this.#idleTicks = 0;
    this.#done = done;
  }

  async end(): Promise<void> {
    clearInterval(this.#timer);
    await this.#pause?.resume();
  }

  #check(): void {
    if (this.#failure) throw this.#failure;
    this.#pause?.check();
  }

  #tick(): void {
    const limit = this.#done === undefined ? UNREPORTED_STALL_SECONDS : STALL_SECONDS;
    if (this.#isReading || ++this.#idleTicks < limit * TICKS_PER_SECOND) return;
    this.#failure = pauseInterrupted(
      this.#label,
      `the destination took no bytes for ${limit} s`,
      remedy('save to a local file first'),
      WITHOUT_PAUSE,
    );
    void this.end();
  }
}
