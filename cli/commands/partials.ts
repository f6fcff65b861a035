import type { Command } from 'commander';
import { printable } from '../../core/text.ts';
import { formatQuantity, formatRoundedSize } from '../../core/units.ts';
import { discardUnfinishedSave, listUnfinishedSaves, resumeSave } from '../../engine/facade.ts';
import { interruptSignal } from '../interrupt.ts';
import { printJson, printLines, table, tell } from '../output.ts';
import { withProgressBar } from '../progress-bar.ts';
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
    .action(async (flags: PartialsFlags) => {
      if (flags.resume !== undefined) return resume(flags.resume, flags.json);
      if (flags.discard !== undefined) await discardUnfinishedSave(flags.discard);
      for (const { destination } of flags.discardAll ? await listUnfinishedSaves() : []) {
        await discardUnfinishedSave(destination);
      }
      const partials = await listUnfinishedSaves();
      if (flags.json) return printJson({ partials });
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

async function resume(destination: string, json: boolean | undefined): Promise<void> {
  const signal = interruptSignal();
  const result = await withProgressBar((onProgress) =>
    resumeSave(destination, { signal, onProgress }),
  );
  await reportSave(result, json);
}
