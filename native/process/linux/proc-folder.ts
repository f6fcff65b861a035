import { promises as fs } from 'node:fs';
import { posix } from 'node:path';
import { MemspanError } from '../../../core/errors.ts';
import { viaNode } from '../../os/error.ts';
import { Tasks } from './tasks.ts';

/** The kernel cuts a task's name to this many bytes. */
const NAME_LIMIT = 15;
const COMMAND_LIMIT = 4096;

/**
 * A process's folder in /proc, held open. Paths lead through the descriptor, so they stop working
 * when the process has gone, and never reach another one that got its pid.
 */
export class ProcFolder extends Tasks {
  #handle: fs.FileHandle | undefined;

  private constructor(pid: number, handle: fs.FileHandle) {
    super(pid, `/proc/self/fd/${handle.fd}/`);
    this.#handle = handle;
  }

  static async open(pid: number): Promise<ProcFolder> {
    return new ProcFolder(pid, await viaNode(fs.open(`/proc/${pid}`)));
  }

  /** A second handle on the same folder, which is closed separately. */
  async duplicate(): Promise<ProcFolder> {
    return new ProcFolder(this.pid, await viaNode(fs.open(this.path(''))));
  }

  override path(entry: string): string {
    if (!this.#handle) throw new MemspanError('released', `Process ${this.pid} has been closed.`);
    return super.path(entry);
  }

  /** The process's name, completed from its command line where the kernel cut it short. */
  async describe(tid: number): Promise<{ name: string; command?: string }> {
    const short = this.status()?.name ?? '';
    const start = await this.readStart(`task/${tid}/cmdline`, COMMAND_LIMIT);
    const words = start.toString().replace(/\0+$/, '').split('\0');
    const names = Buffer.byteLength(short) < NAME_LIMIT ? [] : words.slice(0, 2);
    const whole = names.map((word) => posix.basename(word)).find((name) => name.startsWith(short));
    return { name: whole ?? short, command: words.join(' ') || undefined };
  }

  /** Up to `limit` bytes of a file; none if it cannot be read. */
  async readStart(entry: string, limit: number): Promise<Buffer> {
    let file: fs.FileHandle | undefined;
    try {
      file = await fs.open(this.path(entry));
      const { buffer, bytesRead } = await file.read(Buffer.alloc(limit), 0, limit, 0);
      return buffer.subarray(0, bytesRead);
    } catch {
      return Buffer.alloc(0);
    } finally {
      await file?.close();
    }
  }

  async close(): Promise<void> {
    const handle = this.#handle;
    this.#handle = undefined;
    await handle?.close();
  }
}
