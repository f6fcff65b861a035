import { Option, type Command } from 'commander';
import { EXPORT_FORMATS } from '../../core/formats/table.ts';
import { HASH_ALGORITHMS } from '../../core/hashes.ts';
import { SAVE_SETTINGS, type SaveSettings, type SettingValue } from '../../core/save/settings.ts';
import { parseSpec } from '../../core/sources/kinds.ts';
import { save, type SaveOptions } from '../../engine/facade.ts';
import {
  addRangeOptions,
  addressOption,
  choiceOption,
  countOption,
  fillOption,
  SOURCE_ARGUMENT,
} from '../options.ts';
import { runJob } from '../progress-bar.ts';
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

interface Flag {
  help: string;
  group?: string;
  short?: string;
}

const PROOF = 'Proof:';
const IN_PLACE = 'Changing a file in place (not atomic):';
const TUNING = 'Tuning:';
const TESTING = 'Testing:';

const FLAGS: Record<keyof SaveSettings, Flag> = {
  force: { short: '-f', help: 'replace an existing file' },
  format: { help: `${EXPORT_FORMATS.join(', ')} (default: raw, or a dump for a whole process)` },
  fill: { help: 'write this byte where the source cannot be read' },
  pause: { help: 'hold all threads of a live process for the copy' },
  resume: { help: 'go on from the partial file of a killed or failed save' },
  verify: { group: PROOF, help: 'do not read the file back' },
  hash: { group: PROOF, help: `${HASH_ALGORITHMS.join(', ')} or none (default: sha256)` },
  append: { group: IN_PLACE, help: 'add to the end of the file; a failed append is undone' },
  seek: { group: IN_PLACE, help: 'overwrite the file from offset n, and keep the rest' },
  chunk: { group: TUNING, help: 'bytes in one write (default: 4M)' },
  depth: { group: TUNING, help: 'writes that may be pending at once (default: 4)' },
  direct: { group: TUNING, help: 'write past the page cache' },
  writeThrough: { group: TUNING, help: 'wait for the device at every write' },
  preallocate: { group: TUNING, help: 'do not check for room and extend the file first' },
  rate: { group: TUNING, help: 'write at most n bytes a second' },
  maxWrite: { group: TESTING, help: 'hand the system at most n bytes a call' },
  inject: {
    group: TESTING,
    help: 'inject seeded faults into the writes, as in short,eintr,full=1M,seed=7',
  },
};

const VALUES = {
  count: [' <n>', countOption],
  offset: [' <n>', addressOption],
  byte: [' <byte>', fillOption],
  text: [' <plan>', String],
  switch: ['', undefined],
} as const;

function optionFor(name: keyof SaveSettings, { help, group, short }: Flag): Option {
  const row: SettingValue = SAVE_SETTINGS[name];
  const [value, parse] =
    row.type === 'choice' ? [' <name>', choiceOption(row.choices)] : VALUES[row.type];
  const long = `--${'default' in row ? 'no-' : ''}${name.replace(/[A-Z]/g, '-$&').toLowerCase()}`;
  const option = new Option(`${short ? `${short}, ` : ''}${long}${value}`, help);
  if (parse) option.argParser<unknown>(parse);
  return group ? option.helpGroup(group) : option;
}

export function addSaveCommand(program: Command): void {
  const command = program
    .command('save')
    .description('save a source or a range: atomic, flushed, hashed and read back')
    .argument('<source>', SOURCE_ARGUMENT)
    .requiredOption('-o, --output <path>', 'the file to write; - is standard output');
  addRangeOptions(command);
  for (const [name, flag] of Object.entries(FLAGS)) {
    command.addOption(optionFor(name as keyof SaveSettings, flag));
  }
  command
    .option('--json', 'print one JSON document')
    .optionsGroup(PROOF)
    .option('--receipt <file>', 'write a receipt that "memspan verify --receipt" checks later')
    .addHelpText('after', EXAMPLES)
    .action(async (spec: string, { output, json, ...options }: SaveFlags) => {
      // The size of a process's dump is the one that the user cannot know beforehand.
      const announceSize = parseSpec(spec).kind === 'process' && !json;
      const display = { announceSize, pauses: options.pause };
      const result = await runJob((job) => save(spec, output, { ...options, ...job }), display);
      await reportSave(result, json);
    });
}
