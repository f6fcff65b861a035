import { chmodSync, existsSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { save } from '../../../engine/index.ts';
import { seededBytes } from '../../support/bytes.ts';
import { memspan, shell, startMemspan } from '../../support/cli.ts';
import { tempFolder } from '../../support/folder.ts';
import { lacksMounts, onSmallDisk } from '../../support/small-disk.ts';

function folderWithOldFile() {
  const folder = tempFolder();
  const output = folder.write('out', 'old');
  const expectOldFileAlone = () => {
    expect(readFileSync(output, 'utf8')).toBe('old');
    expect(folder.list()).toEqual(['out']);
  };
  return { ...folder, output, expectOldFileAlone };
}

test('under a file-size limit, says 1,024 of 4,096 and keeps the old file', () => {
  const { output, expectOldFileAlone } = folderWithOldFile();
  const result = shell('ulimit -f 1; memspan save pattern:counter:4096 -o "$1" --force --json', [
    output,
  ]);
  expect(result.status).toBe(2);
  expect(result.json.error).toMatchObject({ code: 'size-limit', bytesWritten: 1024 });
  expect(result.stderr).toMatch(/1,024 of 4,096 bytes got out.*old file is unchanged.*ulimit -f/);
  expectOldFileAlone();
});

describe.skipIf(lacksMounts())('on a small disk', () => {
  const after = 'echo "$(cat out)" $(ls) >&2';

  test('says before writing that there is too little room', () => {
    const script = `printf old > out; memspan save pattern:counter:2M -o out --force --json; ${after}`;
    const result = onSmallDisk(tempFolder().root, '1M', script);
    expect(result.json.error).toMatchObject({ code: 'disk-full', bytesWritten: 0 });
    expect(result.stderr).toMatch(/It needs 2 MiB .* free\. Nothing was written.*\nold out\n$/);
  });

  test('keeps the old file when the disk fills', () => {
    const script = `printf old > out; head -c 2M /dev/zero | memspan save - -o out --force --json; ${after}`;
    const result = onSmallDisk(tempFolder().root, '1M', script);
    expect(result.json.error).toMatchObject({ code: 'disk-full', bytesWritten: 2 ** 20 - 4096 });
    expect(result.stderr).toMatch(/Make room.*--resume.*\nold out out.memspan-partial\n$/);
  });

  test('resumes once room has been made', () => {
    const script = `head -c 2M /dev/zero > other
      memspan save pattern:random:3M -o out --no-preallocate
      rm other
      memspan save pattern:random:3M -o out --resume --json &&
      memspan save pattern:random:3M -o - | cmp - out && test "$(ls)" = out`;
    const result = onSmallDisk(tempFolder().root, '4M', script);
    expect(result.json).toMatchObject({ resumedBytes: 2 ** 21, verified: true });
    expect(result.status).toBe(0);
  });
});

test('says that /dev/full is full', () => {
  const result = memspan(['save', 'pattern:counter:10', '-o', '/dev/full', '--json']);
  expect(result.json.error).toMatchObject({ code: 'disk-full', bytesWritten: 0 });
});

test('names a missing folder, and a folder given as the file', async () => {
  const folder = tempFolder();
  await expect(save(seededBytes(1), folder.path('no/out'))).rejects.toThrow(
    /folder does not exist/,
  );
  await expect(save(seededBytes(1), folder.root, { force: true })).rejects.toThrow(
    /It is a folder/,
  );
  expect(folder.list()).toEqual([]);
});

test.each([
  ['folder', 0o555, 0o666],
  ['file', 0o777, 0o444],
])('keeps the old file when its %s is read-only', (_what, folderMode, fileMode) => {
  const { root, output, expectOldFileAlone } = folderWithOldFile();
  chmodSync(output, fileMode);
  chmodSync(root, folderMode);
  const unprivileged = process.getuid!() === 0 ? 'setpriv --bounding-set=-dac_override' : '';
  const result = shell(
    `${unprivileged} "$MEMSPAN_NODE" "$MEMSPAN_CLI" save pattern:zero:9 -o "$1" -f --json`,
    [output],
  );
  chmodSync(root, 0o700);
  expect(result.json.error).toMatchObject({ code: 'permission-denied', bytesWritten: 0 });
  expect(result.stderr).toMatch(/Choose a place that you may write to/);
  expectOldFileAlone();
});

test.each(['starting', 'writing', 'flushing', 'verifying'])(
  'cancelling while %s keeps the old file',
  async (stage) => {
    const { output, expectOldFileAlone } = folderWithOldFile();
    const controller = new AbortController();
    const onProgress = (progress) => progress.stage === stage && controller.abort();
    const options = { force: true, signal: controller.signal, onProgress };
    await expect(save(seededBytes(2_000_000), output, options)).rejects.toMatchObject({
      code: 'cancelled',
    });
    expectOldFileAlone();
  },
);

describe('a save that is under way', () => {
  async function slowSave() {
    const folder = folderWithOldFile();
    const running = startMemspan([
      'save',
      'pattern:counter:1M',
      '-o',
      folder.output,
      '-f',
      '--rate',
      '1K',
      '--json',
    ]);
    const partial = `${folder.output}.memspan-partial`;
    const hasBytes = () => existsSync(partial) && readFileSync(partial).includes(1);
    await expect.poll(hasBytes, { timeout: 60_000 }).toBe(true);
    return { ...folder, ...running };
  }

  test.each([
    ['SIGINT', 130],
    ['SIGTERM', 143],
  ])('cleans up at %s and exits with %i', async (signal, status) => {
    const { child, ended, expectOldFileAlone } = await slowSave();
    child.kill(signal);
    expect((await ended).status).toBe(status);
    expect((await ended).json.error).toMatchObject({
      code: 'cancelled',
      bytesWritten: expect.any(Number),
    });
    expectOldFileAlone();
  });

  test('leaves the old file whole when it is killed', async () => {
    const { child, ended, output } = await slowSave();
    child.kill('SIGKILL');
    await ended;
    expect(readFileSync(output, 'utf8')).toBe('old');
  });

  test('keeps a second save to the same file out', async () => {
    const { output } = await slowSave();
    await expect(save(seededBytes(1), output, { force: true })).rejects.toMatchObject({
      code: 'busy',
    });
  });
});
