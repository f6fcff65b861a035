import type { Command } from 'commander';
import { hasCode, MemspanError, toErrorInfo, type ErrorInfo } from '../../core/errors.ts';
import {
  HASH_ALGORITHMS,
  HASH_LABELS,
  type HashAlgorithm,
  type HashValue,
} from '../../core/hashes.ts';
import { withoutToken } from '../../core/sources/kinds.ts';
import { printable } from '../../core/text.ts';
import { parsePastedHash } from '../../core/verify/pasted-hash.ts';
import { hashSource, type ReadOptions } from '../../engine/facade.ts';
import {
  addDecodeOption,
  addRangeOptions,
  asOption,
  choiceOption,
  SOURCE_ARGUMENT,
} from '../options.ts';
import { ignoreClosedPipe, isTerminal, printJson, printLines, tellProblem } from '../output.ts';
import { runJob } from '../progress-bar.ts';
import { asFlags } from '../remedies.ts';
import { tellWarnings } from '../warnings.ts';

interface HashFlags extends ReadOptions {
  algorithm?: HashAlgorithm[];
  expect?: HashValue;
  json?: boolean;
}

interface Entry extends HashValue {
  source: string;
  size: number;
  matches?: boolean;
}

const EXAMPLES = `
A file is taken as its own bytes, as by sha256sum.

Examples:
  memspan hash *.raw > SHA256SUMS
  memspan hash capture.bin --at 4K --size 1M -a crc32,md5
  memspan hash firmware.bin --expect cbf43926`;

export function addHashCommand(program: Command): void {
  const command = program
    .command('hash')
    .description('print hashes as sha256sum does, or check one')
    .argument('<source...>', SOURCE_ARGUMENT)
    .option(
      '-a, --algorithm <names>',
      `${HASH_ALGORITHMS.join(', ')}, several with commas, or all (default: sha256)`,
      algorithmsOption,
    );
  addDecodeOption(addRangeOptions(command))
    .option('--expect <hash>', 'exit with 1 unless the hash is this one', asOption(parsePastedHash))
    .option('--json', 'print one JSON document')
    .addHelpText('after', EXAMPLES)
    .action((specs: string[], flags: HashFlags) => hashAll(specs, flags).catch(ignoreClosedPipe));
}

function algorithmsOption(text: string, earlier: HashAlgorithm[] = []): HashAlgorithm[] {
  if (text.toLowerCase() === 'all') return HASH_ALGORITHMS;
  return [...new Set([...earlier, ...text.split(',').map(choiceOption(HASH_ALGORITHMS))])];
}

/** As sha256sum does, it goes on after a source that fails. */
async function hashAll(
  specs: string[],
  { algorithm, expect, json, ...options }: HashFlags,
): Promise<void> {
  const algorithms = algorithm ?? [expect?.algorithm ?? 'sha256'];
  if (expect && algorithms.some((each) => each !== expect.algorithm)) {
    const label = HASH_LABELS[expect.algorithm];
    throw new MemspanError(
      'usage',
      `The expected hash has the length of ${label}. Leave out --algorithm.`,
    );
  }

  const entries: Entry[] = [];
  let firstError: ErrorInfo | undefined;
  for (const source of specs) {
    try {
      const { size, hashes } = await runJob((control) =>
        hashSource(source, algorithms, { ...options, ...control, onOpened: tellWarnings }),
      );
      const found = hashes.map((hash) => ({
        source: withoutToken(source),
        size,
        ...hash,
        matches: expect && hash.digest === expect.digest,
      }));
      entries.push(...found);
      if (found.some(({ matches }) => matches === false)) process.exitCode ??= 1;
      if (!json) await printLines(found.map((entry) => line(entry, algorithms.length > 1)));
    } catch (error) {
      if (specs.length === 1 || hasCode(error, 'cancelled', 'broken-pipe')) throw error;
      const info = toErrorInfo(error, asFlags);
      firstError ??= info;
      process.exitCode = 2;
      await tellProblem('red', info.message);
    }
  }
  if (json) await printJson({ hashes: entries, error: firstError });
}

/** The forms of coreutils, where a leading backslash says that the name has escapes. */
function line({ source, algorithm, digest, matches }: Entry, tagged: boolean): string {
  const escaped = source.replaceAll('\\', '\\\\').replaceAll('\n', '\\n').replaceAll('\r', '\\r');
  const name = isTerminal('stdout') ? printable(escaped) : escaped;
  const flag = escaped === source ? '' : '\\';
  if (matches === true) return `${flag}${name}: OK`;
  if (matches === false)
    return `${flag}${name}: FAILED, its ${HASH_LABELS[algorithm]} is ${digest}`;
  return (
    flag + (tagged ? `${algorithm.toUpperCase()} (${name}) = ${digest}` : `${digest}  ${name}`)
  );
}
