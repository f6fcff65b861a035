// Builds only what is stale. Each part has a stamp file with a fingerprint of its sources' sizes and
// times. This runs before `npm ci` has, so it imports no package.
import { createHash } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { main, ROOT, run, runTool, say, SetUpError } from './run.js';

const DIST = join(ROOT, 'dist');
const CONFIGURATION = ['package.json', 'package-lock.json', 'vite.config.ts', 'tsconfig.base.json'];
const ENGINE = ['core', 'native', 'engine'];

/** The sources of each part. All but `types` are modes of vite.config.ts. */
export const PARTS = {
  cli: [...ENGINE, 'cli', 'agent', 'launcher'],
  library: [...ENGINE, 'launcher', 'playwright'],
  electron: [...ENGINE, 'electron'],
  renderer: ['core', 'renderer'],
  types: [...ENGINE, 'launcher', 'playwright', 'tsconfig.types.json'],
};

/** @typedef {keyof typeof PARTS} Part */

const ALL_PARTS = /** @type {Part[]} */ (Object.keys(PARTS));

/** All that it takes to run memspan. */
export const BUNDLES = ALL_PARTS.filter((part) => part !== 'types');

/**
 * Brings dist/ up to date, installing npm packages first if need be.
 * @param {Part[]} [parts]
 * @returns {Part[]} The parts that were stale.
 */
export function build(parts = ALL_PARTS) {
  ensureNpmPackages();
  return parts.filter((part) =>
    whenStale(join(DIST, '.stamps', part), fingerprint([...CONFIGURATION, ...PARTS[part]]), () => {
      say(`building ${part}…`);
      if (part === 'types') buildTypes();
      else buildBundle(part);
    }),
  );
}

/** @returns {typeof import('../launcher/electron.ts')} */
export function builtLauncher() {
  return createRequire(import.meta.url)(join(DIST, 'launcher.cjs'));
}

function buildTypes() {
  rmSync(join(DIST, 'types'), { recursive: true, force: true });
  runTool('typescript', ['-p', 'tsconfig.types.json']);
  // The bundles are CommonJS, which TypeScript lets both `require` and `import` load.
  writeFileSync(join(DIST, 'types', 'package.json'), '{ "type": "commonjs" }\n');
}

/** @param {string} mode */
function buildBundle(mode) {
  for (const file of existsSync(DIST) ? readdirSync(DIST) : []) {
    if (file.startsWith(`chunk-${mode}-`)) rmSync(join(DIST, file));
  }
  const env = { ...process.env, NODE_ENV: 'production' };
  runTool('vite', ['build', '--mode', mode, '--logLevel', 'warn'], { env });
}

/** @param {string[]} inputs */
function fingerprint(inputs) {
  return digest(inputs.flatMap((input) => describeFiles(join(ROOT, input))).join('\n'));
}

/**
 * @param {string} path
 * @returns {string[]}
 */
function describeFiles(path) {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats || path.endsWith('.tsbuildinfo')) return [];
  if (!stats.isDirectory()) return [`${path} ${stats.size} ${stats.mtimeMs}`];
  return readdirSync(path).flatMap((name) => describeFiles(join(path, name)));
}

/** Installs the locked packages, unless they are all there. */
function ensureNpmPackages() {
  const lock = readFileSync(join(ROOT, 'package-lock.json'), 'utf8');
  whenStale(join(ROOT, 'node_modules', '.memspan-stamp'), digest(lock), () => {
    if (isInstalled(JSON.parse(lock).packages)) return;
    say('installing npm packages…');
    // Without --ignore-scripts, `prepare` would start a second build, which would wait for our lock.
    const args = [
      'ci',
      '--ignore-scripts',
      '--include=dev',
      '--loglevel=error',
      '--no-audit',
      '--no-fund',
    ];
    run('npm', args, { shell: process.platform === 'win32' });
  });
}

/** @param {Record<string, { version?: string, optional?: boolean }>} locked */
function isInstalled(locked) {
  // npm writes this record last, so an install that was cut short has none.
  const record = join(ROOT, 'node_modules', '.package-lock.json');
  if (!existsSync(record)) return false;
  const installed = JSON.parse(readFileSync(record, 'utf8')).packages;
  return Object.entries(locked).every(([path, { version, optional }]) =>
    installed[path] ? installed[path].version === version : path === '' || optional,
  );
}

/** @param {string | Buffer} data */
function digest(data) {
  return createHash('sha256').update(data).digest('hex');
}

/**
 * Does `work` unless the stamp file says that it was done for this fingerprint.
 * @param {string} stamp
 * @param {string} fingerprint
 * @param {() => void} work
 * @returns {boolean} Whether the work was done now.
 */
function whenStale(stamp, fingerprint, work) {
  const isFresh = () => existsSync(stamp) && readFileSync(stamp, 'utf8') === fingerprint;
  if (isFresh()) return false;
  const unlock = lockCheckout();
  try {
    if (isFresh()) return false;
    rmSync(stamp, { force: true });
    work();
    mkdirSync(dirname(stamp), { recursive: true });
    writeFileSync(stamp, fingerprint);
    return true;
  } finally {
    unlock();
  }
}

/** Both ends of `npm start … | npm start …` set up at once: one must wait for the other. */
function lockCheckout() {
  const lock = join(tmpdir(), `memspan-set-up-${digest(ROOT).slice(0, 16)}.lock`);
  for (;;) {
    try {
      writeFileSync(lock, String(process.pid), { flag: 'wx' });
      return () => rmSync(lock, { force: true });
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') throw error;
    }
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100);
    try {
      process.kill(Number(readFileSync(lock, 'utf8')), 0);
    } catch (error) {
      if (codeOf(error) === 'ESRCH') rmSync(lock, { force: true });
    }
  }
}

/** @param {unknown} error */
function codeOf(error) {
  return /** @type {NodeJS.ErrnoException} */ (error).code;
}

await main(import.meta.url, () => {
  const asked = process.argv.slice(2);
  const parts = ALL_PARTS.filter((part) => asked.length === 0 || asked.includes(part));
  if (parts.length < asked.length) throw new SetUpError(`The parts are: ${ALL_PARTS.join(', ')}.`);
  build(parts);
});
