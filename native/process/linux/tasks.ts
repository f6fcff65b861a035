import { existsSync, readdirSync, readFileSync } from 'node:fs';

/** What memspan uses of `/proc/PID/status`. */
export interface TaskStatus {
  readonly name: string;
  /** It has ended, and waits to be reaped. */
  readonly ended: boolean;
  /** The process that this thread belongs to. */
  readonly pid: number;
  readonly parent: number;
  readonly group: number;
  readonly session: number;
  /** The thread that traces it, or 0. */
  readonly tracer: number;
  readonly uid: number;
  readonly gid: number;
  readonly threads: number;
  /** Undefined without an address space: for a kernel thread, and one that is ending. */
  readonly residentBytes: number | undefined;
}

function parseStatus(text: string): TaskStatus {
  const fields = new Map<string, string>();
  for (const line of text.split('\n')) {
    const colon = line.indexOf(':');
    fields.set(line.slice(0, colon), line.slice(colon + 2));
  }
  const number = (field: string): number => Number.parseInt(fields.get(field) ?? '0', 10);
  const name = fields.get('Name') ?? '';
  return {
    name: name.replace(/\\([n\\])/g, (_escape, letter) => (letter === 'n' ? '\n' : '\\')),
    ended: /^[ZX]/.test(fields.get('State') ?? ''),
    pid: number('Tgid'),
    parent: number('PPid'),
    group: number('NSpgid'),
    session: number('NSsid'),
    tracer: number('TracerPid'),
    uid: number('Uid'),
    gid: number('Gid'),
    threads: number('Threads'),
    residentBytes: fields.has('VmRSS') ? number('VmRSS') * 1024 : undefined,
  };
}

/** A process's threads, from its folder in /proc. All reads are synchronous, and none waits on the process. */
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

  /** Thread ids, oldest first; none once the process has gone. */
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
