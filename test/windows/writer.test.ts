import {
  closeSync,
  promises,
  openSync,
  readFileSync,
  readSync,
  statSync,
  writeSync,
} from 'node:fs';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { GiB, KiB, MiB } from '../../core/units.ts';
import { FileWriter, Span, writeAll } from '../../engine/index.ts';
import { os } from '../../native/os/index.ts';
import { win32Error } from '../../native/os/win32/kernel32.ts';
import { expectSameBytes, seededBytes } from '../support/bytes.ts';
import { tempFolder } from '../support/folder.ts';
import '../support/setup.ts';
import { until } from './support/until.ts';
import {
  createSparse,
  holdOpen,
  lockRange,
  OVERLAPPED,
  servePipe,
  SHARE,
  underWine,
} from './support/win32.ts';

test('every mix of modes is exact at any length, offset and alignment', async () => {
  const folder = tempFolder();
  const pool = seededBytes(80 * KiB);
  const modes = fc.record({
    direct: fc.boolean(),
    writeThrough: fc.boolean(),
    queued: fc.boolean(),
    preallocate: fc.boolean(),
    chunk: fc.constantFrom(4096, 5000, 64 * KiB),
    depth: fc.integer({ min: 1, max: 6 }),
  });
  const length = fc.oneof(fc.constantFrom(0, 1, 4095, 4096, 4097), fc.nat(40 * KiB));
  const writes = fc.array(fc.record({ from: length, size: length, at: length }), { maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(modes, writes, async (options, list) => {
      const writer = await FileWriter.open(folder.path('out'), options);
      const model = Buffer.alloc(Math.max(0, ...list.map(({ at, size }) => size && at + size)));
      for (const { from, size, at } of list.filter((write) => write.size > 0)) {
        await writer.write(pool.subarray(from, from + size), at);
        model.set(pool.subarray(from, from + size), at);
      }
      await writer.close();
      expect(writer.notes).toEqual([]);
      expectSameBytes(folder.path('out'), model);
    }),
    { numRuns: 60 },
  );
});

for (const [mode, expected] of [
  ['replace', 'new'],
  ['update', 'new bytes'],
  ['append', 'old bytesnew'],
] as const) {
  test(`mode ${mode} leaves "${expected}"`, async () => {
    const path = tempFolder().write('out', 'old bytes');
    const writer = await FileWriter.open(path, { mode });
    await writer.write(Buffer.from('new'));
    await writer.close();
    expect(readFileSync(path, 'utf8')).toBe(expected);
  });
}

test('mode create refuses a file that exists', async () => {
  const path = tempFolder().write('out', 'old');
  await expect(FileWriter.open(path, { mode: 'create' })).rejects.toMatchObject({ code: 'exists' });
  expect(readFileSync(path, 'utf8')).toBe('old');
});

for (const direct of [false, true]) {
  test(`writes across and past 4 GiB${direct ? ', unbuffered' : ''}`, async () => {
    const path = createSparse(tempFolder().path('out'));
    const bytes = seededBytes(3 * 4096 + 5);
    const offsets = [2 * GiB - 4096, 4 * GiB - 4097, 5 * GiB];
    const options = { mode: 'update', direct, writeThrough: direct, preallocate: false } as const;
    const writer = await FileWriter.open(path, options);
    for (const offset of offsets) await writer.write(bytes, BigInt(offset));
    await writer.close();
    expect(statSync(path).size).toBe(5 * GiB + bytes.length);
    const descriptor = openSync(path, 'r');
    const found = Buffer.alloc(bytes.length);
    for (const offset of [...offsets, 0]) {
      readSync(descriptor, found, 0, found.length, offset);
      expectSameBytes(found, offset ? bytes : Buffer.alloc(bytes.length));
    }
    closeSync(descriptor);
  });
}

test('a stream of unknown size is extended in steps and trimmed', async () => {
  const path = tempFolder().path('out');
  const parts = [seededBytes(9 * MiB + 1), seededBytes(7, 2)];
  await pipeline(Readable.from(parts), (await FileWriter.open(path)).createWritable());
  expectSameBytes(path, Buffer.concat(parts));
});

for (const flags of ['w', 'a']) {
  test(`goes on from where a descriptor opened with "${flags}" stands, untranslated`, async () => {
    const path = tempFolder().path('out');
    const bytes = Buffer.concat([Buffer.from('\n\r\n\x1a'), seededBytes(50_000)]);
    const descriptor = openSync(path, flags);
    writeSync(descriptor, '<');
    const writer = await FileWriter.from(descriptor, { chunk: 4096 });
    await writer.write(bytes);
    await writer.close();
    writeSync(descriptor, '>');
    closeSync(descriptor);
    expectSameBytes(path, Buffer.concat([Buffer.from('<'), bytes, Buffer.from('>')]));
  });
}

for (const flags of [0, OVERLAPPED]) {
  test(`writes to ${flags ? 'an overlapped' : 'a plain'} HANDLE, and leaves it open`, async () => {
    const path = tempFolder().path('out');
    const file = holdOpen(path, SHARE.none, flags);
    const bytes = seededBytes(50_000);
    for (const part of [bytes.subarray(0, 20_000), bytes.subarray(20_000)]) {
      const writer = await FileWriter.from(BigInt(file.handle), { chunk: 4096 });
      await writer.write(part);
      await writer.close();
    }
    file.close();
    expectSameBytes(path, bytes);
  });
}

test('cancelling ends a write to a pipe that nobody reads', async () => {
  const pipe = servePipe();
  const writer = await FileWriter.open(pipe.name);
  const span = Span.allocate(MiB);
  await writer.write(span);
  span.release();
  await until(() => pipe.waitingBytes() > 0);
  await writer.cancel();
  expect(writer.stats.pendingWrites).toBe(0);
  await expect(writer.drain()).rejects.toMatchObject({ code: 'cancelled' });
});

test('cancelling ends a blocked write to a synchronous pipe, as standard output is', async () => {
  const pipe = servePipe();
  const reader = await os.open(pipe.name, { access: 'read' });
  onTestFinished(() => reader.close());
  const writer = await FileWriter.from(BigInt(pipe.handle));
  await writer.write(Buffer.alloc(MiB));
  await until(() => reader.poll('read', 10));
  await writer.cancel();
  expect(writer.stats.pendingWrites).toBe(0);
});

test('a pipe whose reader leaves is a broken pipe', async () => {
  const pipe = servePipe();
  const writer = await FileWriter.open(pipe.name);
  await writer.write(Buffer.alloc(MiB));
  await until(() => pipe.waitingBytes() > 0);
  pipe.close();
  await expect(writer.close()).rejects.toMatchObject({ code: 'broken-pipe' });
});

/** Opens a writer on a file whose first bytes another program has locked. */
async function overLockedRange(retryMilliseconds: number) {
  const path = tempFolder().write('out', 'old bytes');
  const lock = lockRange(path, 0, 3);
  let locked = true;
  const writer = await FileWriter.open(path, {
    mode: 'update',
    retryMilliseconds,
    wrap: (target) => ({
      ...target,
      write(request) {
        // Wine lets a write through a lock, so there the refusal is made by hand.
        if (locked && underWine) throw win32Error('ERROR_LOCK_VIOLATION');
        return target.write(request);
      },
    }),
  });
  await writer.write(Buffer.from('new'));
  const unlock = () => {
    lock.close();
    locked = false;
  };
  return { path, writer, unlock };
}

test('a locked range is waited out', async () => {
  const { path, writer, unlock } = await overLockedRange(60_000);
  await until(() => writer.stats.retries > 1);
  unlock();
  await writer.close();
  expect(readFileSync(path, 'utf8')).toBe('new bytes');
});

test('a range that stays locked is named, with its offset', async () => {
  const { path, writer, unlock } = await overLockedRange(50);
  await expect(writer.close()).rejects.toMatchObject({
    code: 'busy',
    systemCode: 'ERROR_LOCK_VIOLATION',
    offset: 0n,
  });
  unlock();
  expect(readFileSync(path, 'utf8')).toBe('old bytes');
});

test('waits for a pipe in non-blocking mode, which takes nothing while it is full', async () => {
  const pipe = servePipe('bytes without waiting');
  const reader = await promises.open(pipe.name, 'r');
  onTestFinished(() => reader.close());
  const bytes = seededBytes(50_000);
  const counts = { bytes: 0, writeCalls: 0, shortWrites: 0, retries: 0 };
  const writing = writeAll(BigInt(pipe.handle), bytes, { counts });
  // More than the eight empty writes in a row that would count as no progress.
  await until(() => counts.writeCalls > 20);
  const got = Buffer.alloc(bytes.length);
  for (let done = 0; done < got.length;) done += (await reader.read(got, done)).bytesRead;
  await writing;
  expectSameBytes(got, bytes);
});
