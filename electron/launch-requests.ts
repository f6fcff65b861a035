import { existsSync } from 'node:fs';
import { isAbsolute, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { App } from 'electron';
import { z } from 'zod';
import { parseSpec } from '../core/sources/kinds.ts';

const forwardedSchema = z.object({ sources: z.array(z.string()) });

/** The sources that this launch and later ones name, kept until the page takes them. */
export class LaunchRequests {
  onRequest = (): void => {};
  readonly #app: App;
  #waiting = sourcesIn(process.argv, process.cwd(), !process.defaultApp);

  constructor(app: App) {
    this.#app = app;
    app.on('second-instance', (_event, _argv, _folder, data) =>
      this.#add(forwardedSchema.safeParse(data).data?.sources ?? []),
    );
    app.on('open-file', (event, path) => {
      event.preventDefault();
      this.#add([path]);
    });
  }

  /** True if a window that was already running has taken this launch's sources. */
  forwardToRunningApp(): boolean {
    if (this.#waiting.some(needsOwnWindow)) return false;
    return !this.#app.requestSingleInstanceLock({ sources: this.#waiting });
  }

  take(): string[] {
    return this.#waiting.splice(0);
  }

  #add(sources: string[]): void {
    this.#waiting.push(...sources);
    this.onRequest();
  }
}

/**
 * The sources on Electron's command line, in a form that means the same from any folder. An
 * unpackaged app has its own folder as the first argument that is no flag.
 */
export function sourcesIn(argv: string[], folder: string, packaged: boolean): string[] {
  const end = argv.indexOf('--');
  const named =
    end >= 0
      ? argv.slice(end + 1)
      : argv.filter((arg) => arg === '-' || !arg.startsWith('-')).slice(packaged ? 1 : 2);
  return named.filter(Boolean).map((source) => withAbsolutePath(source, folder));
}

function withAbsolutePath(source: string, folder: string): string {
  // Not `resolve`: after a symbolic link, `..` means another folder.
  const absolute = (path: string): string => (isAbsolute(path) ? path : folder + sep + path);
  // File managers pass URLs.
  if (/^file:\/\/\//i.test(source)) return fileURLToPath(source);
  const { path, prefix, rest } = parseSpec(source);
  if (path === 'none') return source;
  // A library's bare name that is no file in `folder` is left to the system's loader.
  const isPath =
    path === 'file' || /[\\/]/.test(rest) || existsSync(absolute(rest.replace(/#[^#]*$/, '')));
  return isPath ? prefix + absolute(rest) : source;
}

/** Descriptors and the agent's token belong to this process: a running window cannot use them. */
export function needsOwnWindow(source: string): boolean {
  return parseSpec(source).tiedToProcess || /^\/(dev\/(stdin$|fd\/)|proc\/self\/)/i.test(source);
}
