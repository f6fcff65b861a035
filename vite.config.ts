import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import react from '@vitejs/plugin-react';
import { defineConfig, mergeConfig, type Plugin, type UserConfig } from 'vite';

/** Each `NAME.worker.ts` becomes `dist/NAME.worker.cjs`, which `workerFile(NAME)` finds. */
function workerEntries(): Record<string, string> {
  const files = ['native', 'engine'].flatMap((folder) =>
    readdirSync(folder, { recursive: true, encoding: 'utf8' })
      .filter((file) => file.endsWith('.worker.ts'))
      .map((file) => join(folder, file)),
  );
  return Object.fromEntries(files.map((file) => [basename(file, '.ts'), file]));
}

/** CommonJS starts faster than ES modules, and serves both `require` and `import`. */
function nodeBundle(mode: string, input: Record<string, string>): UserConfig {
  return {
    ssr: { noExternal: true },
    build: {
      ssr: true,
      target: 'node20.18',
      emptyOutDir: false,
      rolldownOptions: {
        input,
        // What a bundle does not use of `engine/facade.ts` must not be loaded either.
        treeshake: { moduleSideEffects: [{ test: /engine.facade\.ts$/, sideEffects: false }] },
        external: ['koffi', 'electron', '@playwright/test'],
        output: {
          format: 'cjs',
          entryFileNames: '[name].cjs',
          chunkFileNames: `chunk-${mode}-[name]-[hash].cjs`,
        },
      },
    },
  };
}

/**
 * commander loads `child_process`, and with it Node's networking, for a feature that we do not use.
 * This defers the load to its first use, and fails the build if it finds nothing to defer.
 */
function lazyChildProcess(): Plugin {
  const eager = "require('node:child_process')";
  let isPatched = false;
  return {
    name: 'lazy-child-process',
    transform: {
      filter: { id: /commander.lib.command\.js$/ },
      handler(code) {
        isPatched = code.includes(eager);
        return code.replaceAll(eager, `new Proxy({}, { get: (_, name) => ${eager}[name] })`);
      },
    },
    buildEnd(error) {
      if (error || isPatched) return;
      this.error(`commander's lib/command.js has no ${eager}. Update or remove this plugin.`);
    },
  };
}

/** Every file and every kilobyte that a command loads adds to its start-up. */
const QUICK_START: UserConfig = {
  plugins: [lazyChildProcess()],
  build: {
    rolldownOptions: {
      output: {
        comments: { legal: true, jsdoc: false, annotation: false },
        codeSplitting: {
          groups: [
            { name: 'start', tags: ['$initial'], priority: 2 },
            {
              name: 'sources',
              test: /engine.open.open\.ts$|cli.(options|warnings|progress-bar)\.ts$/,
              priority: 1,
            },
            { name: 'save', test: /(engine.save|cli.commands).save\.ts$/ },
          ],
        },
      },
    },
  },
};

const bundles: Record<string, () => UserConfig> = {
  cli: () => mergeConfig(nodeBundle('cli', { cli: 'cli/main.ts' }), QUICK_START),
  library: () =>
    nodeBundle('library', {
      library: 'engine/index.ts',
      playwright: 'playwright/index.ts',
      launcher: 'launcher/electron.ts',
      ...workerEntries(),
    }),
  electron: () =>
    nodeBundle('electron', { electron: 'electron/main.ts', preload: 'electron/preload.ts' }),
  renderer: () => ({
    root: 'renderer',
    base: './',
    plugins: [react()],
    build: {
      outDir: '../dist/renderer',
      emptyOutDir: true,
      target: ['chrome130', 'firefox128', 'safari18'],
      // The page's policy admits no font that is inlined.
      assetsInlineLimit: 0,
      chunkSizeWarningLimit: 2000,
      reportCompressedSize: false,
    },
  }),
};

export default defineConfig(({ mode }) => {
  const bundle = bundles[mode];
  if (!bundle) throw new Error(`Pass --mode with one of: ${Object.keys(bundles).join(', ')}.`);
  return bundle();
});
