import { fillFrame } from '../../core/sources/patterns.ts';
import { seededBytes } from '../support/bytes.ts';
import { elfBuilder } from '../support/dump-builders.ts';
import { expect, test } from './support/app.ts';

const HEAP = 0x5600_0000_0000;
const FRAME = 0x7f3a_1c00_0000;
const STRUCT = `struct header {
  char magic[8];
  struct { uint16_t width, height; } size;
  float exposure;
  uint16_t *pixels;
};`;

/** A header and some words, and far from them a 320 × 200 frame whose last rows were left out. */
function core() {
  const heap = Buffer.alloc(65_536);
  heap.write('CAMERA01\x40\x01\xc8\0', 'latin1');
  heap.writeFloatLE(0.02, 12);
  heap.writeBigUInt64LE(BigInt(FRAME), 16);
  heap.fill('camera ready\0serial 42\0', 0x40, 0x4000).set(seededBytes(0x4000), 0x8000);
  const pixels = Buffer.alloc(320 * 200 * 2);
  fillFrame(new DataView(pixels.buffer), 0, 320, 200);
  return elfBuilder().core([
    { address: HEAP, bytes: heap },
    { address: FRAME, bytes: pixels.subarray(0, 640 * 160), size: pixels.length },
  ]);
}

test('the inspection screens work on a dump by keys, pass axe, and fit a small window', async ({
  launch,
  folder,
}) => {
  test.slow();
  const ui = await launch([folder.write('camera.core', core())]);
  const { keyboard } = ui.window;
  const status = ui.window.getByRole('search').getByRole('status');
  const check = (name: string, show: () => Promise<unknown>) =>
    test.step(name, () => show().then(ui.expectUsable));
  await ui.resize(1024, 640);
  await ui.expectBytes(HEAP, '43');

  await check('no matches', async () => {
    await ui.press('Mod+F');
    await keyboard.type('absent\n');
    await ui.window.getByText('Not searched: 25 KiB').waitFor();
  });
  await check('matches', async () => {
    await ui.press('Mod+F');
    await keyboard.type('serial\n');
    await expect(status).toHaveText('1 of 709 matches');
  });
  await ui.press('Escape');

  await check('struct dialog', async () => {
    await ui.goTo(HEAP);
    await ui.command('Define structs');
    await keyboard.insertText(STRUCT);
    await expect(ui.dialog).toContainText('struct header, 24 bytes');
  });
  await check('struct', async () => {
    await ui.button('Show').press('Enter');
    await expect(ui.window.getByRole('listbox', { name: 'Fields' })).toContainText('0.02');
  });

  await check('copy as', async () => {
    await ui.select(HEAP, 24);
    await ui.press('Mod+Alt+C');
    await ui.dialog.getByLabel('Text (UTF-8)').press('Space');
    await expect(ui.dialog).toContainText('Not exact');
  });
  await ui.press('Escape');
  await check('patch dialog', async () => {
    await ui.select(HEAP + 0x20, 8);
    await ui.press('Mod+Shift+F');
    await keyboard.type('de ad');
  });
  await ui.press('Enter');
  await check('bookmark dialog', async () => {
    await ui.select(HEAP + 0x40, 23);
    await ui.press('Mod+B');
    await keyboard.type('Greeting');
  });
  await check('bookmarks and histogram', async () => {
    await ui.press('Enter');
    await ui.dialog.waitFor({ state: 'detached' });
    await ui.command('Bookmarks');
    await ui.command('Histogram');
    await ui.window.getByText('Commonest').waitFor();
  });
  await ui.command('Histogram');
  await ui.command('Struct');

  await check('strings', async () => {
    await ui.press('Mod+3');
    await expect(ui.window.getByLabel('Filter the strings')).toBeFocused();
    await keyboard.type('camera0');
    await ui.window.getByText('1 string', { exact: true }).waitFor();
    await ui.press('ArrowDown');
    await expect(ui.cursor).toHaveText('0x560000000000');
  });
  await ui.press('Enter');

  await check('frame', async () => {
    await ui.goTo(HEAP + 16);
    await ui.press('Mod+J');
    await expect(ui.cursor).toHaveText('0x7f3a1c000000');
    await ui.press('Mod+2');
    await expect(ui.window.getByRole('application')).toHaveAccessibleName(/320 × 160/);
    await expect(ui.window.getByRole('application')).toBeFocused();
    await ui.window.getByLabel('Height').fill('200');
    await ui.window.getByText('The hatched pixels cannot be read').waitFor();
  });
  await check('export dialog', () => ui.button('Export…').press('Enter'));
  await ui.willSaveTo(folder.path('frame.png'));
  await ui.press('Enter');
  await expect(ui.result).toContainText('The frame has a hole');
});
