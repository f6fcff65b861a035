import { spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { build } from './build.js';
import { ensureDebianPackages } from './debian-packages.js';
import { main, ROOT, say, SetUpError } from './run.js';
import { withTally } from './tally.js';
import { compileForWindows, startWine, WINDOWS_KOFFI, windowsKoffi, windowsNode } from './wine.js';

const TESTS = join(ROOT, 'test', 'windows');
const ON_WINDOWS = process.platform === 'win32';
const FILES_AT_ONCE = 2;
const FILE_MILLISECONDS = 300_000;

/**
 * Lays out in `stage` what Windows Node needs: the built package, koffi, and the C programs.
 * @param {string} stage
 */
function stagePackage(stage) {
  const copy = (/** @type {string} */ from, /** @type {string} */ to) =>
    fs.cpSync(from, join(stage, to), { recursive: true });
  for (const part of ['package.json', 'dist', 'node_modules/koffi']) copy(join(ROOT, part), part);
  if (ON_WINDOWS) copy(join(ROOT, 'node_modules/@koromix'), 'node_modules/@koromix');
  else copy(windowsKoffi(), `node_modules/${WINDOWS_KOFFI}`);

  fs.mkdirSync(join(stage, 'programs'));
  for (const file of fs.readdirSync(join(TESTS, 'programs'))) {
    const output = file.replace(/(\.dll)?\.c$/, (_all, dll) => dll ?? '.exe');
    compileForWindows(join(TESTS, 'programs', file), join(stage, 'programs', output));
  }
}

/**
 * Vitest needs native binaries that Wine 8 cannot load, so each file is bundled for `node:test`.
 * @param {string} stage
 * @param {string[]} names
 */
async function bundleTests(stage, names) {
  const vite = await import('vite');
  const outDir = join(stage, 'test', 'windows');
  await vite.build({
    configFile: false,
    root: ROOT,
    logLevel: 'warn',
    resolve: { alias: { vitest: join(TESTS, 'support', 'vitest.ts') } },
    // The sources find the package from one folder below its root.
    define: { __dirname: '(import.meta.dirname + "/..")' },
    ssr: { noExternal: true },
    build: {
      ssr: true,
      target: 'node20.18',
      outDir,
      emptyOutDir: false,
      rolldownOptions: {
        input: Object.fromEntries(names.map((name) => [name, join(TESTS, `${name}.test.ts`)])),
        external: ['koffi'],
        output: { entryFileNames: '[name].test.js', chunkFileNames: 'chunk-[name]-[hash].js' },
      },
    },
  });
  return names.map((name) => join(outDir, `${name}.test.js`));
}

/**
 * Runs one file, prints its report, and resolves to its tally. A crash or an empty run fails.
 * @param {string} file
 * @param {string[]} node
 * @param {NodeJS.ProcessEnv} env
 */
async function runFile(file, [command = '', ...args], env) {
  // Under Wine, Node cannot write to a pipe of the host.
  const report = fs.openSync(`${file}.log`, 'a');
  const child = spawn(
    command,
    [...args, '--test-reporter=spec', '--test-force-exit', basename(file)],
    {
      cwd: join(file, '..'),
      env,
      stdio: ['ignore', report, report],
      timeout: FILE_MILLISECONDS,
    },
  );
  fs.closeSync(report);
  const [status] = await once(child, 'exit');
  const text = fs.readFileSync(`${file}.log`, 'utf8');
  process.stdout.write(`\n${basename(file, '.js')}\n${text}`);
  const [passed = 0, failed = 0, skipped = 0] = ['pass', 'fail', 'skipped'].map((word) =>
    Number(new RegExp(`^ℹ ${word} (\\d+)`, 'm').exec(text)?.[1] ?? 0),
  );
  return { passed, failed: Math.max(failed, status === 0 && passed > 0 ? 0 : 1), skipped };
}

/** The test files whose names hold one of the arguments, or all. */
function chosenTests() {
  const filters = process.argv.slice(2);
  const all = fs.readdirSync(TESTS).flatMap((file) => /^(.*)\.test\.ts$/.exec(file)?.[1] ?? []);
  const names = all.filter((name) => !filters.length || filters.some((f) => name.includes(f)));
  if (names.length === 0) throw new SetUpError(`The Windows tests are: ${all.join(', ')}.`);
  return names;
}

async function runWindowsTests() {
  const names = chosenTests();
  ensureDebianPackages('windows');
  build(['cli', 'library']);
  const node = ON_WINDOWS ? [process.execPath] : ['wine', windowsNode()];
  const stage = fs.mkdtempSync(join(tmpdir(), 'memspan-windows-'));
  /** @type {ReturnType<typeof startWine> | undefined} */
  let wine;
  process.on('exit', () => {
    wine?.stop();
    fs.rmSync(stage, { recursive: true, force: true });
  });
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(130));

  stagePackage(stage);
  const waiting = await bundleTests(stage, names);
  if (!ON_WINDOWS) {
    say('setting up Wine…');
    wine = startWine();
  }
  /** @type {string[]} */
  const failed = [];
  /** @type {import('./tally.js').Tally[]} */
  const tallies = [];
  async function runWaiting() {
    for (let file; (file = waiting.shift());) {
      const tally = await runFile(file, node, wine?.env ?? process.env);
      tallies.push(tally);
      if (tally.failed > 0) failed.push(basename(file, '.js'));
    }
  }
  await Promise.all(Array.from({ length: FILES_AT_ONCE }, runWaiting));
  const where = ON_WINDOWS ? 'on Windows' : 'under Wine';
  say(failed.length ? `failed ${where}: ${failed.join(', ')}` : `no test failed ${where}`);
  return tallies;
}

await main(import.meta.url, () => withTally(runWindowsTests));
