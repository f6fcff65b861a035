import type { Command } from 'commander';
import { printable } from '../../core/text.ts';
import { formatQuantity, formatRoundedSize } from '../../core/units.ts';
import { discardUnfinishedSave, listUnfinishedSaves, resumeSave } from '../../engine/facade.ts';
import { printJson, printLines, table, tell } from '../output.ts';
import { runJob } from '../progress-bar.ts';
import { reportSave } from '../save-report.ts';

interface PartialsFlags {
  resume?: string;
  discard?: string;
  discardAll?: boolean;
  json?: boolean;
}

export function addPartialsCommand(program: Command): void {
  program
    .command('partials')
    .description('list, resume or delete the partial files of killed or failed saves')
    .option(
      '--resume <destination>',
      'go on with one, from the source and flags that it began with',
    )
    .option('--discard <destination>', 'delete the partial file of one')
    .option('--discard-all', 'delete them all')
    .option('--json', 'print one JSON document')
    .action(async ({ resume, discard, discardAll, json }: PartialsFlags) => {
      if (resume !== undefined) {
        return reportSave(await runJob((control) => resumeSave(resume, control)), json);
      }
      if (discard !== undefined) await discardUnfinishedSave(discard);
      for (const { destination } of discardAll ? await listUnfinishedSaves() : []) {
        await discardUnfinishedSave(destination);
      }
      const partials = await listUnfinishedSaves();
      if (json) return printJson({ partials });
      const rows = partials.map((save) => [
        printable(save.startedAt).replace(/T(\d\d:\d\d).*/, ' $1 UTC'),
        formatRoundedSize(save.partialBytes),
        printable(save.destination),
        `from ${printable(save.source ?? 'a source that cannot be opened again')}`,
      ]);
      await printLines(table(rows, [1]));
      return tell(`${formatQuantity(partials.length, 'unfinished save')}.`);
    });
}
