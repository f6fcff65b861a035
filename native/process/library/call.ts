import { spawn, type ChildProcess } from 'node:child_process';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { throwIfCancelled, unlessCancelled } from '../../../core/async.ts';
import { MemspanError, type ErrorInfo } from '../../../core/errors.ts';
import { printable } from '../../../core/text.ts';
import { formatSize } from '../../../core/units.ts';
import { workerFile } from '../../package-files.ts';
import { Span } from '../../span.ts';

/** The child's one argument, as JSON. */
export interface LibraryCall {
  readonly path: string;
  readonly symbol: string;
  /** For a function that gives no size. */
  readonly size?: number;
}

/** The library may print on standard output and error, so the child answers on two more pipes. */
export const BYTES_DESCRIPTOR = 3;
export const REPORTS_DESCRIPTOR = 4;

/** A line of JSON. Each tells what the child is about to do, or why it has given up. */
export type LibraryReport =
  { step: 'calling' } | { step: 'copying'; size: number } | { step: 'failed'; error: ErrorInfo };

/** How much of the end of what the library prints is kept. */
const PRINTED_LIMIT = 1000;
/** How long to wait for the library's clean-up, or for a process that it started to close our pipes. */
const GRACE_MILLISECONDS = 2000;

/**
 * Calls `void *symbol(size_t *size)` in a child process, and resolves to a copy of the buffer and
 * a sentence on what the library printed, if anything.
 */
export async function callLibrary(
  call: LibraryCall,
  signal: AbortSignal | undefined,
): Promise<{ span: Span; printed: string[] }> {
  throwIfCancelled(signal);
  const child = new LibraryChild(call);
  try {
    const span = await unlessCancelled(child.result(), signal);
    return { span, printed: child.printed };
  } catch (cause) {
    child.abort();
    const error = MemspanError.from(cause);
    throw error.with({ message: [error.message, ...child.printed].join(' ') });
  }
}

class LibraryChild {
  readonly #call: LibraryCall;
  readonly #process: ChildProcess;
  #report: LibraryReport | undefined;
  #failure: unknown;
  #span: Span | undefined;
  #received = 0;
  #printed = '';
  #grace: NodeJS.Timeout | undefined;

  constructor(call: LibraryCall) {
    this.#call = call;
    // If the library calls `exit` while one of V8's own threads is at work, that thread crashes.
    const args = ['--single-threaded', workerFile('call-library'), JSON.stringify(call)];
    this.#process = spawn(process.execPath, args, {
      env: { ...process.env, ELECTRON_RUN_AS_NODE: '1', NODE_OPTIONS: undefined },
      stdio: ['ignore', 'pipe', 'pipe', 'pipe', 'pipe'],
      windowsHide: true,
    });
  }

  get printed(): string[] {
    const text = this.#printed.trim().replace(/\s*\n\s*/g, ' | ');
    return text ? [`The library printed: ${printable(text)}`] : [];
  }

  async result(): Promise<Span> {
    const child = this.#process;
    const closed = new Promise((resolve) => child.on('close', resolve));
    child.on('error', (error) => this.#fail(`No process can be started for it: ${error.message}.`));
    child.on('exit', () => this.#killAfterGrace());
    if (child.pid !== undefined) this.#listen();
    await closed;
    clearTimeout(this.#grace);
    if (this.#failure) throw this.#failure;
    if (this.#span && this.#received === this.#span.size) return this.#span;
    throw new MemspanError('library-failed', this.#describeExit());
  }

  abort(): void {
    this.#kill();
    this.#span?.release();
  }

  #listen(): void {
    const { stdout, stderr, stdio } = this.#process;
    for (const stream of [stdout!, stderr!]) {
      stream.setEncoding('utf8').on('data', (text: string) => {
        this.#printed = (this.#printed + text).slice(-PRINTED_LIMIT);
      });
    }
    // Node drains the pipes of a child that has exited, so bytes may come before their report.
    const early: Buffer[] = [];
    const bytes = stdio[BYTES_DESCRIPTOR] as Readable;
    bytes.on('data', (piece: Buffer) => (this.#span ? this.#receive(piece) : early.push(piece)));
    bytes.pause();
    createInterface(stdio[REPORTS_DESCRIPTOR] as Readable).on('line', (line) =>
      this.#failOnError(() => {
        const report = (this.#report = JSON.parse(line) as LibraryReport);
        if (report.step === 'failed') {
          this.#failure ??= new MemspanError(report.error.code, report.error.message, report.error);
          this.#killAfterGrace();
        } else if (report.step === 'copying') {
          this.#span = this.#allocate(report.size);
          this.#receive(Buffer.concat(early));
          bytes.resume();
        }
      }),
    );
  }

  #allocate(size: number): Span {
    try {
      return Span.allocate(size);
    } catch {
      const problem = `There is no room for the ${formatSize(size)} from ${this.#call.symbol}.`;
      throw new MemspanError('library-failed', `${problem} Check the size.`);
    }
  }

  #receive(piece: Buffer): void {
    this.#failOnError(() => {
      this.#span!.write(this.#received, piece);
      this.#received += piece.length;
      if (this.#received === this.#span!.size) this.#killAfterGrace();
    });
  }

  /** A malformed report, or too many bytes, means that the library has written to our pipes. */
  #failOnError(work: () => void): void {
    try {
      work();
    } catch (error) {
      const ours = error instanceof MemspanError && error.code === 'library-failed';
      this.#fail(ours ? error.message : 'The library wrote to descriptors that are not its own.');
    }
  }

  #fail(message: string): void {
    this.#failure ??= new MemspanError('library-failed', message);
    this.#kill();
  }

  #killAfterGrace(): void {
    this.#grace ??= setTimeout(() => this.#kill(), GRACE_MILLISECONDS).unref();
  }

  #kill(): void {
    this.#process.kill('SIGKILL');
    for (const stream of this.#process.stdio ?? []) stream?.destroy();
  }

  #describeExit(): string {
    const { signalCode, exitCode } = this.#process;
    const { symbol, path } = this.#call;
    // Windows reports a crash as an exit status such as 0xc0000005.
    const crash = signalCode ?? (exitCode! > 0xffff ? `0x${exitCode!.toString(16)}` : undefined);
    const how = crash ? `crashed (${crash})` : `ended its process with status ${exitCode}`;
    if (!this.#report) return `${path} ${how} while it was being loaded.`;
    if (this.#report.step === 'calling') return `${symbol} ${how}.`;
    return `${path} ${how} while the buffer was being copied.`;
  }
}
