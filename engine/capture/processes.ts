import { MemspanError } from '../../core/errors.ts';
import type { DumpEstimate, ProcessInfo } from '../../core/sources/process.ts';
import { processOs } from '../../native/process/index.ts';
import type { Source } from '../sources/source.ts';

/** The running processes by pid, without kernel threads. */
export async function listProcesses(): Promise<ProcessInfo[]> {
  const processes = await (await processOs()).list();
  return processes.toSorted((a, b) => a.pid - b.pid);
}

/** What a save of the whole of an open `pid:` source would write now. */
export async function estimateDump(source: Source): Promise<DumpEstimate> {
  const { estimateDump: estimate } = source.parts;
  if (!estimate)
    throw new MemspanError('invalid-argument', `${source.name} is not a live process.`);
  return source.use(() => estimate());
}
