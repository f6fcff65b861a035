import { readFileSync } from 'node:fs';
import { PIXEL_FORMATS, PIXELS } from '../../core/frames/layout.ts';
import { fillFrame } from '../../core/sources/patterns.ts';
import { testCard } from '../support/pixel-oracle.ts';
import { expect, test } from './support/app.ts';

const [WIDTH, HEIGHT] = [320, 200];

test('a 12-bit frame shows, tells its pixels, and exports without loss', async ({
  launch,
  folder,
}) => {
  const pixels = new Uint16Array(WIDTH * HEIGHT);
  fillFrame(new DataView(pixels.buffer), 0, WIDTH, HEIGHT);
  const bytes = Buffer.from(pixels.buffer);
  const ui = await launch([folder.write('camera.raw', bytes)]);
  const frame = ui.window.getByRole('application');
  const canvas = frame.locator('canvas');
  const field = (name: string) => ui.window.getByRole('textbox', { name, exact: true });
  const greyAt = (x: number, y: number) =>
    canvas.evaluate(
      (element: HTMLCanvasElement, [left, top]) =>
        element.getContext('2d').getImageData(left, top, 1, 1).data[0],
      [x, y],
    );

  await test.step('its width and levels are found', async () => {
    await ui.window.getByRole('radio', { name: 'Frame' }).click();
    await expect(frame).toHaveAccessibleName(/320 × 200/);
    await expect.poll(() => greyAt(160, 100)).toBe(255);
    expect(await greyAt(1, 1)).toBeLessThan(5);
    await ui.expectAccessible();
    await field('Black').fill('0');
    await field('White').fill('65535');
    await expect.poll(() => greyAt(160, 100)).toBe(16);
    await ui.button('Automatic levels').click();
    await expect.poll(() => greyAt(160, 100)).toBe(255);
  });

  await test.step('a frame that does not fit says so', async () => {
    await field('Height').fill('201');
    await expect(ui.window.getByRole('alert')).toContainText('passes the end');
    await field('Height').fill('100');
    await ui.button('Next frame').click();
    await expect(field('Start')).toHaveValue('0xfa00');
    await ui.button('Previous frame').click();
    await field('Height').fill('');
  });

  await test.step('export', async () => {
    await ui.willSaveTo(folder.path('out.npy'));
    await ui.button('Export…').click();
    await ui.dialog.getByLabel('NumPy').check();
    await ui.expectAccessible();
    await ui.dialog.getByRole('button', { name: 'Export…' }).click();
    await expect(ui.result).toContainText('read back');
    expect(readFileSync(folder.path('out.npy')).subarray(128).equals(bytes)).toBe(true);
  });

  await test.step('the pixel under the pointer, by mouse and by keys', async () => {
    const readout = ui.window.getByRole('status').filter({ hasText: ' = ' });
    const sheet = canvas.locator('..');
    const at = async (x: number, y: number) => {
      const zoom = (await sheet.boundingBox()).width / WIDTH;
      return { position: { x: (x + 0.5) * zoom, y: (y + 0.5) * zoom } };
    };
    await ui.button('Zoom in').click();
    await ui.button('Zoom in').click();
    await sheet.hover(await at(150, 90));
    await expect(readout).toHaveText(`(150, 90) = ${pixels[90 * WIDTH + 150]} at 0xe22c`);
    await frame.press('ArrowDown');
    await expect(readout).toContainText(`(150, 91) = ${pixels[91 * WIDTH + 150]}`);
    await sheet.click(await at(151, 90));
    await expect(ui.cell(0xe22e)).toHaveClass(/cursor/);
    await expect(ui.selection).toHaveText('2 bytes selected');
  });
});

test('the menu has every pixel format, and the canvas shows each as numpy reads it', async ({
  launch,
  folder,
}) => {
  const cards = PIXEL_FORMATS.map((pixel) => testCard(pixel, 24, 4));
  const ui = await launch([folder.write('cards', Buffer.concat(cards.map(({ bytes }) => bytes)))]);
  const field = (name: string) => ui.window.getByRole('textbox', { name, exact: true });
  const canvas = ui.window.getByRole('application').locator('canvas');
  await ui.window.getByRole('radio', { name: 'Frame' }).click();
  let start = 0;
  for (const [index, pixel] of PIXEL_FORMATS.entries()) {
    const { bytes, shown, white } = cards[index];
    await ui.window
      .getByRole('combobox', { name: /Pixel/ })
      .selectOption({ label: PIXELS[pixel].label });
    const fields = {
      Start: `0x${start.toString(16)}`,
      Width: 24,
      Height: 4,
      Black: 0,
      White: white,
    };
    for (const [name, value] of Object.entries(fields)) await field(name).fill(String(value));
    const worstError = async () => {
      const rgba = await canvas.evaluate((element: HTMLCanvasElement) => [
        ...element.getContext('2d').getImageData(0, 0, 24, 4).data,
      ]);
      return Math.max(...shown.map((value, at) => Math.abs(value - rgba[at])));
    };
    await expect.poll(worstError, pixel).toBeLessThanOrEqual(1);
    start += bytes.length;
  }
});
