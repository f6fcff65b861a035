import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { MiB } from '../../../core/units.ts';
import { save } from '../../../engine/index.ts';
import { expectSameBytes } from '../../support/bytes.ts';
import { CLI, LIBRARY, start, startMemspan } from '../../support/cli.ts';
import { tempFolder } from '../../support/folder.ts';
import { lacksLinux } from '../../support/needs.ts';
import { namedPipe } from '../../support/pipe.ts';
import { compiledTarget, eventually, rangeFlags, startTarget } from './support.ts';

const program = compiledTarget();
const SIZE = 4 * MiB;
const [CTRL_Q, CTRL_S, CTRL_Z] = ['\x11', '\x13', '\x1a'];

/** A target, and the start of a command that saves 4 MiB of it with a pause. */
async function pausable() {
  const target = await startTarget(program);
  await target.tell('park', 0, 2);
  const address = await target.filled(SIZE);
  const args = ['save', target.spec, '--pause', ...rangeFlags(address, SIZE), '--chunk=16K'];
  return { target, address, args, folder: tempFolder() };
}

/** An interactive shell, with job control, on a real terminal. */
function terminal(cwd: string, env: Record<string, string> = {}) {
  const { child } = start('script', ['-qc', 'exec bash --norc --noediting -i', '/dev/null'], {
    cwd,
    env: { TERM: 'xterm', NO_COLOR: '', HISTFILE: '', ...env },
  });
  let screen = '';
  child.stdout.on('data', (piece) => (screen += piece));
  const type = (keys: string) => void child.stdin.write(keys);
  const shows = (text: string | RegExp) => eventually(() => screen).toMatch(text);
  /** Runs Node, and resolves to its pid. */
  async function node(args: string[], ending = '') {
    type(`sh -c 'echo pid=$$.; exec "$@"' sh ${process.execPath} ${args.join(' ')} ${ending}\n`);
    await shows(/pid=\d+\./);
    const pid = Number(/pid=(\d+)\./.exec(screen)![1]);
    onTestFinished(() => void (existsSync(`/proc/${pid}`) && process.kill(pid, 'SIGKILL')));
    return pid;
  }
  return { type, shows, node, hangUp: () => child.kill('SIGKILL') };
}

const stateOf = (pid: number) =>
  /^State:\s(.)/m.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))![1];

describe.skipIf(lacksLinux())('a paused process runs on', () => {
  test.for(['Ctrl-Z', 'SIGSTOP'] as const)(
    'while %s has stopped memspan, whose save then fails',
    async (stop) => {
      const { target, args, folder } = await pausable();
      const shell = terminal(folder.root);
      const pid = await shell.node([CLI, ...args, '--rate=64K', '-o', 'out']);
      await eventually(target.states).toBe('t');
      await shell.shows('Writing');
      if (stop === 'Ctrl-Z') shell.type(CTRL_Z);
      else process.kill(pid, stop);
      await shell.shows('Stopped');
      expect(await target.ask('signals')).toBe(0n);
      await eventually(() => stateOf(pid)).toBe('T');
      expect(target.isTraced()).toBe(false);
      shell.type('fg; echo status=$?\n');
      await shell.shows(/was let go before the copy was complete.*Ctrl-Z[^]*status=2/);
      expect(folder.list()).not.toContain('out');
    },
  );

  test('when memspan is stopped while it attaches, and memspan stays stopped', async () => {
    const { target, address, folder } = await pausable();
    await target.tell('park', 0, 2000);
    const shell = terminal(folder.root);
    const range = rangeFlags(address, 65_536);
    const pid = await shell.node([
      CLI,
      'save',
      target.spec,
      '--pause',
      ...range,
      '--rate=1K',
      '-o',
      'out',
    ]);
    // The leader is seized first. Polled without a break, to stop memspan before the last thread is.
    const leaderIsTraced = () =>
      !readFileSync(`/proc/${target.pid}/status`, 'utf8').includes('TracerPid:\t0');
    while (!leaderIsTraced()) expect(stateOf(pid)).not.toBe('Z');
    process.kill(pid, 'SIGSTOP');
    await eventually(target.isTraced).toBe(false);
    await eventually(() => stateOf(pid)).toBe('T');
  });

  test.for(['SIGTTIN', 'SIGTTOU'] as const)('when memspan is sent %s', async (signal) => {
    const { target, args, folder } = await pausable();
    const saver = startMemspan([...args, '--rate=64K', '-o', folder.path('out')]);
    await eventually(target.states).toBe('t');
    saver.child.kill(signal);
    expect(await target.ask('signals')).toBe(0n);
    expect((await saver.ended).stderr).toContain('was let go before the copy was complete');
  });

  test.for(['', '1'])('when Ctrl-S has stopped the terminal, NO_COLOR=%s', async (NO_COLOR) => {
    const { target, address, args, folder } = await pausable();
    const pipe = namedPipe(folder.path('pipe'));
    const shell = terminal(folder.root, { NO_COLOR });
    shell.type(`read; ${process.execPath} ${CLI} ${args.join(' ')} --rate=4M -o pipe\n`);
    await shell.shows(/[#$] /);
    shell.type(`${CTRL_S}\n`);
    const bytes = await pipe.take(SIZE);
    expectSameBytes(bytes, await target.ownView(address, SIZE));
    shell.type(CTRL_Q);
    await shell.shows('paused for');
  });

  test('when a background job may not write to its terminal', async () => {
    const { target, args, folder } = await pausable();
    const shell = terminal(folder.root);
    shell.type('stty tostop\n');
    const whole = [...args.slice(0, 3), '--rate=8M', '-o', 'core'];
    shell.type(`${process.execPath} ${CLI} ${whole.join(' ')} & wait; echo waited=$?\n`);
    await shell.shows(/waited=\d/);
    expect(await target.ask('signals')).toBe(0n);
    expect(target.isTraced()).toBe(false);
  });

  test('when a host in the background reads its terminal', async () => {
    const { target, folder } = await pausable();
    folder.write(
      'host.cjs',
      `require(${JSON.stringify(LIBRARY)}).save('${target.spec}', 'core', { pause: true,
        onProgress: ({ stage }) => stage === 'writing' && require('fs').readSync(0, Buffer.alloc(1)) })`,
    );
    const shell = terminal(folder.root);
    const pid = await shell.node(['host.cjs'], '&');
    await eventually(() => stateOf(pid)).toBe('T');
    expect(await target.ask('signals')).toBe(0n);
  });

  test('when the terminal hangs up', async () => {
    const { target, args, folder } = await pausable();
    const shell = terminal(folder.root);
    await shell.node([CLI, ...args, '--rate=4K', '-o', 'out']);
    await eventually(target.states).toBe('t');
    shell.hangUp();
    expect(await target.ask('signals')).toBe(0n);
    expect(folder.list()).not.toContain('out');
  });

  test('when the reader of the output stalls, and the save then fails', async () => {
    const { target, args } = await pausable();
    const saver = startMemspan([...args, '-o', '-']);
    saver.child.stdout.pause();
    await eventually(target.states).toBe('t');
    expect(await target.ask('signals')).toBe(0n);
    saver.child.stdout.resume();
    const { status, stderr, bytes } = await saver.ended;
    expect(status).toBe(2);
    expect(stderr).toContain('the destination took no bytes');
    expect(bytes.length).toBeLessThan(SIZE);
  });

  test('when the event loop of its host stands still, and the save then fails', async () => {
    const { target, folder } = await pausable();
    const nap = new Int32Array(new SharedArrayBuffer(4));
    const saving = save(target.spec, folder.path('core'), {
      pause: true,
      onProgress({ stage }) {
        while (stage === 'writing' && target.isTraced()) Atomics.wait(nap, 0, 0, 20);
      },
    });
    await expect(saving).rejects.toMatchObject({
      code: 'busy',
      message: expect.stringContaining('stood still'),
    });
    expect(folder.list()).not.toContain('core');
  });
});
