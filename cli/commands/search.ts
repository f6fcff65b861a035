import type { Command } from 'commander';
import { MemspanError } from '../../core/errors.ts';
import type { RangeRequest } from '../../core/memory/source.ts';
import { formatAddress } from '../../core/numbers.ts';
import {
  BYTE_ORDER_NOTE,
  checkQuery,
  likelyNumber,
  valueWarning,
} from '../../core/search/check.ts';
import { unpackMatches } from '../../core/search/matches.ts';
import {
  RESULT_LIMIT,
  SEARCH_KINDS,
  unsearchedNote,
  type SearchKind,
  type SearchQuery,
} from '../../core/search/query.ts';
import { formatCount, formatQuantity } from '../../core/units.ts';
import { openInput, search } from '../../engine/facade.ts';
import { interruptSignal } from '../interrupt.ts';
import { JsonList } from '../json-list.ts';
import { addRangeOptions, countWithin, SOURCE_ARGUMENT } from '../options.ts';
import { ignoreClosedPipe, isTerminal, printLines, tell } from '../output.ts';
import { runJob } from '../progress-bar.ts';
import { numberWarnings, tellWarnings, warn } from '../warnings.ts';

const NOT_FOUND = 1;

interface SearchFlags extends RangeRequest, Partial<Record<SearchKind, string | true>> {
  ignoreCase?: boolean;
  align?: number;
  limit?: number;
  patience?: number;
  json?: boolean;
}

const EXAMPLES = `
Each match is a line with its address and its size in bytes.

Examples:
  memspan search core.1234 --hex 'DE ?? BE EF'
  memspan search pid:camera --utf16 'serial number' -i
  memspan search heap.bin --value u32be:1920 --align 4 --json
  memspan search heap.bin --regex 'FRM[0-9]{4}\\x00'

To save the region around a match:
  memspan save core.1234 --region ADDRESS -o region.bin`;

export function addSearchCommand(program: Command): void {
  addRangeOptions(program.command('search'))
    .description('find bytes, text, an expression or a number')
    .argument('<source>', SOURCE_ARGUMENT)
    .option('-i, --ignore-case', 'take letters in either case')
    .option('--align <n>', 'only matches at a multiple of n', countWithin(1))
    .option(
      '--limit <n>',
      `stop after n matches (default: ${formatCount(RESULT_LIMIT)})`,
      countWithin(1),
    )
    .option(
      '--patience <seconds>',
      'give up on an expression that is stuck for this long (default: 10)',
      countWithin(1, 86_400),
    )
    .option('--json', 'print one JSON document')
    .optionsGroup('What to find (one of):')
    .option('--hex <bytes>', 'bytes, with ?? for any byte and ? for any digit')
    .option('--text <text>', 'text in UTF-8')
    .option('--utf16 [text]', 'text in little-endian UTF-16')
    .option('--utf16be [text]', 'text in big-endian UTF-16')
    .option('--regex <expression>', 'a JavaScript regular expression over bytes')
    .option('--value <type:n>', 'a number, as in u32:7, i16be:-2 or f32:1.5; f32:nan is any NaN')
    .addHelpText('after', EXAMPLES)
    .action((spec: string, flags: SearchFlags) => run(spec, flags).catch(ignoreClosedPipe));
}

function queryOf(flags: SearchFlags): SearchQuery {
  const given = SEARCH_KINDS.filter((kind) => flags[kind] !== undefined);
  // `--text WORD --utf16` is `--utf16 WORD`.
  const encoding = given.find((kind) => flags[kind] === true);
  const [kind, ...others] = given.filter((candidate) => candidate !== encoding);
  if (!kind || others.length > 0 || (encoding && kind !== 'text')) {
    throw new MemspanError(
      'usage',
      'Say what to find with one of --hex, --text, --utf16, --utf16be, --regex and --value.',
    );
  }
  const { ignoreCase, align } = flags;
  return { kind: encoding ?? kind, text: String(flags[kind]), ignoreCase, align };
}

async function run(spec: string, flags: SearchFlags): Promise<void> {
  const query = queryOf(flags);

  const number = likelyNumber(query);
  const hint =
    number && `${BYTE_ORDER_NOTE} For the number, use --value ${number.type}:${number.value}`;
  try {
    checkQuery(query);
  } catch (cause) {
    const error = MemspanError.from(cause);
    throw hint ? error.with({ message: `${error.message} ${hint}` }) : error;
  }
  const warnings = [number?.marked ? hint : valueWarning(query)].filter(
    (text) => text !== undefined,
  );
  await warn(warnings);
  const { limit = RESULT_LIMIT, json } = flags;
  const signal = interruptSignal();
  const input = await openInput(spec, { ...flags, signal });
  await tellWarnings(input);
  const list = new JsonList('matches');

  function onMatches(packed: Uint8Array): Promise<void> {
    const lines = unpackMatches(packed).map(({ address, size }) =>
      json
        ? `{ "address": "${formatAddress(address)}", "size": ${size} }`
        : `${formatAddress(address)} ${size}`,
    );
    return json ? list.add(lines) : printLines(lines);
  }

  const options = { ...flags, limit, timeLimit: flags.patience, signal, onMatches };
  // On a terminal, a progress bar would be drawn through the matches.
  const { count, truncated, unreadable } = await (isTerminal('stdout')
    ? search(input, query, options)
    : runJob((control) => search(input, query, { ...options, ...control })));
  await input.close();
  if (count === 0) process.exitCode = NOT_FOUND;
  if (count === 0 && !json) await tell(`No matches.${unsearchedNote(unreadable)}`);
  if (count === 0 && hint && !number.marked) {
    warnings.push(hint);
    await warn([hint]);
  }
  if (json) {
    warnings.unshift(...numberWarnings);
    await list.end({
      truncated,
      unreadableBytes: unreadable > 0n ? unreadable : undefined,
      warnings: warnings.length > 0 ? warnings : undefined,
    });
  } else if (truncated) {
    await tell(
      `Stopped after ${formatQuantity(count, 'match', 'matches')}; there are more. Raise --limit.`,
    );
  }
}
