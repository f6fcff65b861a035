import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { seededBytes, sha256 } from '../support/bytes.ts';
import { expect } from './support/app.ts';
import { test } from './support/target.ts';

const PAGE = 4096;

test('replaces a file when the user agrees', async ({ launch, folder }) => {
  const bytes = seededBytes(100);
  const receipt = folder.write('out.bin.receipt.json', 'left over');
  const ui = await launch([folder.write('source.bin', bytes)]);
  await ui.save(folder.path('out.bin'), () => ui.dialog.getByLabel('Write a receipt').check());
  await expect(ui.result).toContainText(/It already exists\. Nothing was saved\.Replace…$/);
  await ui.expectAccessible();

  await ui.answerQuestions(1);
  await ui.button('Replace…').click();
  await expect(ui.result).toHaveText([/verified/]);
  expect(readFileSync(receipt, 'utf8')).toContain(sha256(bytes));
});

test('fills or keeps the gaps that a save meets', async ({ launch, folder, target }) => {
  const start = await target.tell('private', 0, 3 * PAGE);
  await target.tell('fill', start, 3 * PAGE);
  const ui = await launch([`pid:${target.pid}`]);
  await ui.select(start, 3 * PAGE);
  await ui.save(folder.path('whole.bin'));
  await expect(ui.result).toContainText('See “Pause the process” in the Save dialog.');
  await target.tell('unmap', start + BigInt(PAGE), PAGE);

  await ui.save(folder.path('filled.bin'));
  await expect(ui.result.first()).toContainText(/cannot be read.*Choose another range\./);
  await ui.button('Fill the gaps with zeros').click();
  await expect(ui.result).toHaveText([/verified.*1 gap/, /verified/]);
  const expected = readFileSync(folder.path('whole.bin')).fill(0, PAGE, 2 * PAGE);
  expect(readFileSync(folder.path('filled.bin'))).toEqual(expected);

  await ui.save(folder.path('refused.bin'));
  await ui.willSaveTo(folder.path('kept.core'));
  await ui.button('Save as ELF core…').click();
  await expect(ui.result).toHaveText([/verified/, /verified/, /verified/]);
  const headers = execFileSync('readelf', ['-lW', folder.path('kept.core')]).toString();
  expect(headers).toContain((start + BigInt(2 * PAGE)).toString(16));
});

test('saves without a pause what another save holds', async ({ launch, folder, target }) => {
  const start = await target.tell('private', 0, 1024 * PAGE);
  const ui = await launch([`pid:${target.pid}`]);
  const pause = () => ui.dialog.getByLabel('Pause the process').check();
  await ui.select(start, 1024 * PAGE);
  await ui.save(folder.path('slow.bin'), async () => {
    await pause();
    await ui.dialog.getByText('Advanced').click();
    await ui.dialog.getByLabel('Bytes per write').fill('4K');
    await ui.dialog.getByLabel('Bytes per second').fill('16K');
  });
  await expect(ui.progress).toContainText('Writing');

  await ui.select(start, 16);
  await ui.save(folder.path('quick.bin'), pause);
  await expect(ui.result).toContainText('cannot be paused');
  await ui.button('Save without pausing').click();
  await expect(ui.result).toHaveText([/verified.*was not paused/]);
  expect(readFileSync(folder.path('quick.bin'))).toEqual(Buffer.alloc(16));
});

test('reads a source in the way that a warning or an error offers', async ({ launch, folder }) => {
  const records = 'A note.\n:0410000001020304E2\n:0410040005060708CE\n:00000001FF\n';
  const ui = await launch([folder.write('noted.txt', records)]);
  await ui.button('Open as Intel HEX').waitFor();
  await ui.button('Open as Intel HEX').click();
  await ui.expectBytes(0x1000, '01 02 03 04 05');

  await ui.willOpen(folder.write('words.txt', '0x00000010: 0102 0304\n'));
  await ui.press('Mod+O');
  await ui.expectBytes(0, '30 78');
  await ui.command('Hex text with a layout');
  await ui.button('Read').click();
  await ui.expectBytes(0x10, '02 01 04 03');
  await ui.button('Read words as big-endian').click();
  await ui.expectBytes(0x10, '01 02 03 04');

  await ui.setClipboard('{0x0001, 0x0002}');
  await ui.command('Paste hex');
  await ui.button('Read words as little-endian').waitFor();
  await ui.button('Read words as little-endian').click();
  await expect(ui.dialog.getByTestId('paste-preview')).toContainText('01 00 02 00');
});

test('offers the list of processes for one that has gone', async ({ launch }) => {
  const ui = await launch(['pid:2147483647']);
  await expect(ui.window.getByRole('alert').locator('p')).toHaveText(/has gone, or never was\.$/);
  await ui.button('Choose a process…').click();
  await expect(ui.dialog.getByRole('option').first()).toBeVisible();
});
