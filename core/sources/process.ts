import type { ProcessDumpFormat } from '../formats/table.ts';

export interface ProcessInfo {
  readonly pid: number;
  /** The program's name, without its folder. */
  readonly name: string;
  readonly residentBytes: number;
  /** Its command line or, failing that, the path of its program. */
  readonly command?: string;
  readonly user?: string;
}

/** What a save of a whole process would write if it began now. */
export interface DumpEstimate {
  readonly format: ProcessDumpFormat;
  /** About the size of the file. */
  readonly bytes: number;
  /** Memory that was never touched, and takes no room in the file. */
  readonly untouchedBytes: number;
}

/** Whether every word of `query` is the pid, or part of the name, command or user, in any case. */
export function matchesProcess(info: ProcessInfo, query: string): boolean {
  const text = [info.name, info.command, info.user].join('\n').toLowerCase();
  const words = query.toLowerCase().split(/\s+/);
  return words.every((word) => String(info.pid).startsWith(word) || text.includes(word));
}
