import { promises as fs } from 'node:fs';
import { isAbsolute, join, relative, resolve, sep } from 'node:path';
import type { Offers } from '../core/api/agent.ts';
import { MemspanError } from '../core/errors.ts';
import { RECEIPT_SUFFIX } from '../core/save/result.ts';
import { os, partialPathOf, viaNode } from '../engine/facade.ts';

const LISTED_LIMIT = 1000;
const PARTIAL_SUFFIX = partialPathOf('');

/** On Windows, a colon names a stream of a file, and these names are devices in any folder. */
const SPECIAL_ON_WINDOWS = /:|(?:^|\\)(?:con|prn|aux|nul|com\d|lpt\d)(?:\.[^\\]*)?$/i;

/** The one folder whose files clients may read and write. Without one, every name is refused. */
export class Root {
  /** With its links followed. */
  readonly path: string | undefined;
  readonly #withheld: readonly string[];

  private constructor(path: string | undefined, withheld: readonly string[]) {
    this.path = path;
    this.#withheld = withheld;
  }

  /**
   * Makes the folder, private to its owner, if it is not there. `ownFiles` decide what the agent
   * offers and to whom, so clients may not have them even if they lie in it.
   */
  static async open(path: string | undefined, ownFiles: readonly string[]): Promise<Root> {
    if (path === undefined) return new Root(undefined, []);
    try {
      await viaNode(fs.mkdir(path, { recursive: true, mode: 0o700 }));
      const real = await Promise.all(ownFiles.map((file) => fs.realpath(file).catch(() => file)));
      return new Root(await viaNode(fs.realpath(path)), real);
    } catch (cause) {
      const error = MemspanError.from(cause);
      const reason = error.code === 'exists' ? 'it is not a folder' : error.message;
      throw error.with({ message: `Cannot use ${path} as the root: ${reason}.` });
    }
  }

  /**
   * The real path of a regular file under the root, or of one that can be made there. What lies
   * outside gets one answer whether or not it exists.
   */
  async locate(name: string): Promise<string> {
    if (this.path === undefined) {
      throw new MemspanError('permission-denied', 'The agent was started without --root.');
    }
    const special =
      process.platform === 'win32' && SPECIAL_ON_WINDOWS.test(name.replaceAll('/', sep));
    if (name.includes('\0') || isAbsolute(name) || special) throw outside();
    const named = resolve(this.path, name);
    if (!this.holds(named)) throw outside();
    let real = this.path;
    // Step by step, so that nothing is ever looked up beyond a link that leads out.
    for (const step of relative(this.path, named).split(sep)) {
      const next = join(real, step);
      real = await os.resolveLinks(next).catch(async (error: unknown) => {
        const status = await os.status(next, { followLinks: false }).catch(() => undefined);
        throw status ? outside() : notFound(name, error);
      });
      if (!this.holds(real)) throw outside();
    }
    const status = await os.status(real, { followLinks: false });
    if ((status && status.kind !== 'file') || real.toLowerCase().endsWith(PARTIAL_SUFFIX)) {
      throw new MemspanError('permission-denied', `"${name}" is not a regular, whole file.`);
    }
    // Only the resolved path has the name's true spelling on a disk that ignores letter case.
    if (status && this.#withheld.includes(await fs.realpath(real).catch(() => real))) {
      throw new MemspanError('permission-denied', `"${name}" is one of the agent's own files.`);
    }
    return real;
  }

  /** As `locate`, for a file to write. The name of its receipt may not lead out either. */
  async locateOutput(name: string): Promise<string> {
    const path = await this.locate(name);
    await this.locate(this.nameOf(path) + RECEIPT_SUFFIX);
    return path;
  }

  holds(path: string): boolean {
    if (this.path === undefined || !isAbsolute(path)) return false;
    const way = relative(this.path, path);
    return !isAbsolute(way) && way.split(sep)[0] !== '..';
  }

  /** What clients call a path that the root holds. */
  nameOf(path: string): string {
    return relative(this.path!, path).split(sep).join('/');
  }

  /** The newest regular files of the root itself, without partial files. */
  async list(): Promise<Offers['files']> {
    if (this.path === undefined) return undefined;
    const files = [];
    for (const name of await viaNode(fs.readdir(this.path))) {
      if (name.endsWith(PARTIAL_SUFFIX)) continue;
      const path = join(this.path, name);
      if (this.#withheld.includes(path)) continue;
      const status = await fs.lstat(path).catch(() => undefined);
      if (status?.isFile()) files.push({ name, size: BigInt(status.size), time: status.mtimeMs });
    }
    files.sort((a, b) => b.time - a.time);
    return files.slice(0, LISTED_LIMIT).map(({ name, size }) => ({ name, size }));
  }
}

function outside(): MemspanError {
  return new MemspanError('permission-denied', "That name leads out of the agent's root.");
}

function notFound(name: string, cause: unknown): MemspanError {
  const error = MemspanError.from(cause);
  const reason = error.code === 'not-found' ? 'its folder does not exist' : error.message;
  return error.with({ message: `Cannot use "${name}": ${reason}.` });
}
