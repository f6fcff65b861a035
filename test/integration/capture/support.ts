import { chmodSync, cpSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { formatAddress } from '../../../core/numbers.ts';
import { openSource, type Source } from '../../../engine/index.ts';
import { CLI, memspan, run, start } from '../../support/cli.ts';
import { tempFolder } from '../../support/folder.ts';

export const PAGE = 4096;
export const IS_ROOT = process.getuid?.() === 0;

const AS_NOBODY = ['--reuid=65534', '--regid=65534', '--clear-groups'];

export const here = (name: string) => fileURLToPath(new URL(name, import.meta.url));

/** Compiles once for a test file, and returns the path that the result will have. */
export function compiled(name: string, args: string[]) {
  const folder = mkdtempSync(join(tmpdir(), 'memspan-built-'));
  chmodSync(folder, 0o755);
  beforeAll(() => {
    if (process.platform !== 'linux') return;
    const { status, stderr } = run('cc', ['-g', '-Wall', '-o', join(folder, name), ...args]);
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  });
  afterAll(() => rmSync(folder, { recursive: true }));
  return join(folder, name);
}

export const compiledTarget = () => compiled('target', [here('target.c'), '-pthread']);

/** Starts target.c. `ask` resolves to its answer; `tell` fails if that is -1. */
export async function startTarget(
  program: string,
  { unprivileged = false, launcher = [] as string[] } = {},
) {
  const asUser = unprivileged && IS_ROOT ? ['setpriv', ...AS_NOBODY] : [];
  const [first = program, ...rest] = [...launcher, ...asUser, program];
  const { child, ended } = start(first, rest);
  const answers = createInterface(child.stdout)[Symbol.asyncIterator]();
  const hasStarted = !(await answers.next()).done;
  const pid = child.pid!;

  async function ask(command: string, a: bigint | number = 0, b = 0, path = '') {
    child.stdin.write(`${command} ${a} ${b} ${path}\n`);
    return BigInt((await answers.next()).value);
  }
  async function tell(...args: Parameters<typeof ask>) {
    const answer = await ask(...args);
    expect(answer, args[0]).not.toBe(-1n);
    return answer;
  }
  const status = (field: string, tid: number | string = pid) =>
    new RegExp(`^${field}:\\s+(\\S+)`, 'm').exec(
      readFileSync(`/proc/${pid}/task/${tid}/status`, 'utf8'),
    )![1]!;
  const threads = () => readdirSync(`/proc/${pid}/task`).map(Number);

  return {
    child,
    ended,
    hasStarted,
    pid,
    spec: `pid:${pid}`,
    ask,
    tell,
    status,
    threads,
    /** Whether any of its threads has a tracer. */
    isTraced: () => threads().some((tid) => status('TracerPid', tid) !== '0'),
    /** The next line that it prints unasked, as it does on starting. */
    nextLine: async () => (await answers.next()).value,
    /** The distinct states of its threads, as in `S` or `St`. */
    states: () => [...new Set(threads().map((tid) => status('State', tid)))].sort().join(''),
    residentKiB: () => Number(status('VmRSS')),
    /** New private memory, all of it written. */
    async filled(size: number) {
      const address = await tell('private', 0, size);
      await tell('fill', address, size);
      return address;
    },
    /** What the process itself finds in its memory. This touches it. */
    async ownView(address: bigint, size: number) {
      const path = openFolder().path('view');
      await tell('write', address, size, path);
      return readFileSync(path);
    },
    async kill() {
      child.kill('SIGKILL');
      await ended;
    },
  };
}

/** A temporary folder that every user may write to. */
export function openFolder() {
  const folder = tempFolder();
  chmodSync(folder.root, 0o777);
  return folder;
}

/** Runs the command line without root's rights, from a copy that such a user can reach. */
export function memspanUnprivileged(args: string[]) {
  if (!IS_ROOT) return memspan(args);
  const copy = openFolder();
  const root = dirname(dirname(CLI));
  for (const part of ['dist', 'node_modules/koffi', 'node_modules/@koromix']) {
    const filter = (path: string) => !/\/(types|renderer|vendor|doc)$/.test(path);
    cpSync(join(root, part), copy.path(part), { recursive: true, dereference: true, filter });
  }
  const command = [...AS_NOBODY, process.execPath, copy.path('dist/cli.cjs'), ...args];
  return run('setpriv', command, { cwd: copy.root, env: { MEMSPAN_HOME: copy.path('home') } });
}

export async function opened(spec: string) {
  const source = await openSource(spec);
  onTestFinished(() => source.close());
  return source;
}

/** The buffer starts out as 0xee, so that bytes which were never set do not pass for zeros. */
export async function readFrom(source: Source, address: bigint, size: number) {
  const bytes = Buffer.alloc(size, 0xee);
  return { bytes, gaps: await source.read(address, bytes) };
}

export const range = (address: bigint, size: number) => ({ address, size: BigInt(size) });
export const plus = (address: bigint, offset: number) => address + BigInt(offset);
export const rangeFlags = (address: bigint, size: number) => [
  `--at=${formatAddress(address)}`,
  `--size=${size}`,
];

/** For what the kernel does in its own time, such as waking a thread. */
export const eventually = <T>(look: () => T) => expect.poll(look, { timeout: 60_000, interval: 5 });

export function gdb(program: string, core: string, ...commands: string[]) {
  const args = ['-nx', '-batch', ...commands.flatMap((command) => ['-ex', command]), program, core];
  const { stdout, stderr } = run('gdb', args, { env: { DEBUGINFOD_URLS: '' } });
  return stdout + stderr;
}

export function lldbView(program: string, core: string, address: bigint, size: number) {
  const path = tempFolder().write('view', '');
  const command = `memory read --force --binary --outfile ${path} ${address} ${plus(address, size)}`;
  run('lldb', ['--no-lldbinit', '--batch', '--core', core, '-o', command, program]);
  return readFileSync(path);
}

export function gdbView(program: string, core: string, address: bigint, size: number) {
  const path = tempFolder().path('view');
  gdb(program, core, `dump binary memory ${path} ${address} ${plus(address, size)}`);
  return readFileSync(path);
}
