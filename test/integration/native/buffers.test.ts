import { closeSync, openSync, readFileSync } from 'node:fs';
import { finished } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import koffi from 'koffi';
import { describe, expect, onTestFinished, test } from 'vitest';
import { FileWriter, openSource, save, Span, verify, writeAll } from '../../../engine/index.ts';
import { overriding } from '../../../native/writer/target.ts';
import { toSourceLike } from '../../../playwright/bytes-like.ts';
import { expectSameBytes, seededBytes } from '../../support/bytes.ts';
import { run } from '../../support/cli.ts';
import { tempFolder } from '../../support/folder.ts';
import { counterBytes } from '../../support/patterns.ts';
import { namedPipe } from '../../support/pipe.ts';

const SIZE = 3 * 65_536;
const ORIGINAL = seededBytes(SIZE);
const LOST = { code: 'released', message: expect.stringContaining('has lost its bytes') };

/** Each gives a view of ORIGINAL, and a way to take its memory away. */
const WAYS = {
  transferred() {
    const view = new Uint8Array(ORIGINAL);
    const lose = () => structuredClone(view, { transfer: [view.buffer] }).fill(0xee);
    return { view, lose };
  },
  'shrunk under a view': () => resizable(SIZE),
  'in WebAssembly memory that grew'() {
    const memory = new WebAssembly.Memory({ initial: 3 });
    const view = new Uint8Array(memory.buffer);
    view.set(ORIGINAL);
    return { view, lose: () => memory.grow(1) };
  },
};

function resizable(length?: number) {
  const buffer = new ArrayBuffer(SIZE, { maxByteLength: SIZE });
  const view = new Uint8Array(buffer, 0, length);
  view.set(ORIGINAL);
  return { view, lose: () => buffer.resize(100) };
}

describe.each(Object.entries(WAYS))('a buffer that was %s', (_how, make) => {
  test('is refused by every function that takes bytes', async () => {
    const { view, lose } = make();
    const others = [new DataView(view.buffer, 0, SIZE), new Float32Array(view.buffer, 0, 999)];
    const [span, early] = [Span.of(view), await openSource(view)];
    lose();
    const folder = tempFolder();
    const old = folder.write('old', 'old');
    const [own, source] = [Span.allocate(SIZE), await openSource('pattern:zero:1M')];
    const descriptor = openSync(old, 'r+');
    onTestFinished(() => closeSync(descriptor));
    const writer = await FileWriter.from(descriptor);
    const takers = [
      (bytes) => save(bytes, old, { force: true }),
      (bytes) => verify(bytes, new Uint8Array(0)),
      (bytes) => verify(new Uint8Array(0), bytes),
      (bytes) => openSource(bytes),
      (bytes) => writeAll(descriptor, bytes),
      (bytes) => writer.write(bytes),
    ];
    const ofBuffers = [
      async (bytes) => Span.of(bytes),
      async (bytes) => own.write(0, bytes),
      (bytes) => own.read(0, bytes),
      (bytes) => source.read(0, bytes),
      (bytes) => source.cursor().readUntil(bytes),
      toSourceLike,
    ];
    for (const take of [...takers, ...ofBuffers]) {
      for (const bytes of [view, ...others]) {
        await expect(take(bytes), String(take)).rejects.toMatchObject(LOST);
      }
    }
    for (const take of takers) await expect(take(span), String(take)).rejects.toMatchObject(LOST);
    await expect(save(early, old, { force: true })).rejects.toMatchObject(LOST);
    await expect(early.read(0, new Uint8Array(9))).rejects.toMatchObject(LOST);
    expect([readFileSync(old, 'utf8'), folder.list()]).toEqual(['old', ['old']]);
  });
});

describe.each([...Object.entries(WAYS), ['shrunk, with a view that follows', () => resizable()]])(
  'a buffer that is %s in mid-call',
  (_how, make) => {
    const turns = async (count: number) => {
      for (let turn = 0; turn < count; turn++) await new Promise(setImmediate);
    };

    test('gives a save the original bytes, or an error and no file', () =>
      fc.assert(
        fc.asyncProperty(fc.nat(8), fc.boolean(), fc.boolean(), async (atWrite, proved, direct) => {
          const { view, lose } = make();
          const folder = tempFolder();
          let writes = 0;
          const saving = save(view, folder.path('out'), {
            chunk: SIZE / 6,
            direct,
            ...(!proved && { verify: false, hash: 'none' }),
            wrap: (target) =>
              overriding(target, {
                write: (request) => (++writes === atWrite && lose(), target.write(request)),
              }),
          });
          if (atWrite === 0) lose();
          const failure = await saving.then(
            () => undefined,
            (error) => error,
          );
          if (!failure) return expectSameBytes(folder.path('out'), ORIGINAL);
          expect([failure.code, folder.list()]).toEqual(['released', []]);
        }),
        { numRuns: 25 },
      ));

    test('is never compared as what it has become', async () => {
      for (const wait of [0, 1, 2, 3, 5]) {
        const { view, lose } = make();
        const comparing = verify(view, ORIGINAL).then(
          ({ identical }) => identical,
          ({ code }) => code,
        );
        await turns(wait);
        lose();
        expect([true, 'released']).toContain(await comparing);
      }
    });

    test('sends nothing but its own bytes down a pipe that was full', async () => {
      const { view, lose } = make();
      const pipe = namedPipe(tempFolder().path('pipe'));
      const writing = writeAll(pipe.openWriter(), view).catch((error) => error);
      const first = await pipe.take(1000);
      lose();
      expectSameBytes(Buffer.concat([first, await pipe.take(SIZE - 1000)]), ORIGINAL);
      expect(await writing).toMatchObject({ ...LOST, bytesWritten: SIZE });
    });

    test('stops a writer, and is not read into', async () => {
      const { view, lose } = make();
      const writer = await FileWriter.open(tempFolder().path('out'), { chunk: 4096 });
      const source = await openSource('pattern:counter:1M');
      const calls = [writer.write(view), source.read(0, view)];
      lose();
      for (const { reason } of await Promise.allSettled(calls)) expect(reason).toMatchObject(LOST);
      await expect(writer.close()).rejects.toMatchObject(LOST);
    });
  },
);

test('a chunk that is transferred while it waits in a stream fails the stream', async () => {
  const stream = (await FileWriter.open(tempFolder().path('out'))).createWritable();
  const { view, lose } = WAYS.transferred();
  stream.write('first');
  stream.end(Buffer.from(view.buffer));
  lose();
  await expect(finished(stream)).rejects.toMatchObject(LOST);
});

test('any view or whole buffer is taken by its bytes, and an empty one is no error', async () => {
  const folder = tempFolder();
  const { buffer } = new Uint8Array(ORIGINAL);
  const given = [
    new Float32Array(buffer, 8, 4),
    new DataView(buffer, 1, 3),
    buffer,
    new Int8Array(),
  ];
  const expected = [ORIGINAL.subarray(8, 24), ORIGINAL.subarray(1, 4), ORIGINAL, Buffer.alloc(0)];
  for (const [index, bytes] of given.entries()) {
    await save(bytes, folder.path('out'), { force: true });
    expectSameBytes(folder.path('out'), expected[index]);
  }
});

test('a large read into a buffer of the caller has every byte, and one gap past the end', async () => {
  const size = 9 * 2 ** 20 + 1;
  const source = await openSource(`pattern:counter:${size}`);
  const into = Buffer.alloc(size + 5 * 2 ** 20, 7);
  expect(await source.read(0, into)).toEqual([
    { address: BigInt(size), size: BigInt(5 * 2 ** 20) },
  ]);
  expectSameBytes(into, Buffer.concat([counterBytes(size), Buffer.alloc(5 * 2 ** 20, 7)]));
  await source.close();
});

describe('Span.copy', () => {
  test("keeps each frame of the camera's one reused buffer", () => {
    const folder = tempFolder();
    const example = (name: string) =>
      fileURLToPath(new URL(`../../../examples/camera/${name}`, import.meta.url));
    const library = folder.path('libcamera.so');
    expect(run('cc', ['-shared', '-fPIC', '-o', library, example('camera.c')]).stderr).toBe('');
    const { status } = run(process.execPath, [example('stream.js'), library], { cwd: folder.root });
    expect(status).toBe(0);

    const expose = koffi.load(library).func('void camera_expose(void *, unsigned int)');
    for (const number of [0, 1, 2]) {
      const frame = Buffer.alloc(614_400);
      expose(frame, number);
      expectSameBytes(folder.path(`frame-${number}.raw`), frame);
    }
  });

  test('outlives the original, and makes a bad pointer an error', async () => {
    const original = Span.allocate(SIZE);
    original.write(0, ORIGINAL);
    const copy = Span.copy(original.address + 3n, SIZE - 3);
    original.release();
    expect((await verify(copy, ORIGINAL.subarray(3))).identical).toBe(true);
    expect(Span.copy(0n, 0).size).toBe(0);
    expect(() => Span.copy(4096n, 10)).toThrow(/Not all of the 10 bytes at 0x1000 can be read/);
  });
});

test.each([
  ['an object, as koffi 2 gives', Object.create(null), 'koffi.address(pointer)'],
  ['a Buffer', Buffer.alloc(8), 'Span.of(buffer)'],
  ['a number', 4096, 'BigInt(4096)'],
  ['null', null, 'null is not a pointer'],
])('%s in place of a pointer says what to pass', (_what, pointer, advice) => {
  expect(() => Span.wrap(pointer, 8)).toThrow(advice);
  expect(() => Span.copy(pointer, 8)).toThrow(advice);
});
