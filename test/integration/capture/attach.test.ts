import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { save } from '../../../engine/index.ts';
import { LIBRARY, run, startMemspan } from '../../support/cli.ts';
import { tempFolder } from '../../support/folder.ts';
import { lacksLinux } from '../../support/needs.ts';
import { compiledTarget, eventually, startTarget } from './support.ts';

const program = compiledTarget();

/** Each resolves to the result or the error. For the library, the target is its host's child. */
const SAVERS = {
  async command(spec: string, pause: boolean) {
    const flags = ['-o', tempFolder().path('core'), '--json', ...(pause ? ['--pause'] : [])];
    const { json } = await startMemspan(['save', spec, ...flags]).ended;
    return json.error ?? json;
  },
  library: (spec: string, pause: boolean) =>
    save(spec, tempFolder().path('core'), { pause }).catch((error) => error),
};

const CASES = (['command', 'library'] as const).flatMap((saver) =>
  [true, false].flatMap((pause) => ['first', 'other'].map((actor) => ({ saver, pause, actor }))),
);

/** So many threads that it acts while the later ones are still being seized. */
async function targetThatWill(act: 'exec' | 'exit', actor: string) {
  const target = await startTarget(program);
  await target.tell('park', 0, 1500);
  await target.tell(`${act}-when-traced`, target.threads()[1], Number(actor === 'first'));
  return target;
}

describe.skipIf(lacksLinux())('a process that is being attached to', () => {
  test.for(CASES)('runs on if its $actor thread calls exec: $saver, pause $pause', async (how) => {
    const target = await targetThatWill('exec', how.actor);
    const outcome = await SAVERS[how.saver](target.spec, how.pause);
    // It may have been stopped just in time, and then makes the call when it is let go.
    if (!outcome.verified) {
      expect(outcome).toMatchObject({ code: 'process-gone' });
      expect(outcome.message).toContain('replaced itself');
    }
    expect(await target.nextLine()).toBe('0');
    expect(await target.ask('signals')).toBe(0n);
    expect(target.threads()).toEqual([target.pid]);
    expect(target.isTraced()).toBe(false);
    expect(target.child.exitCode).toBeNull();
  });

  test.for(CASES)(
    'ends as it chose if its $actor thread exits: $saver, pause $pause',
    async (how) => {
      const target = await targetThatWill('exit', how.actor);
      const outcome = await SAVERS[how.saver](target.spec, how.pause);
      if (!outcome.verified) expect(outcome).toMatchObject({ code: 'process-gone' });
      expect((await target.ended).status).toBe(7);
    },
  );

  test('is paused while its threads keep calling vfork', async () => {
    const target = await startTarget(program);
    for (let thread = 0; thread < 3; thread++) await target.tell('spawn');
    for (const saver of Object.values(SAVERS)) {
      expect(await saver(target.spec, true)).toMatchObject({ verified: true });
    }
    expect(target.isTraced()).toBe(false);
  });

  test('is not left traced by a host that lives on, though a thread never stopped', async () => {
    const target = await startTarget(program);
    await target.tell('stick');
    await eventually(target.states).toContain('D');
    expect((await SAVERS.library(target.spec, false)).notes.join()).toContain('did not stop');
    await eventually(target.isTraced).toBe(false);
    expect(await target.ask('signals')).toBe(0n);
  });

  test('is reaped by its parent at once if it is killed during a slow pause', async () => {
    const target = await startTarget(program);
    await target.tell('park', 0, 3);
    await target.filled(1 << 20);
    const flags = ['--pause', '--rate=1K', '-o', tempFolder().path('core')];
    const saver = startMemspan(['save', target.spec, ...flags]);
    await eventually(target.states).toBe('t');
    await target.kill();
    expect(target.child.signalCode).toBe('SIGKILL');
    saver.child.kill();
  });

  test('leaves a host with no more descriptors or threads after many pauses', async () => {
    const target = await startTarget(program);
    const output = tempFolder().path('out');
    const once = () => save(target.spec, output, { region: '[stack]', pause: true, force: true });
    const count = () => ['fd', 'task'].map((entry) => readdirSync(`/proc/self/${entry}`).length);
    await once();
    const before = count();
    for (let round = 0; round < 10; round++) await once();
    await eventually(() => count().every((now, index) => now <= before[index]!)).toBe(true);
  });

  test('runs on when its host calls process.exit during the pause', async () => {
    const target = await startTarget(program);
    const script = `require(${JSON.stringify(LIBRARY)}).save('${target.spec}', process.argv[1], {
      pause: true, onProgress: ({ stage }) => stage === 'writing' && process.exit(3) })`;
    const { status, stderr } = run(process.execPath, ['-e', script, tempFolder().path('core')]);
    expect({ status, stderr }).toEqual({ status: 3, stderr: '' });
    expect(await target.ask('signals')).toBe(0n);
  });
});
