import type { Command } from 'commander';
import { MemspanError } from '../../core/errors.ts';
import { SOURCE_FORMATS } from '../../core/formats/table.ts';
import type { JobControl } from '../../core/progress.ts';
import type { Report } from '../../core/verify/report/report.ts';
import { compareSources, verifyReceipt, type VerifyOptions } from '../../engine/facade.ts';
import {
  addDecodeOption,
  addRangeOptions,
  addressOption,
  choiceOption,
  countOption,
  SOURCE_ARGUMENT,
} from '../options.ts';
import { ignoreClosedPipe, painter, printJson, printLines } from '../output.ts';
import { runJob } from '../progress-bar.ts';
import { tellWarnings } from '../warnings.ts';

interface VerifyFlags extends VerifyOptions {
  receipt?: string;
  json?: boolean;
}

interface Outcome {
  result: { identical: boolean };
  report: Report;
}

const EXAMPLES = `
A file is taken as its own bytes, as by cmp. --at, --size, --region and --as are for EXPECTED.

Examples:
  memspan verify golden.raw output.raw --report diff.html
  my-program | memspan verify pattern:counter:1M -
  memspan verify pid:4121 frame.raw --at 0x7f3a1c000000 --size 4M
  memspan verify --receipt frame.raw.receipt.json`;

export function addVerifyCommand(program: Command): void {
  const command = program
    .command('verify')
    .description('compare two sources and name the bug that made them differ, or check a receipt')
    .usage('[options] <expected> <actual>\n       memspan verify --receipt <receipt> [file]')
    .argument('[expected]', SOURCE_ARGUMENT)
    .argument('[actual]', 'the source to check against it');
  addDecodeOption(addRangeOptions(command))
    .option('--actual-at <address>', 'where the range of ACTUAL starts', addressOption)
    .option('--actual-size <n>', 'how many bytes it has', addressOption)
    .option('--actual-as <format>', 'read ACTUAL as this format', choiceOption(SOURCE_FORMATS))
    .option('--max-ranges <n>', 'differences to list one by one (default: 1000)', countOption)
    .option('--receipt <receipt>', 'check a saved file against its receipt')
    .option(
      '--report <file>',
      'write a report: .html, or .xml for JUnit; may be repeated',
      (path, earlier: string[] = []) => [...earlier, path],
    )
    .option('--json', 'print one JSON document')
    .addHelpText('after', EXAMPLES)
    .action(async (_expected, _actual, { json, receipt, ...options }: VerifyFlags) => {
      const { result, report } = await runJob((control) =>
        receipt === undefined
          ? compare(command.args, { ...options, ...control })
          : checkReceipt(receipt, command.args, options, control),
      );
      process.exitCode = result.identical ? 0 : 1;
      const { reportLines } = await import('../../core/verify/report/text.ts');
      const printed = json ? printJson(result) : printLines(reportLines(report, painter('stdout')));
      await printed.catch(ignoreClosedPipe);
    });
}

async function compare([expected, actual]: string[], options: VerifyOptions): Promise<Outcome> {
  if (expected === undefined || actual === undefined)
    throw usage('Give two sources, or --receipt.');
  return compareSources(expected, actual, { ...options, onOpened: tellWarnings });
}

async function checkReceipt(
  receipt: string,
  [file, extra]: string[],
  { report, ...others }: VerifyOptions,
  control: JobControl,
): Promise<Outcome> {
  if (extra !== undefined || Object.keys(others).length > 0) {
    throw usage('--receipt takes at most one file, and only --report and --json.');
  }
  const { receiptReport } = await import('../../core/verify/report/report.ts');
  const result = await verifyReceipt(receipt, { file, report, ...control });
  return { result, report: receiptReport(receipt, result) };
}

function usage(problem: string): MemspanError {
  return new MemspanError('usage', `${problem} See "memspan verify --help".`);
}
