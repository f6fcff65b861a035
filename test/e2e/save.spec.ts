import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import {
  closeSync,
  constants,
  existsSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
} from 'node:fs';
import { open } from 'node:fs/promises';
import { basename } from 'node:path';
import { seededBytes, sha256, writeSparseFile } from '../support/bytes.ts';
import { lacksLinux, lacksPosix } from '../support/needs.ts';
import { expect, test } from './support/app.ts';
import type { drive } from './support/driver.ts';
import { expectPartOf } from './support/files.ts';

const MiB = 2 ** 20;
const GiB = 2 ** 30;

/** Fills in fields under Advanced. */
const advanced = (ui: ReturnType<typeof drive>, fields: Record<string, string>) => async () => {
  await ui.dialog.getByText('Advanced').click();
  for (const [label, text] of Object.entries(fields)) await ui.dialog.getByLabel(label).fill(text);
};

const SLOWLY = { 'Bytes per write': '64K', 'Bytes per second': '256K' };

test('saves exactly, and shows the proof', async ({ launch, folder }) => {
  const bytes = seededBytes(5 * MiB + 1);
  const source = folder.write('frame.raw', bytes);
  const sparse = writeSparseFile(folder.path('sparse.bin'), 5 * GiB, [
    [2 * GiB - 2, '01020304'],
    [4 * GiB - 2, 'a1a2a3a4'],
  ]);
  const ui = await launch([sparse]);
  const resultOf = (name: string) =>
    ui.window.getByRole('group', { name }).getByTestId('job-result');

  for (const [edge, hex] of [
    [2 * GiB, '01020304'],
    [4 * GiB, 'a1a2a3a4'],
  ] as const) {
    await test.step(`4 bytes across ${edge / GiB} GiB`, async () => {
      await ui.select(edge - 2, 4);
      await ui.save(folder.path(`${edge}.bin`));
      await expect(resultOf(`${edge}.bin`)).toContainText('4 bytes · verified');
      expect(readFileSync(folder.path(`${edge}.bin`), 'hex')).toBe(hex);
    });
  }

  await test.step('a whole file over a longer one, in short writes, with a receipt', async () => {
    await ui.willOpen(source);
    await ui.press('Mod+O');
    await expect(ui.window.getByTestId('source-size')).toContainText('5,242,881');
    const copy = folder.write('copy.bin', Buffer.alloc(6 * MiB, 1));
    await ui.save(copy, async () => {
      await ui.dialog.getByLabel('Write a receipt').check();
      await advanced(ui, { 'Most bytes in one write': '1M', 'Writes at once': '65' })();
      await expect(ui.dialog).toContainText('It must be from 1 to 64.');
      await ui.dialog.getByLabel('Writes at once').fill('2');
    });
    await expect(resultOf('copy.bin')).toContainText('5 MiB (5,242,881 bytes) · verified');
    await expect(resultOf('copy.bin')).toContainText('6 writes, 4 short');
    expectPartOf(copy, source, 0, bytes.length);
    await ui.window.getByRole('group', { name: 'copy.bin' }).getByLabel('Copy the SHA-256').click();
    await expect.poll(ui.clipboard).toBe(sha256(bytes));
    expect(readFileSync(`${copy}.receipt.json`, 'utf8')).toContain(sha256(bytes));

    await ui.app.evaluate(({ shell, clipboard }) => {
      shell.showItemInFolder = clipboard.writeText;
    });
    await resultOf('copy.bin').getByRole('button', { name: 'Show in folder' }).click();
    await expect.poll(ui.clipboard).toBe(copy);
  });

  await test.step('an export that srec_cat reads back', async () => {
    await ui.select(0x1000, 300);
    await ui.save(folder.path('part.hex'), () =>
      ui.dialog.getByLabel('Format').selectOption('Intel HEX'),
    );
    await expect(resultOf('part.hex')).toContainText('verified');
    const args = ['part.hex', '-intel', '-offset', '-0x1000', '-o', 'part.bin', '-binary'];
    execFileSync('srec_cat', args, { cwd: folder.root, stdio: 'pipe' });
    expectPartOf(folder.path('part.bin'), source, 0x1000, 300);
  });

  await test.step('a save that was not read back is not called verified', async () => {
    await ui.save(folder.path('unchecked.bin'), async () => {
      await advanced(ui, {})();
      await ui.dialog.getByLabel('Read back').uncheck();
      await ui.dialog.getByLabel('Hash').selectOption('None');
      await expect(ui.dialog.getByLabel('Write a receipt')).toBeDisabled();
    });
    await expect(resultOf('unchecked.bin')).toContainText('not read back');
    await expect(resultOf('unchecked.bin')).not.toContainText('verified');
  });

  await test.step('a failure says what to do', async () => {
    await ui.save(folder.path('missing/out.bin'), () =>
      ui.dialog.getByLabel('Write a receipt').check(),
    );
    await expect(resultOf('out.bin')).toContainText('Check the path, or create the folder.');
  });

  await test.step('a destination that stalls shows it, and can be cancelled', async () => {
    execFileSync('mkfifo', [folder.path('pipe')]);
    const reader = openSync(folder.path('pipe'), constants.O_RDONLY | constants.O_NONBLOCK);
    await ui.save(folder.path('pipe'), async () => {
      await ui.dialog.getByLabel('Everything').check();
      await ui.dialog.getByLabel('Write a receipt').uncheck();
    });
    await expect(ui.progress).toContainText('stalled for');
    await ui.progress.getByRole('button', { name: 'Cancel' }).click();
    await expect(resultOf('pipe')).toContainText('was cancelled');
    closeSync(reader);
  });
});

test('running saves outlive their tab and a crash of the page, and quitting asks first', async ({
  launch,
  folder,
}) => {
  const source = folder.write('source.bin', seededBytes(64 * MiB));
  const old = folder.write('old.bin', 'the old file');
  const ui = await launch([source]);
  await ui.save(old, advanced(ui, SLOWLY));
  await ui.save(folder.path('second.bin'), advanced(ui, SLOWLY));
  await expect(ui.progress).toHaveText([/Writing .* of 64 MiB · .*\/s · .* left/, /Writing/]);
  await ui.goTo('end');
  await expect(ui.cell(64 * MiB - 1)).toBeVisible();
  await ui.press('Mod+W');
  await ui.window.getByRole('button', { name: /^Counter/ }).click();
  await ui.expectBytes(4, '01 00 00 00');

  await ui.crashPage();
  const text = await ui.textAfterCrash('[data-address]');
  expect(text).toMatch(/pattern:counter:64M[^]*second\.bin\s+Writing[^]*old\.bin\s+Writing/);

  const question = await ui.app.evaluate(
    ({ dialog, BrowserWindow }) =>
      new Promise((resolve) => {
        dialog.showMessageBox = async (...args: unknown[]) => (
          resolve(args[1]),
          { response: 0, checkboxChecked: false }
        );
        BrowserWindow.getAllWindows()[0]!.close();
      }),
  );
  expect(question).toMatchObject({ message: 'memspan is still saving old.bin, second.bin.' });
  await ui.answerQuestions(1);
  const child = ui.app.process();
  await ui.app.close();
  expect(child.exitCode).toBe(0);
  expect(readFileSync(old, 'utf8')).toBe('the old file');
  expect(existsSync(folder.path('second.bin'))).toBe(false);
});

test('a save that is under way when the page crashes ends whole', async ({ launch, folder }) => {
  const bytes = seededBytes(8 * MiB);
  const ui = await launch([folder.write('source.bin', bytes)]);
  const pipe = folder.path('pipe');
  execFileSync('mkfifo', [pipe]);
  // Nothing is read until the crash is over, so the save cannot have ended before it.
  const reader = open(pipe);
  await ui.save(pipe);
  await expect(ui.progress).toContainText('Writing');
  await ui.crashPage();

  const received = await (await reader).readFile();
  await (await reader).close();
  expect(received.equals(bytes)).toBe(true);
  expect(await ui.textAfterCrash('[data-testid=job-result]')).toContain(sha256(bytes));
});

test('offers to resume or discard the saves that a kill cut short', async ({ launch, folder }) => {
  const source = folder.write('source.bin', seededBytes(64 * MiB));
  const first = await launch([source]);
  await first.save(folder.path('unwanted.bin'), advanced(first, SLOWLY));
  await first.save(folder.path('wanted.bin'), advanced(first, SLOWLY));
  await expect(first.progress.first()).toContainText(/Writing (\d{3} KiB|[\d.]+ MiB)/);
  const child = first.app.process();
  const pid = await first.app.evaluate(() => process.pid);
  process.kill(pid, 'SIGKILL');
  await once(child, 'exit');

  const ui = await launch([source]);
  const offer = ui.window.getByRole('status').filter({ hasText: 'is unfinished' });
  await expect(offer).toContainText('The save to wanted.bin');
  await offer.getByRole('button', { name: 'Resume' }).click();
  await expect(ui.progress).toContainText('Writing');
  await expect(offer).toContainText('The save to unwanted.bin');
  await offer.getByRole('button', { name: 'Discard' }).click();

  // It went on at its old pace. Saving to the same name again resumes it at full speed.
  await ui.progress.getByRole('button', { name: 'Cancel' }).click();
  await expect(ui.result).toContainText('cancelled');
  await ui.save(folder.path('wanted.bin'));
  await expect(ui.result.first()).toContainText(/verified.*Resumed: /);
  expectPartOf(folder.path('wanted.bin'), source, 0, 64 * MiB);
  await expect(offer).toBeHidden();
  expect(readdirSync(folder.root).sort()).toEqual(['home', 'source.bin', 'wanted.bin']);
});

test('a save that runs out of room keeps the old file, and resumes once there is room', async ({
  launch,
  folder,
}) => {
  test.skip(lacksLinux());
  const source = folder.write('source.bin', seededBytes(16 * MiB));
  const old = folder.write('old.bin', 'the old file');
  const ui = await launch([source]);
  const pid = await ui.app.evaluate(() => process.pid);
  const limitFiles = (size: number | 'unlimited') =>
    execFileSync('prlimit', [`--pid=${pid}`, `--fsize=${size}:`]);

  await ui.cell(0).waitFor();
  limitFiles(9 * MiB);
  await ui.save(old, async () => {
    await advanced(ui, {})();
    await ui.dialog.getByLabel('Reserve the space first').uncheck();
  });
  await expect(ui.result).toContainText('9,437,184 of 16,777,216 bytes got out');
  await expect(ui.result).toContainText(/takes larger files\.Resume$/);
  expect(readFileSync(old, 'utf8')).toBe('the old file');
  await ui.expectAccessible();

  limitFiles('unlimited');
  await ui.result.getByRole('button', { name: 'Resume' }).click();
  await expect(ui.result.first()).toContainText(/verified.*Resumed: 9 MiB/);
  expectPartOf(old, source, 0, 16 * MiB);
});

test('a pipe whose reader leaves is an error, and the app goes on', async ({ launch, folder }) => {
  const pipe = folder.path('pipe');
  execFileSync('mkfifo', [pipe]);
  const ui = await launch(['pattern:counter:8M']);
  const reader = open(pipe);
  await ui.save(pipe);
  await expect(ui.progress).toContainText('Writing');
  await (await reader).close();
  await expect(ui.result).toContainText('The program that was reading it has stopped.');
});

test('Ctrl-C ends the app with status 130, and leaves only the old file', async ({
  launch,
  folder,
}) => {
  test.skip(lacksPosix());
  const old = folder.write('old.bin', 'the old file');
  const ui = await launch(['pattern:counter:64M']);
  await ui.save(old, advanced(ui, SLOWLY));
  await expect(ui.progress).toContainText('Writing');
  const exit = once(ui.app.process(), 'exit');
  process.kill(await ui.app.evaluate(() => process.pid), 'SIGINT');
  expect(await exit).toEqual([130, null]);
  expect(readFileSync(old, 'utf8')).toBe('the old file');
  expect(readdirSync(folder.root).sort()).toEqual(['home', 'old.bin']);
});

test('a file whose name ends in .asar is opened and saved as any other', async ({
  launch,
  folder,
}) => {
  const bytes = seededBytes(5000);
  const ui = await launch([folder.write('app.asar', bytes)]);
  await expect(ui.window.getByTestId('source-size')).toContainText('5,000');
  mkdirSync(folder.path('folder.asar'));
  for (const name of ['x.asar', 'folder.asar/inside.bin']) {
    await ui.save(folder.path(name));
    const result = ui.window.getByRole('group', { name: basename(name) }).getByTestId('job-result');
    await expect(result).toContainText('verified');
    expect(sha256(readFileSync(folder.path(name)))).toBe(sha256(bytes));
  }
});

test('says so when the read-back came from a cache', async ({ launch }) => {
  const folder = mkdtempSync('/dev/shm/memspan-test-');
  try {
    const ui = await launch(['pattern:counter:1M']);
    await ui.save(`${folder}/out.bin`);
    await expect(ui.window.getByTestId('job-result')).toContainText(
      'verified: read back from cache',
    );
  } finally {
    rmSync(folder, { recursive: true });
  }
});
