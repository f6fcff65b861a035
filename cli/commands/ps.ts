import type { Command } from 'commander';
import { matchesProcess, type ProcessInfo } from '../../core/sources/process.ts';
import { printable } from '../../core/text.ts';
import { formatRoundedSize } from '../../core/units.ts';
import { listProcesses } from '../../engine/facade.ts';
import { ignoreClosedPipe, isTerminal, printJson, printLines, table, tell } from '../output.ts';

const NOT_FOUND = 1;

export function addPsCommand(program: Command): void {
  program
    .command('ps')
    .description('list the running processes, which pid:N or pid:NAME opens')
    .argument('[words...]', 'list only those with all of these in their pid, name, user or command')
    .option('--json', 'print one JSON document')
    .action(async (words: string[], flags: { json?: boolean }) => {
      const processes = (await listProcesses()).filter(
        (info) => !isOurs(info, words) && matchesProcess(info, words.join(' ')),
      );
      if (processes.length === 0) process.exitCode = NOT_FOUND;
      if (flags.json) return printJson({ processes }).catch(ignoreClosedPipe);
      if (processes.length === 0) return tell('No process matches.');
      return printLines(linesOf(processes)).catch(ignoreClosedPipe);
    });
}

/** Our parent (npm or sudo) has the filter's words in its own command line, and would always match. */
function isOurs({ pid, command }: ProcessInfo, words: string[]): boolean {
  if (pid === process.pid) return true;
  return words.length > 0 && (command?.endsWith(` ${process.argv.slice(2).join(' ')}`) ?? false);
}

function linesOf(processes: readonly ProcessInfo[]): string[] {
  const rows = processes.map(({ pid, residentBytes, user = '', name }) => [
    String(pid),
    formatRoundedSize(residentBytes),
    printable(user),
    printable(name),
  ]);
  const commands = ['COMMAND', ...processes.map(({ command = '' }) => printable(command))];
  const columns = table([['PID', 'RESIDENT', 'USER', 'NAME'], ...rows], [0, 1]);
  // Commands stay out of the table, which would pad every row to the longest of them.
  const indent = columns.reduce((widest, line) => Math.max(widest, line.length), 0) + 2;
  const width = isTerminal('stdout') ? process.stdout.columns || Infinity : Infinity;
  return columns.map((line, row) => {
    const whole = (line.padEnd(indent) + commands[row]).trimEnd();
    return whole.length > width ? `${whole.slice(0, width - 1)}…` : whole;
  });
}
