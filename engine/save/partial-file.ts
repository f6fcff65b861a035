import { createHash } from 'node:crypto';
import { basename, dirname, join } from 'node:path';
import { delay } from '../../core/async.ts';
import { hasCode, MemspanError } from '../../core/errors.ts';
import { os } from '../../native/os/index.ts';
import type { OsFile } from '../../native/os/types.ts';
import { canTrustIdentity, isNameOf } from './same-file.ts';

const SUFFIX = '.memspan-partial';
const NAME_LIMIT = 255;
const CLAIM_ATTEMPTS = 10;
const CLAIM_PAUSE_MILLISECONDS = 20;

/** One fixed, visible name for each destination, so that partial files cannot pile up. */
export function partialPathOf(destination: string): string {
  const name = basename(destination);
  if (Buffer.byteLength(name + SUFFIX) <= NAME_LIMIT) return destination + SUFFIX;
  const tag = createHash('sha256').update(name).digest('hex').slice(0, 16);
  return join(dirname(destination), `${Array.from(name).slice(0, 50).join('')}-${tag}${SUFFIX}`);
}

/** An open partial file, locked so that no other save uses it. The lock goes with the process. */
export class PartialFile {
  readonly path: string;
  readonly file: OsFile;
  /** Left by an earlier save. */
  readonly found: boolean;

  private constructor(path: string, file: OsFile, found: boolean) {
    this.path = path;
    this.file = file;
    this.found = found;
  }

  /** The partial file that is there, or else a new one. Fails if a running save has it. */
  static async claim(path: string): Promise<PartialFile> {
    // Tries again for a moment, because listing the unfinished saves locks each for an instant.
    for (let attempt = 0; attempt < CLAIM_ATTEMPTS; attempt++) {
      const claimed = await PartialFile.#create(path).catch((error: unknown) => {
        if (!hasCode(error, 'exists')) throw error;
        return PartialFile.find(path);
      });
      if (claimed) return claimed;
      await delay(CLAIM_PAUSE_MILLISECONDS);
    }
    throw new MemspanError('busy', 'Another save to it is running. Wait for that, or cancel it.');
  }

  /** Undefined if there is none, or if a running save has it. */
  static async find(path: string): Promise<PartialFile | undefined> {
    const status = await os.status(path, { followLinks: false });
    if (!status) return undefined;
    // In a shared folder, someone else could have put a link or a file of theirs here.
    if (status.kind !== 'file' || !status.ownedByUser || status.links > 1) {
      throw new MemspanError('exists', `${path} is in the way, and is not your partial file.`);
    }
    try {
      const file = await os.open(path, { access: 'read-write', followLinks: false });
      return await new PartialFile(path, file, true).#lock(status.identity);
    } catch (error) {
      if (hasCode(error, 'not-found')) return undefined;
      throw error;
    }
  }

  static async #create(path: string): Promise<PartialFile | undefined> {
    const file = await os
      .open(path, { access: 'read-write', create: 'new' })
      .catch(async (error: unknown) => {
        // A share can make the file and still report a failure.
        if (!hasCode(error, 'exists')) await PartialFile.#removeIfEmpty(path).catch(() => {});
        throw error;
      });
    return new PartialFile(path, file, false).#lock();
  }

  static async #removeIfEmpty(path: string): Promise<void> {
    const partial = await PartialFile.find(path);
    try {
      if ((await partial?.file.status())?.size === 0n) await partial!.remove();
    } finally {
      await partial?.file.close();
    }
  }

  /** Whether the name still leads to the open file. */
  hasItsName(): Promise<boolean> {
    return isNameOf(this.file, this.path);
  }

  /** Deletes it, unless another file has taken its name. It stays open. */
  async remove(): Promise<void> {
    if (await this.hasItsName()) await os.remove(this.path);
  }

  /** Gives it a name that no later save touches, and resolves to that. */
  async setAside(): Promise<string> {
    const path = `${this.path.slice(0, -SUFFIX.length)}.kept-${Date.now().toString(36)}`;
    await os.rename(this.path, path, { replace: false });
    return path;
  }

  /** As `remove`, but resolves to whether it is gone, which it may be although the call failed. */
  discard(): Promise<boolean> {
    return this.remove().then(
      () => true,
      async () => !(await this.hasItsName().catch(() => true)),
    );
  }

  async #lock(expectedIdentity?: string): Promise<PartialFile | undefined> {
    let held = false;
    try {
      const expected =
        !expectedIdentity ||
        (await this.file.status()).identity === expectedIdentity ||
        !(await canTrustIdentity(this.path));
      held = expected && (await this.file.tryLock()) && (await this.hasItsName());
      return held ? this : undefined;
    } catch (error) {
      if (!this.found) await os.remove(this.path).catch(() => {});
      throw error;
    } finally {
      if (!held) await this.file.close();
    }
  }
}
