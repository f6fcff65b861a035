// The closing tally of a test run: what passed, failed and was skipped, and what the skips lacked.
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runTool, say, SetUpError } from './run.js';

/** @typedef {{ passed: number, failed: number, skipped: number }} Tally */

/**
 * Runs tests, prints their tally, and sets the exit status.
 * @param {(folder: string) => Tally[] | Promise<Tally[]>} runTests It gets a temporary folder.
 */
export async function withTally(runTests) {
  const folder = mkdtempSync(join(tmpdir(), 'memspan-reports-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  // test/support/needs.ts adds a line for each thing that is missing.
  const skipLog = (process.env.MEMSPAN_SKIP_LOG = join(folder, 'skips'));
  writeFileSync(skipLog, '');
  const tallies = await runTests(folder);
  const sum = (/** @type {keyof Tally} */ key) => tallies.reduce((all, one) => all + one[key], 0);
  console.log(`\n${sum('passed')} passed, ${sum('failed')} failed, ${sum('skipped')} skipped`);
  const missing = new Set(sum('skipped') ? readFileSync(skipLog, 'utf8').match(/.+/g) : []);
  for (const what of missing) console.log(`  for lack of ${what}`);
  process.exitCode = sum('failed') > 0 ? 1 : 0;
}

/** @param {string} folder */
export function runVitest(folder) {
  const report = join(folder, 'vitest.json');
  const args = ['run', '--reporter=default', '--reporter=json', `--outputFile.json=${report}`];
  return tallyOf('vitest', args, report, (json) => {
    const { numPassedTests: passed, numFailedTests: failed, numTotalTests } = JSON.parse(json);
    return { passed, failed, skipped: numTotalTests - passed - failed };
  });
}

/**
 * @param {string} folder
 * @param {string} config
 * @param {string[]} [more] Further arguments.
 */
export function runPlaywright(folder, config, more = []) {
  const report = (process.env.PLAYWRIGHT_JSON_OUTPUT_NAME = join(folder, 'playwright.json'));
  const args = ['test', `--config=${config}`, '--reporter=list,json', ...more];
  return tallyOf('@playwright/test', args, report, (json) => {
    const { expected, unexpected, flaky, skipped } = JSON.parse(json).stats;
    return { passed: expected, failed: unexpected + flaky, skipped };
  });
}

/**
 * Runs a test tool to its end. One that fails with no test failing counts as one failure.
 * @param {string} tool
 * @param {string[]} args
 * @param {string} report The JSON file that it writes.
 * @param {(json: string) => Tally} count
 * @returns {Tally}
 */
function tallyOf(tool, args, report, count) {
  let leastFailed = 0;
  rmSync(report, { force: true });
  try {
    runTool(tool, args, { stdio: 'inherit' });
  } catch (error) {
    if (!(error instanceof SetUpError)) throw error;
    say(error.message);
    leastFailed = 1;
  }
  if (!existsSync(report)) return { passed: 0, failed: 1, skipped: 0 };
  const tally = count(readFileSync(report, 'utf8'));
  return { ...tally, failed: Math.max(tally.failed, leastFailed) };
}
