import { spawnSync } from 'node:child_process';
import { printWithGdb } from '../support/gdb-dump.ts';
import { expect, test } from './support/app.ts';

test("saves a dump pasted from gdb, and cmp agrees with gdb's own", async ({ launch, folder }) => {
  const { text, dumpPath } = printWithGdb(folder, 'xw');
  const ui = await launch();
  await ui.setClipboard(text);
  await ui.press('Mod+V');
  await expect(ui.dialog.getByTestId('paste-preview')).toContainText('32-bit little-endian words');
  await expect(ui.dialog).toContainText('Nothing in the text shows the byte order');
  await ui.resize(1024, 640);
  await ui.expectUsable();

  await ui.dialog.getByLabel('Word order').selectOption('Little-endian');
  await expect(ui.dialog.getByTestId('paste-preview')).toContainText('200 bytes at 0x');
  await expect(ui.dialog).not.toContainText('Nothing in the text');
  await ui.button('Open').click();
  await expect(ui.window.getByTestId('source-size')).toHaveText('200 bytes');
  await ui.save(folder.path('out.bin'));
  await expect(ui.result).toContainText('verified');
  await expect(ui.result).not.toContainText('was read as');
  expect(spawnSync('cmp', [dumpPath, folder.path('out.bin')]).status).toBe(0);
});

test('previews each reading of a paste, and opens the one that was chosen', async ({ launch }) => {
  const ui = await launch();
  await ui.setClipboard('[72 69 76 76 79]');
  await ui.press('Mod+V');
  await expect(ui.dialog.getByTestId('paste-preview')).toContainText('48 45 4c 4c 4f');
  await ui.dialog.getByLabel('Values').selectOption('Hex');
  await expect(ui.dialog.getByTestId('paste-preview')).toContainText('72 69 76 76 79');
  await ui.dialog.getByRole('button', { name: 'Open' }).click();
  await ui.expectBytes(0, '72 69 76 76 79');
});

test('reads a file of hex text with another layout, and keeps that when it is read afresh', async ({
  launch,
  folder,
}) => {
  const ui = await launch([folder.write('words.txt', '0x00000010: 0102 0304\n')]);
  await ui.command('Hex text with a layout');
  await ui.button('Read').click();
  await ui.expectBytes(0x10, '02 01 04 03');
  await expect(ui.window.getByText('byte order of its cells')).toBeVisible();

  await ui.button('Layout…').click();
  await ui.dialog.getByLabel('Word order').selectOption('Big-endian');
  await ui.expectUsable();
  await ui.button('Read').click();
  await ui.expectBytes(0x10, '01 02 03 04');

  folder.write('words.txt', '0x00000010: 0506 0708\n');
  await ui.press('F5');
  await ui.expectBytes(0x10, '05 06 07 08');
});
