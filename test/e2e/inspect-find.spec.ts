import { expect, test } from './support/app.ts';

test('search finds, marks and steps through matches of every kind', async ({ launch, folder }) => {
  const bytes = Buffer.alloc(300_000);
  for (const at of [0x20, 0x2000, 0x40000]) bytes.write('Needle', at);
  bytes.write('needle', 0x100, 'utf16le');
  bytes.writeFloatBE(1.5, 0x204);
  bytes.fill('a', 0x1000, 0x1100);
  const ui = await launch([folder.write('data.bin', bytes)]);
  const bar = ui.window.getByRole('search');
  const status = bar.getByRole('status');
  const input = bar.getByLabel('Find', { exact: true });
  async function find(kind: string, text: string) {
    await bar.getByLabel('Find as').selectOption(kind);
    await input.fill(text);
    await input.press('Enter');
  }

  await test.step('from the cursor on, round and back', async () => {
    await ui.goTo(0x30);
    await ui.press('Mod+F');
    await expect(input).toBeFocused();
    await find('Text', 'needle');
    await expect(status).toHaveText('2 of 3 matches');
    await expect(ui.cursor).toHaveText('0x2000');
    await expect(ui.cell(0x2005)).toHaveClass(/match/);
    await expect(ui.cell(0x2006)).not.toHaveClass(/match/);
    await expect(ui.window.getByRole('listbox', { name: 'Matches' })).toContainText('Needle');
    await ui.expectAccessible();
    for (const [key, cursor] of [
      ['F3', '0x40000'],
      ['F3', '0x20'],
      ['Shift+F3', '0x40000'],
    ]) {
      await ui.press(key);
      await expect(ui.cursor).toHaveText(cursor);
    }
  });

  await test.step('the other kinds', async () => {
    await find('UTF-16', 'NEEDLE');
    await expect(ui.cursor).toHaveText('0x100');
    await find('Hex', '4e ?? 65');
    await expect(ui.cursor).toHaveText('0x2000');
    await find('Expression', 'a{200,}');
    await expect(ui.selection).toHaveText('256 bytes selected');
    await bar.getByLabel('Find as').selectOption('Number');
    await bar.getByLabel('Type').selectOption('f32');
    await bar.getByLabel('Byte order').selectOption('BE');
    await find('Number', '1.5');
    await expect(ui.cursor).toHaveText('0x204');
  });

  await test.step('a mistake, no match, and the cap', async () => {
    await find('Hex', 'de a');
    await expect(bar.getByRole('alert')).toContainText('odd number of digits');
    await find('Text', 'absent');
    await expect(ui.window.getByText('No matches')).toBeVisible();
    await find('Hex', '00');
    await expect(status).toContainText('100,000 matches, the limit of one list');
    await ui.button('List more').click();
    await expect(status).toContainText('100,000 matches from 0x187b4 on');
    await ui.goTo(0x40000);
    await ui.press('F3');
    await expect(ui.cursor).toHaveText('0x40006');
    await ui.goTo('end');
    await ui.press('F3');
    await expect(ui.cursor).toHaveText('0x0');
  });

  await test.step('within the selection', async () => {
    await ui.select(0, 0x2006);
    await bar.getByLabel('In selection').check();
    await find('Text', 'needle');
    await expect(status).toHaveText('1 of 2 matches');
  });

  await test.step('a runaway expression leaves the window usable, and stops', async () => {
    await find('Expression', '(a+)+b');
    await ui.goTo(0x40000);
    await ui.expectBytes(0x40000, '4e 65');
    await ui.button('Stop').click();
    await expect(status).toHaveText('0 matches before it was stopped');
    await input.press('Escape');
    await expect(bar).toBeHidden();
    await expect(ui.window.getByRole('grid')).toBeFocused();
  });
});

test('strings are listed, filtered, and lead to their bytes', async ({ launch, folder }) => {
  const bytes = Buffer.alloc(4096);
  bytes.write('camera ready\0abc\0<b>serial 42</b>', 0x10);
  bytes.write('Wide Serial', 0x801, 'utf16le');
  const ui = await launch([folder.write('data.bin', bytes)]);
  const rows = ui.window.getByRole('listbox', { name: 'Strings' }).getByRole('option');
  await ui.window.getByRole('radio', { name: 'Strings' }).click();
  await expect(rows).toHaveText(['00000010camera ready', '00000021<b>serial 42</b>']);
  await ui.expectAccessible();
  await ui.window.getByLabel('Filter the strings').fill('SERIAL');
  await expect(rows).toHaveText([/serial 42/]);
  await ui.window.getByLabel('Encoding').selectOption('UTF-16');
  await expect(rows).toHaveText(['00000801Wide Serial']);
  await rows.dblclick();
  await expect(ui.cell(0x801)).toHaveClass(/selected/);
  await expect(ui.selection).toHaveText('22 bytes selected');
});

test('the map shows what lies where, and the histogram counts it', async ({ launch, folder }) => {
  const size = 2 ** 20;
  const noise = Buffer.from(Array.from({ length: size }, (_, index) => index));
  const bytes = Buffer.concat([Buffer.alloc(size), Buffer.alloc(size, 'some words '), noise]);
  const ui = await launch([folder.write('data.bin', bytes)]);
  const map = ui.window.getByRole('img', { name: /^Map/ });
  const at = async (share: number) => ({
    position: { x: 10, y: (await map.boundingBox()).height * share },
  });
  /** Whether anything is drawn in that column, at that share of the height. */
  const isDrawn = (x: number, share: number) =>
    map.evaluate(
      (canvas: HTMLCanvasElement, [left, down]) =>
        canvas.getContext('2d').getImageData(left, canvas.height * down + 1, 1, 1).data[3] > 0,
      [x, share],
    );

  for (const [share, text] of [
    [0.1, /^Zeros.*100% zeros · 0% text$/],
    [0.5, /^Text.*100% text$/],
    [0.9, /^Noise or compressed.*Entropy 8.0/],
  ] as const) {
    await map.hover(await at(share));
    await expect(ui.window.getByRole('tooltip')).toHaveText(text);
  }
  expect([await isDrawn(6, 0.1), await isDrawn(6, 0.5), await isDrawn(20, 0.9)]).toEqual([
    false,
    true,
    true,
  ]);
  await map.click(await at(0.5));
  await expect(ui.window.getByRole('grid')).toContainText('words');

  await ui.goTo(size * 1.5);
  await ui.press('F4');
  await expect(ui.cursor).toHaveText('0x1ff800');

  await ui.goTo(size / 2);
  await ui.press('Mod+B');
  await ui.press('Enter');
  await expect.poll(() => isDrawn(1, 1 / 6)).toBe(true);
  await ui.press('Mod+F');
  await ui.window.keyboard.type('words\n');
  await expect.poll(() => isDrawn(26, 0.5)).toBe(true);
  expect(await isDrawn(26, 0.1)).toBe(false);

  await ui.select(size - 3, 4);
  await ui.command('Histogram');
  const pane = ui.window.getByRole('region', { name: 'Histogram' });
  await expect(pane).toContainText('00 × 3 (75.0%)');
  await expect(pane).toContainText('0.81 of 8 bits');
  await ui.expectAccessible();
});
