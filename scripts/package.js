import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { build, builtLauncher } from './build.js';
import { packageForLinux } from './package-linux.js';
import { main, ROOT, say, SetUpError, userFolder } from './run.js';

/** @param {string} path */
const readJson = (path) => JSON.parse(readFileSync(join(ROOT, path), 'utf8'));

/**
 * The folder and the version of the Electron to pack.
 * @param {boolean} mayFallBack
 */
async function findRuntime(mayFallBack) {
  process.env.MEMSPAN_ELECTRON_FALLBACK = mayFallBack ? '1' : '0';
  const executable = await builtLauncher()
    .findElectron()
    .catch((/** @type {Error} */ error) => {
      const ask = '"npm run package -- --fallback-electron"';
      throw new SetUpError(error.message.replace('MEMSPAN_ELECTRON_FALLBACK=1', ask));
    });
  const env = { ...process.env, ELECTRON_RUN_AS_NODE: '1' };
  const printed = execFileSync(executable, ['-p', 'process.versions.electron'], { env });
  const folder =
    process.platform === 'darwin' ? resolve(executable, '../../../..') : dirname(executable);
  return { folder, version: printed.toString().trim() };
}

/**
 * The app alone: its bundles, and a manifest with no dependency to install.
 * @param {string} folder
 */
function stageApp(folder) {
  const { name, version, description, license, main: entry } = readJson('package.json');
  const unwanted = ['.stamps', 'types'];
  cpSync(join(ROOT, 'dist'), join(folder, 'dist'), {
    recursive: true,
    filter: (path) => !unwanted.includes(basename(path)),
  });
  for (const file of ['LICENSE', 'packaging/icon.png'])
    cpSync(join(ROOT, file), join(folder, file));
  const manifest = {
    name,
    version,
    description,
    license,
    main: entry,
    author: 'The memspan authors',
  };
  writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest, null, 2));
  return manifest;
}

/**
 * @param {string} app
 * @param {string} output
 * @param {{ folder: string, version: string }} runtime
 * @returns {import('electron-builder').Configuration}
 */
function configuration(app, output, runtime) {
  const native = ['koffi', `@koromix/koffi-${process.platform}-${process.arch}`];
  const fileAssociations = readJson('packaging/file-types.json').map(
    (/** @type {object} */ type) => ({ ...type, role: 'Viewer', rank: 'Alternate' }),
  );
  return {
    appId: 'app.memspan.desktop',
    directories: { app, output },
    electronDist: runtime.folder,
    electronVersion: runtime.version,
    icon: join(ROOT, 'packaging', 'icon.png'),
    publish: null,
    // koffi's binary, the workers and the helper processes must be real files.
    asar: false,
    // Returning false stops electron-builder from installing node_modules itself.
    beforeBuild: async () => false,
    extraResources: native.map((name) => ({
      from: join(ROOT, 'node_modules', name),
      to: `app/node_modules/${name}`,
      filter: ['**/*.{js,cjs,json,node}', 'LICENSE*'],
    })),
    afterExtract({ appOutDir }) {
      for (const standIn of ['app', 'default_app.asar']) {
        rmSync(join(appOutDir, 'resources', standIn), { recursive: true, force: true });
      }
    },
    // Its own .deb and archive targets download their tools, so package-linux.js makes those.
    linux: { target: 'dir', executableName: 'memspan' },
    win: { target: ['nsis', 'zip'], fileAssociations },
    nsis: { oneClick: false, perMachine: true },
    mac: {
      target: ['dmg', 'zip'],
      category: 'public.app-category.developer-tools',
      fileAssociations,
    },
  };
}

function readOptions() {
  try {
    return parseArgs({
      options: { 'fallback-electron': { type: 'boolean' }, out: { type: 'string' } },
    }).values;
  } catch {
    throw new SetUpError('Usage: npm run package -- [--fallback-electron] [--out FOLDER]');
  }
}

await main(import.meta.url, async () => {
  const options = readOptions();
  const output = options.out ? resolve(userFolder(), options.out) : join(ROOT, 'release');
  const mayFallBack = options['fallback-electron'] || process.env.MEMSPAN_ELECTRON_FALLBACK === '1';
  build();
  const runtime = await findRuntime(mayFallBack);
  mkdirSync(output, { recursive: true });
  const work = mkdtempSync(join(output, '.work-'));
  try {
    const manifest = stageApp(join(work, 'app'));
    const builder = await import('electron-builder');
    const config = configuration(join(work, 'app'), output, runtime);
    const made = await builder.build({ projectDir: join(work, 'app'), config, publish: 'never' });
    if (process.platform === 'linux') {
      const fileTypes = readJson('packaging/file-types.json');
      made.push(
        ...packageForLinux({ output, work, manifest, fileTypes, electron: runtime.version }),
      );
    }
    say(`packed Electron ${runtime.version} into:\n${made.map((path) => `  ${path}`).join('\n')}`);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
});
