import { readFileSync } from 'node:fs';
import type { Locator } from '@playwright/test';
import { hex, lime } from '../support/dump-builders.ts';
import { expect, test } from './support/app.ts';

const MOST_STOPS = 40;

test('a dump is opened, read, saved and compared by keyboard alone', async ({ launch, folder }) => {
  const ui = await launch();
  const { window } = ui;
  const grid = window.getByRole('grid');
  async function tabTo(control: Locator) {
    for (let stop = 0; stop < MOST_STOPS; stop++) {
      if (await control.evaluate((element) => element === document.activeElement)) return;
      await ui.press('Tab');
    }
    await expect(control).toBeFocused();
  }

  await test.step('a failed open has the focus on its remedy', async () => {
    await ui.willOpen(folder.path('two.lime'));
    await ui.press('Enter');
    await expect(ui.button('Try again')).toBeFocused();
    const regions = [
      [0x1000, hex('01020304')],
      [0x900000, hex('a1a2a3a4')],
    ];
    folder.write('two.lime', lime(regions));
    await ui.press('Enter');
    await expect(grid).toBeFocused();
  });

  await test.step('the region list leads back to the bytes', async () => {
    await tabTo(window.getByLabel('Filter regions'));
    await ui.press('ArrowDown');
    await ui.press('Enter');
    await expect(ui.cursor).toHaveText('0x900000');
    await expect(grid).toBeFocused();
  });

  await test.step('the context menu saves a selection', async () => {
    await ui.press('Shift+ArrowRight');
    await ui.willSaveTo(folder.path('out.bin'));
    await ui.press('Shift+F10');
    await expect(window.getByRole('menu')).toBeVisible();
    await ui.press('End');
    await expect(window.getByRole('menuitem', { name: 'Save…' })).toBeFocused();
    await ui.press('Enter');
    await expect(ui.dialog.getByLabel('The selection')).toBeFocused();
    await ui.press('Enter');
    await expect(ui.result).toContainText('verified');
    expect(readFileSync(folder.path('out.bin'), 'hex')).toBe('a1a2');
  });

  await test.step('what goes away hands the keys back to the bytes', async () => {
    await tabTo(ui.button('Dismiss'));
    await ui.press('Enter');
    await expect(ui.result).toBeHidden();
    await expect(grid).toBeFocused();
    await tabTo(window.getByRole('tab', { name: 'Inspector' }));
    await ui.press('Delete');
    await expect(window.getByRole('region', { name: 'Inspector' })).toBeHidden();
    await expect(grid).toBeFocused();
  });

  await test.step('a pane is resized', async () => {
    const width = async () => (await window.getByLabel('Filter regions').boundingBox())!.width;
    const before = await width();
    await tabTo(window.getByRole('separator', { name: 'Left pane size' }));
    await ui.press('ArrowRight');
    await expect.poll(width).toBeGreaterThan(before);
  });

  await test.step('a comparison takes the keys once it is there', async () => {
    await ui.willOpen(folder.write('other.bin', hex('a1ff')), folder.path('out.bin'));
    await ui.press('Mod+O');
    await ui.expectBytes(0, 'a1 a2');
    await ui.expectAllOpen();
    await ui.press('Mod+Shift+D');
    await tabTo(ui.dialog.getByRole('button', { name: 'Compare' }));
    await ui.press('Enter');
    await expect(window.getByTestId('verdict')).toContainText('Different');
    await expect(grid).toBeFocused();
    await ui.press('Enter');
    await expect(window).toHaveTitle(/^other\.bin/);
    await expect(ui.cursor).toHaveText('0x1');
  });
});

test('from a new tab, the previous tab is the last one', async ({ launch, folder }) => {
  const ui = await launch([folder.write('first.bin', 'a'), folder.write('last.bin', 'b')]);
  const tabs = ui.window.getByRole('tablist', { name: 'Open sources' }).getByRole('tab');
  await expect(tabs).toHaveCount(2);
  await ui.expectAllOpen();
  await ui.press('Mod+T');
  await ui.press('Mod+PageUp');
  await expect(tabs.last()).toHaveAttribute('aria-selected', 'true');
});
