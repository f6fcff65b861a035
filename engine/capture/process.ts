// The `pid:` source. native/process does the reading. A save always takes the regions afresh, and
// process-content.ts makes it a dump or a range and owns its pause, which pause-watchdog.ts ends if
// the destination stalls.
import { basename } from 'node:path';
import { MemspanError } from '../../core/errors.ts';
import { advised, remedy } from '../../core/remedy.ts';
import type { ProcessInfo } from '../../core/sources/process.ts';
import { processOs } from '../../native/process/index.ts';
import type { LiveProcess } from '../../native/process/types.ts';
import { Source } from '../sources/source.ts';
import { processContent } from './process-content.ts';
import { listProcesses } from './processes.ts';

const LIST = remedy('{listProcesses} lists them', { listProcesses: null });
const LARGEST_PID = 2 ** 31 - 1;
const MATCHES_SHOWN = 12;
const COMMAND_SHOWN = 60;

/** Opens `pid:N` or `pid:NAME`. */
export async function openProcess(rest: string): Promise<Source> {
  return processSource(await (await processOs()).open(await findPid(rest.trim())));
}

function processSource(live: LiveProcess): Source {
  const reopen = async (): Promise<Source> => processSource(await live.reopen());
  return new Source({
    name: `pid ${live.pid} ${live.name}`,
    spec: `pid:${live.pid}`,
    format: 'process',
    details: live.details,
    live: true,
    bytes: live,
    reopen,
    estimateDump: (patches) => live.estimateDump(patches),
    content: (_source, options) => processContent(live, reopen, options),
  });
}

async function findPid(text: string): Promise<number> {
  if (/^\d+$/.test(text) && Number(text) > 0 && Number(text) <= LARGEST_PID) return Number(text);
  if (/^-?\d*$/.test(text)) {
    throw new MemspanError(
      'invalid-argument',
      advised(`"pid:${text}" is not a process. Write pid:N or pid:NAME.`, LIST),
    );
  }
  const matches = processesNamed(await listProcesses(), text);
  if (matches.length === 1) return matches[0]!.pid;
  if (matches.length === 0) {
    throw new MemspanError('not-found', advised(`No running process is named "${text}".`, LIST));
  }
  const choices = matches
    .slice(0, MATCHES_SHOWN)
    .map(({ pid, name, command = name }) => `pid:${pid} (${command.slice(0, COMMAND_SHOWN)})`);
  if (matches.length > MATCHES_SHOWN) choices.push('…');
  throw new MemspanError(
    'invalid-argument',
    `${matches.length} processes are named "${text}". Choose one: ${choices.join(', ')}.`,
  );
}

/** Matches the exact name, else the name in any case or with `.exe`, else the command. Skips memspan. */
function processesNamed(processes: ProcessInfo[], wanted: string): ProcessInfo[] {
  const plain = (name: string): string => name.toLowerCase().replace(/\.exe$/, '');
  const others = processes.filter(({ pid }) => pid !== process.pid);
  const rules: ((info: ProcessInfo) => boolean)[] = [
    ({ name }) => name === wanted,
    ({ name }) => plain(name) === plain(wanted),
    ({ command = '' }) => basename(command.split(' ')[0]!) === wanted,
  ];
  return rules.map((rule) => others.filter(rule)).find((found) => found.length > 0) ?? [];
}
