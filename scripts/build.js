import { existsSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { ensureNpmPackages } from './npm-packages.js';
import { main, ROOT, runTool, say, SetUpError } from './run.js';
import { digest, whenStale } from './stamp.js';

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

/** @returns {typeof import('../launcher/index.ts')} */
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

await main(import.meta.url, () => {
  const asked = process.argv.slice(2);
  const parts = ALL_PARTS.filter((part) => asked.length === 0 || asked.includes(part));
  if (parts.length < asked.length) throw new SetUpError(`The parts are: ${ALL_PARTS.join(', ')}.`);
  build(parts);
});
