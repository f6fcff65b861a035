import type { Command } from 'commander';
import { EXPORT_FORMATS } from '../../core/formats/names.ts';
import { HASH_ALGORITHMS } from '../../core/hashes.ts';
import type { SaveOptions } from '../../engine/save/options.ts';
import { save } from '../../engine/save/save.ts';
import { interruptSignal } from '../interrupt.ts';
import {
  addressOption,
  addRangeOptions,
  choiceOption,
  countOption,
  fillOption,
  SOURCE_ARGUMENT,
} from '../options.ts';
import { withProgressBar } from '../progress-bar.ts';
import { reportSave } from '../save-report.ts';

interface SaveFlags extends SaveOptions {
  output: string;
  json?: boolean;
}

const EXAMPLES = `
Examples:
  memspan save capture.bin --at 0x1000 --size 4K -o frame.raw
  camera-tool | memspan save - -o frames.raw --json
  memspan save pattern:counter:1M -o test.bin --max-write 4093`;

export function addSaveCommand(program: Command): void {
  const command = program
    .command('save')
    .description('save a source or a range: atomic, flushed, hashed and read back')
    .argument('<source>', SOURCE_ARGUMENT)
    .requiredOption('-o, --output <path>', 'the file to write; - is standard output');
  addRangeOptions(command)
    .option('-f, --force', 'replace an existing file')
    .option(
      '--format <name>',
      `${EXPORT_FORMATS.join(', ')} (default: raw, or a dump for a whole process)`,
      choiceOption(EXPORT_FORMATS),
    )
    .option('--fill <byte>', 'write this byte where the source cannot be read', fillOption)
    .option('--pause', 'hold all threads of a live process for the copy')
    .option('--resume', 'go on from the partial file of a killed or failed save')
    .option('--json', 'print one JSON document')
    .optionsGroup('Proof:')
    .option('--no-verify', 'do not read the file back')
    .option(
      '--hash <name>',
      `${HASH_ALGORITHMS.join(', ')} or none (default: sha256)`,
      choiceOption([...HASH_ALGORITHMS, 'none']),
    )
    .option('--receipt <file>', 'write a receipt that "memspan verify --receipt" checks later')
    .optionsGroup('Changing a file in place (not atomic):')
    .option('--append', 'add to the end of the file; a failed append is undone')
    .option('--seek <n>', 'overwrite the file from offset n, and keep the rest', addressOption)
    .optionsGroup('Tuning:')
    .option('--chunk <n>', 'bytes in one write (default: 4M)', countOption)
    .option('--depth <n>', 'writes that may be pending at once (default: 4)', countOption)
    .option('--direct', 'write past the page cache')
    .option('--write-through', 'wait for the device at every write')
    .option('--no-preallocate', 'do not check for room and extend the file first')
    .option('--rate <n>', 'write at most n bytes a second', countOption)
    .optionsGroup('Testing:')
    .option('--max-write <n>', 'hand the system at most n bytes a call', countOption)
    .option(
      '--inject <plan>',
      'inject seeded faults into the writes, as in short,eintr,full=1M,seed=7',
    )
    .addHelpText('after', EXAMPLES)
    .action(async (spec: string, { output, json, ...options }: SaveFlags) => {
      const signal = interruptSignal();
      // Only of a process does the user not know the size.
      const announceSize = /^pid:/i.test(spec) && !json;
      const result = await withProgressBar(
        (onProgress) => save(spec, output, { ...options, signal, onProgress }),
        { announceSize, pauses: options.pause },
      );
      await reportSave(result, json);
    });
}
