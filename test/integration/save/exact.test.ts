import {
  appendFileSync,
  chmodSync,
  lstatSync,
  mkdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { describe, expect, test } from 'vitest';
import { openSource, save, Span } from '../../../engine/index.ts';
import { overriding } from '../../../native/writer/target.ts';
import { expectSameBytes, seededBytes, sha256, writeSparseFile } from '../../support/bytes.ts';
import { memspan, run, shell } from '../../support/cli.ts';
import { tempFolder } from '../../support/folder.ts';
import { counterBytes } from '../../support/patterns.ts';

const CHUNK = 4 * 2 ** 20;

/** Save options that call `meddle` before the first write. */
function beforeFirstWrite(meddle: () => void) {
  let calls = 0;
  const wrap = (real) =>
    overriding(real, { write: (request) => (calls++ === 0 && meddle(), real.write(request)) });
  return { wrap, chunk: 4096, depth: 1 };
}

describe.each([0, 1, CHUNK - 1, CHUNK, CHUNK + 1])('%i bytes', (size) => {
  test.each([{}, { direct: true }])('replace a longer file exactly, with %o', async (options) => {
    const folder = tempFolder();
    const bytes = seededBytes(size);
    const output = folder.write('out', Buffer.alloc(CHUNK + 100, 0xee));
    for (const source of [folder.write('source', bytes), bytes]) {
      expect(await save(source, output, { ...options, force: true })).toMatchObject({
        bytes: size,
        sha256: sha256(bytes),
        verified: true,
      });
      expect(run('cmp', [folder.path('source'), output]).status).toBe(0);
    }
    expect(folder.list()).toEqual(['out', 'source']);
  });
});

test('prints the fields that scripts rely on', () => {
  const output = tempFolder().path('out');
  const result = memspan([
    'save',
    'pattern:counter:1001',
    '-o',
    output,
    '--max-write',
    '1',
    '--json',
  ]);
  expect(result.json).toMatchObject({
    output,
    bytes: 1001,
    sha256: sha256(counterBytes(1001)),
    verified: true,
    writeCalls: 1001,
    shortWrites: 1000,
    resumedBytes: 0,
    gaps: [],
    seconds: expect.any(Number),
  });
  expectSameBytes(output, counterBytes(1001));
});

test.each(['md5', 'sha1', 'sha512'])('its %s agrees with coreutils', async (hash) => {
  const output = tempFolder().path('out');
  const result = await save(seededBytes(1_500_000), output, { hash });
  expect(run(`${hash}sum`, [output]).stdout).toBe(`${result.hash.digest}  ${output}\n`);
  expect(result).toMatchObject({ sha256: null, verified: true });
});

test.each([2 ** 31, 2 ** 32])('saves the four bytes across %i of a sparse file', (edge) => {
  const folder = tempFolder();
  const source = writeSparseFile(folder.path('big'), 5 * 2 ** 30, [[edge - 2, 'deadbeef']]);
  const result = memspan(['save', source, '--at', `${edge - 2}`, '--size', '4', '-o', '-']);
  expect(result.bytes.toString('hex')).toBe('deadbeef');
});

test('streams more than 4 GiB', () => {
  const size = 2 ** 32 + 5;
  const result = memspan([
    'save',
    `pattern:zero:${size}`,
    '-o',
    '/dev/null',
    '--hash',
    'none',
    '--json',
  ]);
  expect(result.json).toMatchObject({ bytes: size, verified: false });
});

test('flushes, reads back past the cache, renames, and flushes file and folder, in that order', () => {
  const folder = tempFolder();
  const traced = 'openat,pwrite64,pread64,fsync,renameat2';
  const trace = tempFolder().path('trace');
  shell(
    `strace -f -qq -y -e trace=${traced} -o "$2" "$MEMSPAN_NODE" "$MEMSPAN_CLI" save pattern:counter:5000 -o "$1"`,
    [folder.path('out'), trace],
  );
  const log = readFileSync(trace, 'utf8');
  const calls = log
    .split('\n')
    .filter((line) => line.includes(folder.root) && !line.includes('resumed'))
    .map((line) => /^\d+ +(\w+)/.exec(line)![1]);
  expect(calls.filter((call) => call !== 'openat')).toEqual([
    'pwrite64',
    'fsync',
    'pread64',
    'renameat2',
    'fsync',
    'fsync',
  ]);
  const flushed = [...log.matchAll(/fsync\(\d+<(.*?)>/g)].map(([, path]) => path);
  expect(flushed.slice(1, 3)).toEqual([folder.path('out'), folder.root]);
  expect(log).toMatch(/O_DIRECT\b/);
});

test('never says verified without reading back', async () => {
  const folder = tempFolder();
  expect((await save(seededBytes(10), folder.path('out'), { verify: false })).verified).toBe(false);
  expect(memspan(['save', 'pattern:zero:1', '-o', folder.path('b'), '--no-verify']).stderr).toMatch(
    /Not read back/,
  );
});

test.each([5000, 3_000_000])('a write that lands wrong in %i bytes is caught', async (size) => {
  const folder = tempFolder();
  const output = folder.write('out', 'old');
  const wrong = Span.of(Uint8Array.of(0xff));
  const wrap = (real) =>
    overriding(real, {
      async write(request) {
        const count = await real.write(request);
        await real.write({ address: wrong.address, size: 1, offset: BigInt(size - 1) });
        return count;
      },
    });
  await expect(
    save(Buffer.alloc(size), output, { force: true, hash: 'none', wrap }),
  ).rejects.toMatchObject({ code: 'verify-failed' });
  expect(readFileSync(output, 'utf8')).toBe('old');
  expect(folder.list()).toEqual(['out']);
});

test('a buffer that changes between hash and write is not saved as verified', async () => {
  const folder = tempFolder();
  const bytes = seededBytes(100);
  const options = beforeFirstWrite(() => bytes.fill(0));
  await expect(save(bytes, folder.path('out'), options)).rejects.toThrow(/buffer changed/);
});

describe('a source file that changes in mid-save', () => {
  test.each([
    ['is rewritten', (path: string) => writeFileSync(path, seededBytes(100_001, 2))],
    ['shrinks', (path: string) => truncateSync(path, 50_000)],
  ])('is refused if it %s', async (_how, change) => {
    const folder = tempFolder();
    const source = folder.write('source', seededBytes(100_000));
    const options = beforeFirstWrite(() => change(source));
    await expect(save(source, folder.path('out'), options)).rejects.toMatchObject({
      code: 'source-changed',
    });
    expect(folder.list()).toEqual(['source']);
  });

  test('is saved as it was if it only grows', async () => {
    const folder = tempFolder();
    const source = folder.write('source', seededBytes(100_000));
    const result = await save(
      source,
      folder.path('out'),
      beforeFirstWrite(() => appendFileSync(source, 'more')),
    );
    expect(result.notes).toEqual([expect.stringContaining('still the same')]);
    expectSameBytes(folder.path('out'), seededBytes(100_000));
  });
});

test('closing the source in mid-save frees nothing early', async () => {
  const output = tempFolder().path('out');
  const source = await openSource('pattern:counter:100000');
  await save(
    source,
    output,
    beforeFirstWrite(() => void source.close()),
  );
  expectSameBytes(output, counterBytes(100_000));
});

describe('the destination', () => {
  test('is private when new, and keeps its mode when replaced', async () => {
    const output = tempFolder().path('out');
    await save(seededBytes(1), output);
    expect(statSync(output).mode & 0o777).toBe(0o600);
    chmodSync(output, 0o754);
    await save(seededBytes(2), output, { force: true });
    expect(statSync(output).mode & 0o777).toBe(0o754);
  });

  test('is followed through a link, even one that dangles', async () => {
    const folder = tempFolder();
    mkdirSync(folder.path('real'));
    symlinkSync('real/file', folder.path('link'));
    await save(seededBytes(5), folder.path('link'));
    await save(seededBytes(6), folder.path('link'), { force: true });
    expect(lstatSync(folder.path('link')).isSymbolicLink()).toBe(true);
    expectSameBytes(folder.path('real/file'), seededBytes(6));
  });

  test('is not replaced without force, even if it appears in mid-save', async () => {
    const folder = tempFolder();
    const options = beforeFirstWrite(() => folder.write('out', 'theirs'));
    for (let attempt = 0; attempt < 2; attempt++) {
      await expect(save(seededBytes(5), folder.path('out'), options)).rejects.toThrow(
        /force: true/,
      );
    }
    expect(readFileSync(folder.path('out'), 'utf8')).toBe('theirs');
    expect(folder.list()).toEqual(['out']);
  });

  test('may have the longest name there is', async () => {
    const output = tempFolder().path('é'.repeat(127));
    await save(seededBytes(5), output);
    expectSameBytes(output, seededBytes(5));
  });

  test('may be the source itself only if no byte of it is lost', async () => {
    const folder = tempFolder();
    const path = folder.write('file', seededBytes(9000));
    symlinkSync('file', folder.path('link'));
    await save(path, path, { force: true });
    for (const options of [{ force: true, size: 10 }, { append: true }, { seek: 5 }]) {
      await expect(save(path, folder.path('link'), options)).rejects.toThrow(/the source itself/);
    }
    expect(shell('memspan save "$1" -o - >> "$1"', [path]).status).toBe(2);
    expect(shell('{ head -c 4; memspan save - -o "$1" -f; } < "$1"', [path]).status).toBe(2);
    expectSameBytes(path, seededBytes(9000));
  });

  test('is not reached through a link that lies where its partial file goes', async () => {
    const folder = tempFolder();
    symlinkSync(folder.write('victim', 'safe'), folder.path('out.memspan-partial'));
    await expect(save(seededBytes(5), folder.path('out'), { resume: true })).rejects.toThrow(
      /in the way/,
    );
    expect(readFileSync(folder.path('victim'), 'utf8')).toBe('safe');
  });
});
