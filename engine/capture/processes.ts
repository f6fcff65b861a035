import { MemspanError } from '../../core/errors.ts';
import type { DumpEstimate, ProcessInfo } from '../../core/process.ts';
import { processOs } from '../../native/process/index.ts';
import type { LiveProcess } from '../../native/process/types.ts';
import { patchingOf } from '../inspect/patched-source.ts';
import type { Source } from '../sources/source.ts';

/** The `format` of a source whose bytes are a `LiveProcess`. */
export const PROCESS_FORMAT = 'process';

/** The running processes by pid, without kernel threads. */
export async function listProcesses(): Promise<ProcessInfo[]> {
  const processes = await (await processOs()).list();
  return processes.toSorted((a, b) => a.pid - b.pid);
}

/** What a save of the whole of an open `pid:` source would write now. */
export async function estimateDump(source: Source): Promise<DumpEstimate> {
  const { base, history } = patchingOf(source);
  if (base.parts.format !== PROCESS_FORMAT || !('dumpFormat' in base.parts.bytes)) {
    throw new MemspanError('invalid-argument', `${source.name} is not a live process.`);
  }
  const held = base.retain();
  return (held.parts.bytes as LiveProcess).estimateDump(history.pieces).finally(() => held.close());
}
