import { readFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { MiB } from '../../../core/units.ts';
import { save } from '../../../engine/index.ts';
import { processOs } from '../../../native/process/index.ts';
import { memspan, run, start, startMemspan } from '../../support/cli.ts';
import { tempFolder } from '../../support/folder.ts';
import { lacksLinux } from '../../support/needs.ts';
import { compiledTarget, eventually, gdb, rangeFlags, startTarget } from './support.ts';

const program = compiledTarget();
const SIZE = 4 * MiB;
const REAL_TIME_SIGNAL = 40;

async function liveProcess(pid: number) {
  const live = await (await processOs()).open(pid);
  onTestFinished(() => live.close());
  return live;
}

/** A target with threads, which a slow save is holding. */
async function heldBySlowSave(
  prepare?: (target: Awaited<ReturnType<typeof startTarget>>) => Promise<void>,
) {
  const target = await startTarget(program);
  await target.tell('park', 0, 3);
  const flags = [...rangeFlags(await target.filled(SIZE), SIZE), '--rate=4K', '--chunk=4K'];
  await prepare?.(target);
  const saver = startMemspan([
    'save',
    target.spec,
    '--pause',
    ...flags,
    '-o',
    tempFolder().path('out'),
  ]);
  await eventually(target.states).toBe('t');
  return { target, saver };
}

describe.skipIf(lacksLinux())('pausing', () => {
  test.for(['count', 'relay'])('gives one moment of memory while threads %s', async (command) => {
    const target = await startTarget(program);
    const at = await target.filled(SIZE);
    await target.tell(command, at, SIZE);
    const output = tempFolder().path('out');
    let previous = -1n;
    for (let round = 0; round < 8; round++) {
      const options = { at, size: SIZE, pause: true, force: true, chunk: 65_536, verify: false };
      expect((await save(target.spec, output, options)).notes[0]).toContain('were paused');
      const bytes = readFileSync(output);
      const count = bytes.readBigUInt64LE(0);
      expect([0n, 1n]).toContain(count - bytes.readBigUInt64LE(SIZE - 8));
      previous = count;
    }
    await eventually(async () => (await target.ownView(at, 8)).readBigUInt64LE()).toBeGreaterThan(
      previous,
    );
    expect(target.child.exitCode).toBeNull();
  });

  test('ends with the copy, before the file is flushed and read back', async () => {
    const target = await startTarget(program);
    await target.filled(SIZE);
    const tracers: Record<string, string> = {};
    await save(target.spec, tempFolder().path('core'), {
      pause: true,
      onProgress: ({ stage }) => void (tracers[stage] ??= target.status('TracerPid')),
    });
    expect(tracers.writing).not.toBe('0');
    expect(tracers).toMatchObject({ flushing: '0', verifying: '0' });
  });

  test.for([[], ['--region=[stack]']].map((flags) => ({ flags })))(
    'says how long it lasted: %j',
    async ({ flags }) => {
      const target = await startTarget(program);
      const args = ['save', target.spec, '-o', tempFolder().path('out'), '--force', ...flags];
      expect(memspan([...args, '--json']).json).not.toHaveProperty('pausedSeconds');
      expect(memspan([...args, '--pause', '--json']).json.pausedSeconds).toBeGreaterThan(0);
      const { stdout, stderr } = memspan([...args, '--pause']);
      expect(stdout + stderr).toContain('paused for ');
    },
  );

  test('ends when the destination is refused', async () => {
    const target = await startTarget(program);
    const taken = tempFolder().write('core', 'old');
    await expect(save(target.spec, taken, { pause: true })).rejects.toMatchObject({
      code: 'exists',
    });
    expect(target.status('TracerPid')).toBe('0');
  });

  test('does not begin while a pipe waits for its reader', async () => {
    const target = await startTarget(program);
    const pipe = tempFolder().path('pipe');
    run('mkfifo', [pipe]);
    let tracer;
    await save(target.spec, pipe, {
      pause: true,
      onProgress({ stage }) {
        if (stage !== 'waiting' || tracer !== undefined) return;
        tracer = target.status('TracerPid');
        start('cat', [pipe]);
      },
      region: '[stack]',
    });
    expect(tracer).toBe('0');
  });

  test.for(['SIGKILL', 'SIGINT'] as const)(
    'lets the process run on when memspan gets %s',
    async (signal) => {
      const { target, saver } = await heldBySlowSave();
      saver.child.kill(signal);
      await saver.ended;
      await eventually(target.states).toBe('S');
      expect(await target.ask('signals')).toBe(0n);
    },
  );

  test('leaves a stopped process stopped, after a kill and after a whole save', async () => {
    const { target, saver } = await heldBySlowSave(async ({ child, states }) => {
      child.kill('SIGSTOP');
      await eventually(states).toBe('T');
    });
    saver.child.kill('SIGKILL');
    await saver.ended;
    await eventually(target.states).toBe('T');
    expect(memspan(['save', target.spec, '--pause', '-o', tempFolder().path('core')]).status).toBe(
      0,
    );
    await eventually(target.states).toBe('T');
    target.child.kill('SIGCONT');
    expect(await target.ask('signals')).toBe(0n);
  });

  test('loses no signal that arrives before, during or after a pause', async () => {
    const target = await startTarget(program);
    await target.tell('park', 0, 3);
    const live = await liveProcess(target.pid);
    const storm = `for ((i = 0; i < 3000; i++)); do kill -${REAL_TIME_SIGNAL} $0; for ((j = 0; j < 30; j++)); do :; done; done`;
    const sender = start('bash', ['-c', storm, String(target.pid)]);
    let sent = 3000;
    do {
      const pause = await live.pause(undefined);
      process.kill(target.pid, REAL_TIME_SIGNAL);
      sent++;
      await pause.resume();
    } while (sender.child.exitCode === null);
    await eventually(() => target.ask('signals')).toBe(BigInt(sent));
  });

  test('holds the threads that are left when the first has ended', async () => {
    const target = await startTarget(program);
    await target.tell('leave');
    await eventually(target.states).toBe('SZ');
    const pause = await (await liveProcess(target.pid)).pause(undefined);
    expect(target.states()).toBe('Zt');
    await pause.resume();
    await eventually(target.states).toBe('SZ');
  });

  test('names the program that is tracing it already, and still dumps it without a pause', async () => {
    const { target, saver } = await heldBySlowSave();
    const core = tempFolder().path('core');
    await expect(save(target.spec, core, { pause: true })).rejects.toMatchObject({
      code: 'busy',
      message: expect.stringContaining(`process ${saver.child.pid} is tracing`),
    });
    expect((await save(target.spec, core)).notes.join()).toContain('could not be stopped');
    expect(gdb(program, core, 'info threads').match(/ in \S*pause/g)).toHaveLength(3);
  });

  test('fails for a thread that is stuck in the kernel, whose process can still be dumped', async () => {
    const target = await startTarget(program);
    await target.tell('recurse', 0, 1);
    await target.tell('stick');
    await eventually(target.states).toContain('D');
    const core = tempFolder().path('core');
    const paused = memspan(['save', target.spec, '-o', core, '--pause']);
    expect(paused.stderr).toMatch(/its thread \d+ does not stop/);
    expect(memspan(['save', target.spec, '-o', core]).stderr).toContain('1 thread did not stop');
    expect(target.states()).not.toContain('t');
    const shown = gdb(program, core, 'thread apply all bt');
    for (const name of [/ main \(/, / recursing \(/, /vfork/]) expect(shown).toMatch(name);
  });

  test('is refused for memspan itself, and for what is not a process', async () => {
    const output = tempFolder().path('out');
    await expect(save(`pid:${process.pid}`, output, { pause: true })).rejects.toThrow(
      'memspan itself',
    );
    await expect(save('pattern:zero:1K', output, { pause: true })).rejects.toThrow('`pause`');
  });
});
