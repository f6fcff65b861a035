import { expect, test } from './support/app.ts';

const HEADER = `#include "config.h"
struct other { sensor_t sensor; };
struct sample {
  char channel;
  int value;
#ifdef WITH_TIME
  uint64_t time;
#endif
} PACKED;`;

test('a struct that rests on unknown names warns until they are defined', async ({
  launch,
  folder,
}) => {
  const ui = await launch([folder.write('samples.bin', Buffer.alloc(64, 0xc8))]);
  const pane = ui.window.getByRole('region', { name: 'Struct' });
  const problems = ui.dialog.getByRole('list', { name: 'Problems' }).getByRole('listitem');
  await ui.expectBytes(0, 'c8');
  await ui.command('Define structs');
  await ui.dialog.getByLabel('C declarations').fill(HEADER);
  await expect(problems).toContainText(['"sensor_t" is not known', 'Line 6: WITH_TIME', 'PACKED']);
  await ui.expectUsable();
  await ui.button('Show').click();
  await expect(pane).toContainText('This layout may be wrong. Line 6: WITH_TIME');
  await expect(pane.getByRole('option', { name: /channel/ })).toContainText('-56');
  await ui.expectUsable();

  await ui.button('Review…').click();
  await ui.button('Line 6').click();
  const selected = await ui.dialog
    .getByLabel('C declarations')
    .evaluate((box: HTMLTextAreaElement) => box.value.slice(box.selectionStart, box.selectionEnd));
  expect(selected).toBe('#ifdef WITH_TIME');
  await ui.button('Leave undefined: WITH_TIME').click();
  await ui.button('Define PACKED').click();
  await ui.button('Define sensor_t').click();
  await ui.window.keyboard.type('short');
  await expect(problems).toHaveCount(0);
  await expect(ui.dialog).toContainText('struct other, 2 bytes · struct sample, 5 bytes');
  await ui.button('Show').click();
  await expect(pane).not.toContainText('may be wrong');
});

test('a number that may be meant otherwise gets a warning', async ({ launch, folder }) => {
  const bytes = Buffer.alloc(8192);
  bytes.writeBigUInt64LE(0x7ffff7fea868n, 0x40);
  const ui = await launch([folder.write('pointer.bin', bytes)]);
  const { keyboard } = ui.window;
  await ui.expectBytes(0, '00');
  await ui.press('Mod+F');
  await ui.window.getByLabel('Find as').selectOption('hex');
  await ui.window.getByRole('textbox', { name: 'Find' }).fill('0x7ffff7fea868');
  await ui.press('Enter');
  await expect(ui.window.getByRole('search')).toContainText('in the order written');
  await ui.expectUsable();
  await ui.button('Find 0x7ffff7fea868 as u64').click();
  await expect(ui.cursor).toHaveText('0x40');

  await ui.press('Mod+G');
  await keyboard.type('001000');
  await expect(ui.dialog).toContainText('write 0x1000');
  await ui.press('Escape');
  await ui.press('Mod+Shift+A');
  await ui.dialog.getByLabel('Size').fill('00001000');
  await expect(ui.dialog).toContainText('write 0x1000');
  await ui.expectUsable();
  await ui.dialog.getByLabel('Size').fill('1000');
  await expect(ui.dialog).not.toContainText('write');
  await ui.press('Escape');
  await ui.press('Mod+2');
  await ui.window.getByRole('textbox', { name: 'Width' }).fill('040');
  await expect(ui.window.getByText('write 0x40')).toBeVisible();
});
