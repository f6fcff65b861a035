import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { parseStatus, type TaskStatus } from './status.ts';

/** What a process's folder in /proc tells of its threads, without waiting for the process. */
export class Tasks {
  readonly pid: number;
  readonly #root: string;

  /** `root` ends with a slash. */
  constructor(pid: number, root: string) {
    this.pid = pid;
    this.#root = root;
  }

  path(entry: string): string {
    return this.#root + entry;
  }

  /** In the order of their birth; none once the process has gone. */
  threads(): number[] {
    const path = this.path('task');
    try {
      return readdirSync(path).map(Number);
    } catch {
      return [];
    }
  }

  hasThread(tid: number): boolean {
    return existsSync(this.path(`task/${tid}`));
  }

  /** Undefined once the thread has gone. */
  status(tid = this.pid): TaskStatus | undefined {
    const text = this.text(`task/${tid}/status`);
    return text === undefined ? undefined : parseStatus(text);
  }

  text(entry: string): string | undefined {
    const path = this.path(entry);
    try {
      return readFileSync(path, 'utf8');
    } catch {
      return undefined;
    }
  }

  /** A thread that has the process's memory: the first one may have ended before the others. */
  liveThread(): { tid: number; status: TaskStatus } | undefined {
    const leader = this.status();
    if (leader?.residentBytes !== undefined) return { tid: this.pid, status: leader };
    for (const tid of this.threads()) {
      const status = this.status(tid);
      if (status?.residentBytes !== undefined) return { tid, status };
    }
    return undefined;
  }
}
