import { promises as fs } from 'node:fs';
import { Semaphore } from '../../../core/async.ts';
import { hasCode } from '../../../core/errors.ts';
import type { ProcessInfo } from '../../../core/sources/process.ts';
import { viaNode } from '../../os/error.ts';
import { ProcFolder } from './proc-folder.ts';

const AT_ONCE = 8;

export async function listLinuxProcesses(): Promise<ProcessInfo[]> {
  const [entries, users] = await Promise.all([viaNode(fs.readdir('/proc')), userNames()]);
  const turns = new Semaphore(AT_ONCE);
  const pids = entries.filter((entry) => /^\d+$/.test(entry)).map(Number);
  const found = await Promise.all(pids.map((pid) => turns.run(() => describe(pid, users))));
  return found.filter((info) => info !== undefined);
}

async function describe(pid: number, users: Map<number, string>): Promise<ProcessInfo | undefined> {
  const folder = await ProcFolder.open(pid).catch((error: unknown) => {
    // Otherwise it has just ended, or is hidden from us.
    if (hasCode(error, 'no-resources')) throw error;
  });
  try {
    const thread = folder?.liveThread();
    if (!folder || !thread) return undefined;
    const { residentBytes = 0, uid } = thread.status;
    const { name, command } = await folder.describe(thread.tid);
    return { pid, name, residentBytes, command, user: users.get(uid) ?? String(uid) };
  } finally {
    await folder?.close();
  }
}

/** Local users only: asking a directory service could make a connection, and wait for it. */
async function userNames(): Promise<Map<number, string>> {
  const text = await fs.readFile('/etc/passwd', 'utf8').catch(() => '');
  const users = Array.from(text.matchAll(/^([^:\n]+):[^:\n]*:(\d+):/gm)).toReversed();
  return new Map(users.map(([, name, uid]) => [Number(uid), name!]));
}
