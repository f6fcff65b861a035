import { chmodSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { appendFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { GiB, KiB, MiB } from '../../core/units.ts';
import { save, type SaveOptions } from '../../engine/index.ts';
import { win32Error } from '../../native/os/win32/kernel32.ts';
import { expectSameBytes, seededBytes, sha256 } from '../support/bytes.ts';
import { tempFolder } from '../support/folder.ts';
import { lacks } from '../support/needs.ts';
import '../support/setup.ts';
import { until } from './support/until.ts';
import {
  accessRules,
  createSparse,
  holdOpen,
  servePipe,
  setAccessRules,
  SHARE,
  underWine,
} from './support/win32.ts';

const CHUNK = 64 * KiB;
const BYTES = seededBytes(4096);

/** Options under which the disk takes `room` bytes, and then fails as Windows does. */
function failingAfter(room: number, error: 'ERROR_DISK_FULL' | 'ERROR_FILE_TOO_LARGE') {
  const options: SaveOptions = {
    wrap: (target) => ({
      ...target,
      write(request) {
        const size = Math.min(request.size, room - Number(request.offset));
        if (size <= 0) throw win32Error(error);
        return target.write({ ...request, size });
      },
    }),
  };
  return options;
}

for (const direct of [false, true]) {
  test(`saves the exact length, also over a longer file${direct ? ', unbuffered' : ''}`, async () => {
    const folder = tempFolder();
    for (const size of [CHUNK + 1, CHUNK, CHUNK - 1, 1, 0]) {
      const bytes = seededBytes(size);
      const result = await save(bytes, folder.path('out'), { chunk: CHUNK, force: true, direct });
      expect(result).toMatchObject({
        bytes: size,
        sha256: sha256(bytes),
        verified: true,
        notes: [],
      });
      expectSameBytes(folder.path('out'), bytes);
      expect(folder.list()).toEqual(['out']);
    }
  });
}

test('keeps the old file, and counts the bytes, when the file grows too large', async () => {
  const folder = tempFolder();
  const path = folder.write('out', 'old');
  const options = { force: true, ...failingAfter(1024, 'ERROR_FILE_TOO_LARGE') };
  await expect(save(BYTES, path, options)).rejects.toMatchObject({
    code: 'size-limit',
    bytesWritten: 1024,
    message: expect.stringContaining('1,024 of 4,096'),
  });
  expect([readFileSync(path, 'utf8'), folder.list()]).toEqual(['old', ['out']]);
});

test('is exact when each call takes one byte, and gives up when none takes any', async () => {
  const folder = tempFolder();
  const bytes = BYTES.subarray(0, 300);
  expect(await save(bytes, folder.path('a'), { maxWrite: 1 })).toMatchObject({ writeCalls: 300 });
  expectSameBytes(folder.path('a'), bytes);
  const stuck = save(bytes, folder.path('b'), {
    wrap: (target) => ({ ...target, write: () => 0 }),
  });
  await expect(stuck).rejects.toMatchObject({ code: 'no-progress' });
  expect(folder.list()).toEqual(['a']);
});

test('never loses the bytes of a file that is saved over itself', async () => {
  const folder = tempFolder();
  const path = folder.write('a', BYTES);
  await expect(save(path, folder.path('A'), { force: true, size: 10 })).rejects.toThrow('itself');
  const whole = save(path, path, { force: true });
  // Wine 8 lacks the call that replaces an open file.
  if (underWine) await expect(whole).rejects.toMatchObject({ code: 'busy' });
  else await whole;
  expectSameBytes(path, BYTES);
});

test('shows a stalled destination, and cancels', async () => {
  const pipe = servePipe();
  const stop = new AbortController();
  let stalled = false;
  const saving = save(Buffer.alloc(MiB), pipe.name, {
    signal: stop.signal,
    onProgress: (progress) => (stalled ||= progress.stalledSeconds !== undefined),
  });
  await until(() => stalled);
  stop.abort();
  await expect(saving).rejects.toMatchObject({ code: 'cancelled' });
});

test('resumes after a full disk, and rewrites what the partial file has wrong', async () => {
  const folder = tempFolder();
  const [path, bytes] = [folder.path('out'), seededBytes(4 * CHUNK)];
  const partial = `${path}.memspan-partial`;
  await expect(save(bytes, path, failingAfter(3 * CHUNK, 'ERROR_DISK_FULL'))).rejects.toMatchObject(
    {
      code: 'disk-full',
      partial,
    },
  );
  writeFileSync(partial, Buffer.concat([bytes.subarray(0, 100_000), Buffer.from('wrong')]));
  const result = await save(bytes, path, { resume: true });
  expect(result).toMatchObject({ resumedBytes: 100_000, verified: true });
  expectSameBytes(path, bytes);
  expect(folder.list()).toEqual(['out']);
});

test('replaces the partial file of an earlier save when not resuming', async () => {
  const folder = tempFolder();
  folder.write('out.memspan-partial', 'stale');
  await save(BYTES, folder.path('out'));
  expectSameBytes(folder.path('out'), BYTES);
  expect(folder.list()).toEqual(['out']);
});

test('refuses a second save to a file while the first is running', async () => {
  const path = tempFolder().path('out');
  let second: Promise<unknown> | undefined;
  await save(BYTES, path, {
    wrap: (target) => ({
      ...target,
      async write(request) {
        await (second ??= save(Buffer.from('other'), path).catch((error) => error));
        return target.write(request);
      },
    }),
  });
  expect(await second).toMatchObject({ code: 'busy' });
  expectSameBytes(path, BYTES);
});

test('patches and reads across 4 GiB, and undoes a failed append', async () => {
  const folder = tempFolder();
  const big = createSparse(folder.path('big'));
  const patch = { seek: 4 * GiB - 2, preallocate: false };
  expect(await save(BYTES, big, patch)).toMatchObject({ verified: true });
  await save(big, folder.path('out'), { at: 4 * GiB - 2, size: 4 });
  expectSameBytes(folder.path('out'), BYTES.subarray(0, 4));
  const append = { append: true, ...failingAfter(100, 'ERROR_DISK_FULL') };
  await expect(save(BYTES, folder.path('out'), append)).rejects.toThrow('taken back');
  expectSameBytes(folder.path('out'), BYTES.subarray(0, 4));
});

for (const share of ['read', 'readWrite'] as const) {
  test(`names a sharing violation, and keeps a file that is shared as ${share}`, async () => {
    const folder = tempFolder();
    const path = folder.write('out', 'old');
    holdOpen(path, SHARE[share]);
    await expect(save(BYTES, path, { force: true })).rejects.toMatchObject({
      code: 'busy',
      systemCode: 'ERROR_SHARING_VIOLATION',
    });
    expect(readFileSync(path, 'utf8')).toBe('old');
  });
}

test('waits for a program that has the old file open for a moment', async () => {
  const path = tempFolder().write('out', 'old');
  const scanner = holdOpen(path, SHARE.readWrite);
  await save(BYTES, path, {
    force: true,
    onProgress({ stage }) {
      if (stage === 'finishing') setTimeout(scanner.close, 200);
    },
  });
  expectSameBytes(path, BYTES);
});

test('refuses to replace a read-only file', async ({ skip }) => {
  const path = tempFolder().write('out', 'old');
  chmodSync(path, 0o444);
  const writable = await appendFile(path, '').then(
    () => true,
    () => false,
  );
  if (lacks('read-only files, which Wine lets root write', !writable)) return skip();
  await expect(save(BYTES, path, { force: true })).rejects.toMatchObject({
    code: 'permission-denied',
  });
  expect(readFileSync(path, 'utf8')).toBe('old');
});

test('a new file is private, and a replaced one keeps its access list', async () => {
  const folder = tempFolder();
  await save(BYTES, folder.path('out'));
  const own = accessRules(folder.path('out'));
  expect(own.length).toBeGreaterThan(0);
  for (const rule of own) expect(rule).toMatch(/^\(A;;[^;]+;;;(SY|OW|LA|S-1-5-21-[\d-]+)\)$/);

  setAccessRules(folder.path('out'), [...own, '(A;;FR;;;WD)']);
  const shared = accessRules(folder.path('out'));
  expect(shared).toContainEqual(expect.stringContaining(';WD)'));
  const result = await save(BYTES, folder.path('out'), { force: true });
  expect([accessRules(folder.path('out')), result.notes]).toEqual([shared, []]);
});

test('a replaced file goes on inheriting from its folder', async () => {
  const path = tempFolder().write('out', 'old');
  const inherited = accessRules(path);
  await save(BYTES, path, { force: true });
  expect(accessRules(path)).toEqual(inherited);
});

test('takes long, non-ASCII and verbatim paths', async () => {
  const folder = tempFolder();
  const deep = join(
    folder.root,
    ...Array.from({ length: 6 }, () => 'ü'.repeat(20) + 'x'.repeat(50)),
  );
  mkdirSync(deep, { recursive: true });
  const paths = [
    join(deep, '画像 🎞.bin'),
    join(deep, 'n'.repeat(250)),
    `\\\\?\\${join(deep, 'verbatim')}`,
    `${folder.root.replaceAll('\\', '/')}/forward`,
  ];
  for (const path of paths) {
    expect(await save(BYTES, path)).toMatchObject({ verified: true, notes: [] });
    expect(await save(path, 'NUL')).toMatchObject({ sha256: sha256(BYTES), verified: false });
    expectSameBytes(path, BYTES);
  }
});

test('refuses names that Windows cannot hold, and leaves nothing behind', async () => {
  const folder = tempFolder();
  for (const name of ['dump 12:30.bin', 'what?.bin', 'a\0b']) {
    await expect(save(BYTES, folder.path(name))).rejects.toMatchObject({
      code: 'invalid-argument',
    });
  }
  await expect(save(BYTES, folder.path('no/out'))).rejects.toThrow('Its folder does not exist');
  await expect(save(BYTES, folder.root)).rejects.toMatchObject({ code: 'is-folder' });
  expect(folder.list()).toEqual([]);
});
