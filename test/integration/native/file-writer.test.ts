import {
  closeSync,
  openSync,
  readFileSync,
  statfsSync,
  statSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { pipeline } from 'node:stream/promises';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { MiB } from '../../../core/units.ts';
import { FileWriter, openSource, Span, writeAll } from '../../../engine/index.ts';
import { errorNamed } from '../../../native/os/error.ts';
import { os } from '../../../native/os/index.ts';
import { overriding } from '../../../native/writer/target.ts';
import { expectSameBytes, seededBytes } from '../../support/bytes.ts';
import { LIBRARY, run } from '../../support/cli.ts';
import { tempFolder } from '../../support/folder.ts';
import { lacks, lacksLinux } from '../../support/needs.ts';
import { heldUnder } from '../../support/resources.ts';

const nextTurn = () => new Promise(setImmediate);

/** Options under which no write reaches the system until `open` is called. */
function gated() {
  let open!: () => void;
  const opened = new Promise<void>((resolve) => (open = resolve));
  const wrap = (real) =>
    overriding(real, { write: (request) => opened.then(() => real.write(request)) });
  return { open, wrap };
}

test('any writes, in any mode, give what a plain array would hold', async () => {
  const folder = tempFolder();
  const path = folder.path('out');
  const sizes = fc.oneof(fc.nat(20_000), fc.constantFrom(4095, 4096, 4097, 8192));
  const write = fc.record({
    size: sizes,
    offset: fc.option(sizes, { nil: undefined }),
    skew: fc.constantFrom(0, 1),
  });
  const settings = fc.record(
    {
      chunk: fc.constantFrom(1000, 4096, 16_384),
      depth: fc.integer({ min: 1, max: 8 }),
      direct: fc.boolean(),
      writeThrough: fc.boolean(),
      preallocate: fc.boolean(),
      queued: fc.boolean(),
      maxWrite: fc.constantFrom(999, 5000),
      size: sizes,
    },
    { requiredKeys: [] },
  );
  const modes = fc.constantFrom('replace', 'update', 'append');
  const property = async (writes, options, mode, oldSize) => {
    const old = seededBytes(oldSize);
    writeFileSync(path, old);
    const model = Buffer.alloc(300_000);
    let length = mode === 'replace' ? 0 : old.copy(model);
    let end = mode === 'append' ? oldSize : 0;
    const writer = await FileWriter.open(path, { ...options, mode });
    for (const [index, { size, offset, skew }] of writes.entries()) {
      const bytes = seededBytes(size, index + 2);
      const span = Span.allocate(size + skew);
      span.write(skew, bytes);
      await writer.write(span.slice(skew), offset);
      span.release();
      if (size > 0) end = Math.max(end, (offset ?? end) + bytes.copy(model, offset ?? end));
      length = Math.max(length, end);
    }
    await writer.close({ flush: false });
    expectSameBytes(path, model.subarray(0, length));
  };
  await fc.assert(
    fc.asyncProperty(fc.array(write, { maxLength: 6 }), settings, modes, sizes, property),
    { numRuns: 80 },
  );
  expect(heldUnder(folder.root)).toEqual([]);
});

test('pool buffers are aligned, and committed in order', async () => {
  const path = tempFolder().path('out');
  const bytes = seededBytes(100_001);
  const writer = await FileWriter.open(path, { chunk: 8192, depth: 2, direct: true });
  for (let done = 0; done < bytes.length; done += 8192) {
    const buffer = await writer.take();
    expect(buffer.span.address % 4096n).toBe(0n);
    await writer.commit(buffer, bytes.copy(buffer.bytes, 0, done));
  }
  expect(await writer.close()).toMatchObject({ bytes: 100_001, doneWrites: 13, pendingWrites: 0 });
  expectSameBytes(path, bytes);
});

test('makes the producer wait at the limit of pending writes', async () => {
  const { open, wrap } = gated();
  const writer = await FileWriter.open(tempFolder().path('out'), { depth: 2, wrap });
  await writer.write(seededBytes(10));
  await writer.write(seededBytes(10));
  const third = vi.fn();
  const waiting = writer.write(seededBytes(10)).then(third);
  await nextTurn();
  expect([writer.stats.pendingWrites, third.mock.calls.length]).toEqual([2, 0]);
  open();
  await waiting;
  expect((await writer.close()).waitedMilliseconds).toBeGreaterThan(0);
});

test('reads go on while writers of several jobs are stuck in the system', async () => {
  const folder = tempFolder();
  const source = await openSource(folder.write('source', 'abc'));
  const writers = [];
  const readers = [];
  for (let index = 0; index < 6; index++) {
    const path = folder.path(`pipe-${index}`);
    run('mkfifo', [path]);
    readers.push(openSync(path, 'r+'));
    writers.push(await FileWriter.from(openSync(path, 'w')));
  }
  for (const writer of writers) await writer.write(new Uint8Array(2 ** 21));
  await nextTurn();
  const into = Buffer.alloc(3);
  await source.read(0n, into);
  expect(into.toString()).toBe('abc');

  readers.forEach((reader) => closeSync(reader));
  for (const writer of writers) {
    await expect(writer.close()).rejects.toMatchObject({ code: 'broken-pipe' });
  }
  await source.close();
});

test('extends the file ahead when the size is unknown, and trims it', async () => {
  const path = tempFolder().path('out');
  const writer = await FileWriter.open(path);
  await writer.write(seededBytes(100));
  await writer.flush();
  expect(statSync(path).size).toBeGreaterThan(2 ** 20);
  await writer.close();
  expect(statSync(path).size).toBe(100);
  expect(statSync(path).mode & 0o777).toBe(0o600);
});

const TMPFS = 0x0102_1994;

test.skipIf(
  lacksLinux() || lacks('a temporary folder on a disk', statfsSync(tmpdir()).type !== TMPFS),
)('a large file leaves the page cache behind the writes', async () => {
  const path = tempFolder().path('out');
  const piece = seededBytes(MiB + 1);
  const pieces = Array.from({ length: 96 }, () => piece);
  const writer = await FileWriter.open(path);
  for (const each of pieces) await writer.write(each);
  await writer.close();
  const cached = run('fincore', ['--bytes', '--noheadings', '--output=RES', path]).stdout;
  expect(parseInt(String(cached))).toBeLessThan(64 * MiB);
  expectSameBytes(readFileSync(path), Buffer.concat(pieces));
});

test('on the calling thread, the bytes are in the file when write resolves', async () => {
  const path = tempFolder().path('out');
  const writer = await FileWriter.open(path, { queued: false, preallocate: false });
  await writer.write(Buffer.from('abc'));
  expect(readFileSync(path, 'utf8')).toBe('abc');
  await writer.close();
  await expect(writer.write(Buffer.from('d'))).rejects.toMatchObject({ code: 'released' });
});

test.each(['w', 'a'])(
  'goes on from the position of a descriptor opened with "%s"',
  async (flags) => {
    const path = tempFolder().path('out');
    const descriptor = openSync(path, flags);
    writeSync(descriptor, 'one ');
    const writer = await FileWriter.from(descriptor, { chunk: 1 });
    await writer.write(Buffer.from('two '));
    await writer.close();
    writeSync(descriptor, 'three');
    closeSync(descriptor);
    expect(readFileSync(path, 'utf8')).toBe('one two three');
  },
);

test('the first error comes with its offset, and stops the rest', async () => {
  const path = tempFolder().path('out');
  const bytes = seededBytes(10_000);
  const wrap = (real) =>
    overriding(real, {
      write(request) {
        if (request.offset === 2500n) throw errorNamed('EIO');
        return real.write({ ...request, size: Math.min(request.size, 500) });
      },
    });
  const writer = await FileWriter.open(path, { chunk: 1000, wrap });
  const failure = { code: 'io', offset: 2500n, bytesWritten: 2500 };
  await expect(writer.write(bytes).then(() => writer.drain())).rejects.toMatchObject(failure);
  await expect(writer.write(bytes)).rejects.toMatchObject(failure);
  await expect(writer.close()).rejects.toMatchObject(failure);
  expectSameBytes(path, bytes.subarray(0, 2500));
});

test('cancelling drops what is queued, and lets go of buffer and file', async () => {
  const folder = tempFolder();
  const { open, wrap } = gated();
  const free = vi.fn();
  const span = Span.of(seededBytes(4000), free);
  const writer = await FileWriter.open(folder.path('out'), { chunk: 1000, wrap });
  await writer.write(span);
  span.release();
  const cancelled = writer.cancel();
  expect(free).not.toHaveBeenCalled();
  open();
  await cancelled;
  expect(free).toHaveBeenCalledOnce();
  expect(writer.stats.bytes).toBe(0);
  await expect(writer.flush()).rejects.toMatchObject({ code: 'cancelled' });
  expect(heldUnder(folder.root)).toEqual([]);
});

test('falls back, and says so, where unbuffered writes are refused', async () => {
  const path = tempFolder().path('out');
  const file = await os.open(path, { access: 'write', create: 'new' });
  file.reopen = () => Promise.reject(errorNamed('EINVAL'));
  const writer = await FileWriter.over(file, { start: 0n }, { direct: true });
  await writer.write(seededBytes(9000));
  await writer.close().finally(() => file.close());
  expect(writer.notes).toEqual([expect.stringContaining('refuses unbuffered writes')]);
  expectSameBytes(path, seededBytes(9000));
});

test('refuses to create over a file, and names a missing folder', async () => {
  const folder = tempFolder();
  const existing = folder.write('old', 'old');
  await expect(FileWriter.open(existing, { mode: 'create' })).rejects.toMatchObject({
    code: 'exists',
  });
  await expect(FileWriter.open(folder.path('no/file'))).rejects.toThrow(
    /Cannot write to .*no\/file/,
  );
  await expect(FileWriter.open(existing, { depth: 0 })).rejects.toThrow(/depth/);
  expect(readFileSync(existing, 'utf8')).toBe('old');
});

test('a Readable over a source pipes into a Writable over a writer', async () => {
  const folder = tempFolder();
  const bytes = seededBytes(1_000_003);
  const source = await openSource(folder.write('source', bytes));
  const writer = await FileWriter.open(folder.path('out'), { chunk: 70_000 });
  const readable = source.createReadable({ at: 3 });
  await source.close();
  await pipeline(readable, writer.createWritable());
  expectSameBytes(folder.path('out'), bytes.subarray(3));
  await expect.poll(() => heldUnder(folder.root)).toEqual([]);
});

test('the built library loads by require and by import', () => {
  const folder = tempFolder();
  const body = `const writer = await FileWriter.open(process.argv[1]);
    await writer.write(Span.of(Buffer.from('abc'))); await writer.close();`;
  const library = JSON.stringify(LIBRARY);
  const scripts = {
    commonjs: `const { FileWriter, Span } = require(${library}); (async () => { ${body} })();`,
    module: `import { FileWriter, Span } from ${library}; ${body}`,
  };
  for (const [type, script] of Object.entries(scripts)) {
    const result = run(process.execPath, [`--input-type=${type}`, '-e', script, folder.path(type)]);
    expect(result.stderr).toBe('');
    expect(readFileSync(folder.path(type), 'utf8')).toBe('abc');
  }
});

test('an unknown mode is refused', async () => {
  const opened = FileWriter.open(tempFolder().write('out', 'old'), { mode: 'a' as never });
  await expect(opened).rejects.toThrow(/one of create, replace, update, append, not "a"/);
});

test('cancelling ends a wait for a buffer', async () => {
  const writer = await FileWriter.open(tempFolder().path('out'), { chunk: 16, depth: 1 });
  await Promise.all([writer.take(), writer.take()]);
  const waiting = writer.take().catch((error: unknown) => error);
  await nextTurn();
  await writer.cancel();
  expect(await waiting).toMatchObject({ code: 'cancelled' });
});

test('a descriptor that appends refuses an offset', async () => {
  const path = tempFolder().write('out', 'old');
  const descriptor = openSync(path, 'a');
  const written = writeAll(descriptor, Buffer.from('X'), { offset: 1 });
  await expect(written.finally(() => closeSync(descriptor))).rejects.toThrow(/at an offset/);
  expect(readFileSync(path, 'utf8')).toBe('old');
});
