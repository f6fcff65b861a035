import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import type { Page } from '@playwright/test';
import { lacks } from '../support/needs.ts';
import { counterBytes } from '../support/patterns.ts';
import { expect, test as base } from './support/app.ts';
import { drive } from './support/driver.ts';

const CLI = fileURLToPath(new URL('../../dist/cli.cjs', import.meta.url));
const CHROMIUM = process.env.MEMSPAN_CHROMIUM ?? '/usr/bin/chromium';

type Started = { line: string; stop(): Promise<unknown> };

const test = base.extend<{ memspan(args: string[]): Promise<Started> }>({
  /** Runs the command line with no display, up to its first line. A page error fails the test. */
  async memspan({ folder, page }, provide) {
    const stops: Started['stop'][] = [];
    const errors: string[] = [];
    page.on('pageerror', (error) => errors.push(error.stack ?? error.message));
    page.on('console', (line) => /Security Policy/.test(line.text()) && errors.push(line.text()));
    await provide(async (args) => {
      const own = { MEMSPAN_HOME: folder.path('home'), DISPLAY: '', WAYLAND_DISPLAY: '' };
      const child = spawn(process.execPath, [CLI, ...args], { env: { ...process.env, ...own } });
      const ended = once(child, 'exit');
      const stop = () => (child.kill('SIGKILL'), ended);
      stops.push(stop);
      const [line] = await once(createInterface(child.stdout), 'line');
      return { line, stop };
    });
    await Promise.all(stops.map((stop) => stop()));
    expect(errors).toEqual([]);
  },
});

test.skip(lacks('chromium, or another named in MEMSPAN_CHROMIUM', existsSync(CHROMIUM)));
test.use({ launchOptions: { executablePath: CHROMIUM }, viewport: { width: 1024, height: 640 } });

/** The desktop's driver, of which only the parts that need no Electron are used. */
const driverOf = (page: Page) => drive(undefined as never, page);

async function downloaded(page: Page, trigger: () => Promise<unknown>) {
  const [download] = await Promise.all([page.waitForEvent('download'), trigger()]);
  return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
}

async function beginSave(page: Page, name: string) {
  const ui = driverOf(page);
  await ui.press('Mod+S');
  await ui.button('Save…').click();
  await page.getByLabel('File name').fill(name);
}

test('with no display, the printed link shows the samples, and a selection downloads', async ({
  memspan,
  page,
}) => {
  const { line } = await memspan([]);
  await page.goto(/http:\/\/127\.0\.0\.1:\S+/.exec(line)![0]);
  const ui = driverOf(page);
  await ui.expectBytes(4, '01 00 00 00 02');
  expect(page.url()).not.toContain('token');
  await expect(page.getByRole('tab', { name: /^pattern:/ })).toHaveCount(3);

  await ui.select(3, 300_001);
  await beginSave(page, 'part é.bin');
  await expect(page.getByLabel('On the agent')).toBeDisabled();
  const { name, bytes } = await downloaded(page, () => ui.press('Enter'));
  expect([name, bytes.equals(counterBytes(300_004).subarray(3))]).toEqual(['part é.bin', true]);
  await expect(ui.result).toContainText('not read back');
});

test('saves, uploads and received buffers go under the root, and a reload loses nothing', async ({
  memspan,
  page,
  folder,
}) => {
  const flags = ['--json', '--port', '0', '--root', folder.path('root'), '--receive-port', '0'];
  const agent = JSON.parse((await memspan(['serve', 'pattern:counter:1M', ...flags])).line);
  await page.goto(agent.link);
  const ui = driverOf(page);
  await ui.expectBytes(4, '01');
  await beginSave(page, 'saved.bin');
  await ui.press('Enter');
  await expect(ui.result).toContainText('verified: read back');
  expect(readFileSync(folder.path('root/saved.bin')).equals(counterBytes(2 ** 20))).toBe(true);
  const { bytes } = await downloaded(page, () => ui.button('Download').click());
  expect(bytes.equals(counterBytes(2 ** 20))).toBe(true);

  await beginSave(page, 'saved.bin');
  await expect(ui.button('Replace')).toBeVisible();
  await ui.expectAccessible();
  await ui.press('Escape');
  await ui.button('Cancel').click();

  await ui.press('Mod+O');
  await expect(page.getByRole('option')).toHaveText([/pattern:counter:1M/, /saved.bin/]);
  await expect(ui.dialog.getByRole('combobox')).toBeFocused();
  await ui.expectAccessible();
  await ui.dialog.locator('[type=file]').setInputFiles(folder.write('mine.bin', 'ABC'));
  await ui.expectBytes(0, '41 42 43');
  expect(readFileSync(folder.path('root/mine.bin'), 'utf8')).toBe('ABC');

  connect(agent.receivePort, '127.0.0.1').end('xyz').resume();
  await page.getByRole('tab', { name: /^received-/ }).click();
  await ui.expectBytes(0, '78 79 7a');
  await ui.command('Check a receipt');
  await page.getByRole('option', { name: /receipt\.json/ }).click();
  await expect(ui.dialog).toContainText('matches its receipt');
  await ui.press('Escape');
  await page.reload();
  await expect(page.getByRole('tab', { name: /^pattern:|^mine|^received-/ })).toHaveCount(3);
  await expect(ui.result.filter({ hasText: 'verified: read back' })).toHaveCount(1);

  mkdirSync(folder.path('root/older'));
  folder.write('root/older/deep.bin', 'DEF');
  await ui.press('Mod+O');
  await ui.dialog.getByRole('combobox').fill('older/deep.bin');
  await ui.press('Enter');
  await ui.expectBytes(0, '44 45 46');
});

test('search, the map, bookmarks, patches and frames work through the agent', async ({
  memspan,
  page,
  folder,
}) => {
  const bytes = Buffer.alloc(128_000, 'some words ').fill('Needle', 0x2000, 0x2006);
  const path = folder.write('data.bin', bytes);
  await page.goto(JSON.parse((await memspan(['serve', path, '--json', '--port', '0'])).line).link);
  const ui = driverOf(page);
  async function confirmDownload() {
    await expect(page.getByLabel('File name')).toBeFocused();
    return (await downloaded(page, () => ui.press('Enter'))).bytes;
  }
  await ui.expectBytes(0, '73');
  await page.getByRole('img', { name: /^Map/ }).hover();
  await expect(page.getByRole('tooltip')).toContainText('Text');
  await ui.press('Mod+F');
  await page.keyboard.type('needle\n');
  await expect(ui.cursor).toHaveText('0x2000');

  await ui.select(0x2000, 2);
  await ui.press('Mod+B');
  await ui.button('Add').click();
  await ui.button('Export bookmarks').click();
  expect(JSON.parse(`${await confirmDownload()}`).bookmarks).toMatchObject([{ address: '0x2000' }]);

  await ui.select(0, 2);
  await ui.press('Mod+Shift+F');
  await ui.dialog.getByLabel('New bytes').fill('2d');
  await ui.press('Enter');
  await page.reload();
  await ui.expectBytes(0, '2d 2d 6d');
  await beginSave(page, 'patched.bin');
  const patched = Buffer.from(bytes).fill('-', 0, 2);
  expect((await confirmDownload()).equals(patched)).toBe(true);
  expect(readFileSync(path).equals(bytes)).toBe(true);

  await page.getByRole('radio', { name: 'Frame' }).click();
  await page.getByRole('textbox', { name: 'Width', exact: true }).fill('320');
  await expect(page.getByRole('application')).toHaveAccessibleName(/320 × 200/);
  await ui.button('Export…').click();
  await ui.dialog.getByLabel('NumPy').check();
  await ui.dialog.getByRole('button', { name: 'Export…' }).click();
  expect((await confirmDownload()).subarray(128).equals(patched)).toBe(true);
});

test('a page asks for a missing token, and says when its link has dropped', async ({
  memspan,
  page,
}) => {
  const started = await memspan(['serve', 'pattern:counter:1M', '--json', '--port', '0']);
  const agent = JSON.parse(started.line);
  const links: { close(): Promise<void> }[] = [];
  await page.routeWebSocket(/./, (link) => void links.push(link.connectToServer() && link));
  await page.goto(agent.url);
  const ui = driverOf(page);
  await page.getByLabel('Token').fill('wrong');
  await ui.press('Enter');
  await expect(ui.dialog).toContainText('refuses that token');
  await ui.expectAccessible();
  await page.getByLabel('Token').fill(agent.link);
  await ui.press('Enter');
  await ui.expectBytes(4, '01');

  await links[0]!.close();
  await expect.poll(() => links.length).toBe(2);
  await ui.goTo(0x8_0000);
  await ui.expectBytes(0x8_0000, '00 00 02 00');
  await started.stop();
  await expect(page.getByText('Reconnecting…')).toBeVisible();
});
