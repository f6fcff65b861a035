import { once } from 'node:events';
import { existsSync, readFileSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { MiB } from '../../../core/units.ts';
import { openSource, save } from '../../../engine/index.ts';
import { openPosixSharedMemory } from '../../../native/process/posix-shared-memory.ts';
import { expectSameBytes, seededBytes, writeSparseFile } from '../../support/bytes.ts';
import { memspan, run, shell, start, startMemspan } from '../../support/cli.ts';
import { tempFolder } from '../../support/folder.ts';
import { lacksLinux } from '../../support/needs.ts';
import { startAgent } from '../agent/support.ts';
import { compiled, eventually, here, opened, readFrom } from './support.ts';

const example = (name: string) => here(`../../../examples/camera/${name}`);
const camera = compiled('camera', [example('main.c'), example('camera.c')]);
const cameraLibrary = compiled('libcamera.so', ['-shared', '-fPIC', example('camera.c')]);
const misbehaving = compiled('lib#odd.so', ['-shared', '-fPIC', here('misbehaving.c')]);
const FRAME_BYTES = 640 * 480 * 2;

function sharedName() {
  const name = `memspan-test-${process.pid}`;
  onTestFinished(() => rmSync(`/dev/shm/${name}`, { force: true }));
  return { name, path: `/dev/shm/${name}` };
}

describe.skipIf(lacksLinux())('the camera example', () => {
  test('gives the same frame from its process, its shared memory and its library', async () => {
    const folder = tempFolder();
    const { child, ended } = start(camera, []);
    const [commands] = await once(child.stdout, 'data');
    const [, at, name] = /--at (\w+)[^]*(shm:\S+)/.exec(String(commands))!;
    await save(`pid:${child.pid}`, folder.path('process'), { at: BigInt(at!), size: FRAME_BYTES });
    const script = `memspan save "$1" -o shared && memspan save "lib:$2#camera_grab" -o library &&
      memspan save "lib:$2#camera_pixels" --size ${FRAME_BYTES} -o sized &&
      cmp process shared && cmp process library && cmp process sized`;
    const { status } = shell(script, [name!, cameraLibrary], { cwd: folder.root });
    child.kill();
    expect([status, (await ended).status]).toEqual([0, 0]);
    const frame = readFileSync(folder.path('process'));
    expect([frame.length, frame.readUInt16LE(2 * (240 * 640 + 320))]).toEqual([FRAME_BYTES, 4095]);
  });
});

describe.skipIf(lacksLinux())('shared memory', () => {
  test('is mapped and live, and a reread takes its new size', async () => {
    const { name, path } = sharedName();
    writeFileSync(path, seededBytes(MiB + 1));
    const source = await opened(`shm:/${name}`);
    expect(readFileSync('/proc/self/maps', 'utf8')).toContain(path);
    writeFileSync(path, 'new', { flag: 'r+' });
    const output = tempFolder().path('out');
    expect((await save(source, output)).notes.join()).toContain('may have changed');
    expectSameBytes(output, readFileSync(path));

    truncateSync(path, 10);
    await expect(readFrom(source, 0n, MiB)).rejects.toMatchObject({ code: 'source-changed' });
    const fresh = await source.parts.reopen!(undefined);
    expect(fresh.size).toBe(10n);
    await fresh.close();
  });

  test('takes no more memory for having been saved', async () => {
    const { name, path } = sharedName();
    writeSparseFile(path, 16 * MiB, [[MiB, 'deadbeef']]);
    const { blocks } = statSync(path);
    const output = tempFolder().path('out');
    await save(`shm:${name}`, output);
    expect(statSync(path).blocks).toBe(blocks);
    expectSameBytes(output, readFileSync(path));
  });

  test('is opened through shm_open where it is no file, as on macOS', async () => {
    const { name, path } = sharedName();
    writeFileSync(path, seededBytes(5000));
    const platform = vi.spyOn(process, 'platform', 'get').mockReturnValue('darwin');
    onTestFinished(() => platform.mockRestore());
    const shared = await openPosixSharedMemory(name);
    await expect(openPosixSharedMemory(`${name}-not`)).rejects.toMatchObject({ code: 'not-found' });
    platform.mockRestore();
    const bytes = new Uint8Array(5000);
    expect(await shared.read(0n, bytes)).toEqual([]);
    expectSameBytes(bytes, seededBytes(5000));
    await shared.close();
  });

  test('may be empty, and must exist under a plain name', async () => {
    const { name, path } = sharedName();
    await expect(openSource(`shm:${name}`)).rejects.toMatchObject({ code: 'not-found' });
    for (const spec of ['shm:', 'shm:a/b']) {
      await expect(openSource(spec)).rejects.toMatchObject({ code: 'invalid-argument' });
    }
    writeFileSync(path, '');
    expect((await opened(`shm:${name}`)).size).toBe(0n);
  });
});

describe.skipIf(lacksLinux())("a library's function", () => {
  test('prints into a note, never into the saved bytes', () => {
    const { bytes, stderr } = memspan(['save', 'lib:lib#odd.so#chatty', '-o', '-'], {
      cwd: dirname(misbehaving),
    });
    expect(bytes.toString('latin1')).toBe('line\r\n\0\xff');
    expect(stderr).toContain('warming up\\x1b[2J');
    expect(stderr).toContain('lens cap on');
  });

  test('has as much stack as a thread of its own would', () => {
    const { bytes } = memspan(['save', `lib:${misbehaving}#deep`, '-o', '-']);
    expect(bytes.toString('latin1')).toBe('line\r\n\0\xff');
  });

  test('is called again each time that a client of an agent opens it', async () => {
    const agent = await startAgent([`lib:${misbehaving}#own_pid`]);
    const grab = () =>
      memspan(['save', `${agent.ws}/source-1`, '-o', '-'], { env: agent.env }).bytes;
    expect(grab().readInt32LE()).not.toBe(grab().readInt32LE());
    expect((await agent.http('/api/sources')).json.sources).toMatchObject([{ size: 4 }]);
  });

  test('runs in another process, and again for each reread', async () => {
    const first = await opened(`lib:${misbehaving}#own_pid`);
    const second = await first.parts.reopen!(undefined);
    const reads = [await readFrom(first, 0n, 4), await readFrom(second, 0n, 4)];
    expect(new Set([process.pid, ...reads.map(({ bytes }) => bytes.readInt32LE())]).size).toBe(3);
    await second.close();
  });

  test.for([
    ['null', 'returned NULL'],
    ['crash', 'crash crashed (SIGSEGV)'],
    ['give_up', 'The library printed: no camera found'],
    ['quit', 'ended its process with status 0'],
    ['stray', 'Check the pointer and the size'],
    ['too_long', 'Check the pointer and the size'],
    ['negative', 'cannot be right'],
    ['vast', 'Check the'],
    ['missing', 'no function named missing'],
  ])('%s is an error, and leaves no file', async ([symbol, message]) => {
    const folder = tempFolder();
    await expect(save(`lib:${misbehaving}#${symbol}`, folder.path('out'))).rejects.toMatchObject({
      code: 'library-failed',
      message: expect.stringContaining(message!),
    });
    expect(folder.list()).toEqual([]);
  });

  test('needs a library, a name and a size, and keeps a range within the size that it gave', async () => {
    const text = tempFolder().write('text.so', 'Not a library.');
    await expect(openSource(`lib:${text}#f`)).rejects.toThrow('cannot be loaded');
    await expect(openSource(`lib:${text}.gone#f`)).rejects.toMatchObject({ code: 'not-found' });
    await expect(openSource(`lib:${cameraLibrary}`)).rejects.toThrow('lib:PATH#SYMBOL');
    await expect(openSource(`lib:${cameraLibrary}#camera_pixels`)).rejects.toThrow('with `size`');
    await expect(
      save(`lib:${misbehaving}#chatty`, `${text}.out`, { size: 9 }),
    ).rejects.toMatchObject({ code: 'out-of-range' });
  });

  test.for(['SIGINT', 'SIGKILL'] as const)(
    'that never returns is ended when memspan gets %s',
    async (signal) => {
      const file = tempFolder().path('pid');
      const caller = startMemspan(['info', `lib:${misbehaving}#hang`], { env: { PID_FILE: file } });
      await eventually(() => existsSync(file) && readFileSync(file, 'utf8').endsWith('\n')).toBe(
        true,
      );
      caller.child.kill(signal);
      await caller.ended;
      const stat = `/proc/${Number(readFileSync(file, 'utf8'))}/stat`;
      await eventually(() => run('cat', [stat]).stdout).toMatch(/^$|\) Z /);
    },
  );
});
