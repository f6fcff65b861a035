import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { build, BUNDLES } from './build.js';
import { ensureDebianPackages } from './debian-packages.js';
import { main, ROOT, run, say, SetUpError } from './run.js';

/** @typedef {import('../playwright/index.ts').AppDriver} AppDriver */

const IMAGES = join(ROOT, 'docs', 'images');
const [WIDTH, HEIGHT] = [1280, 720];

/**
 * `waitForFunction` polls an expression with `eval`, which the page's policy forbids.
 * @param {AppDriver['window']} window
 * @param {string} expression
 */
async function until(window, expression) {
  const { expect } = await import('@playwright/test');
  await expect.poll(() => window.evaluate(expression), { timeout: 30_000 }).toBe(true);
}

/**
 * @param {AppDriver} driver
 * @param {string} name
 * @param {'light' | 'dark'} [colorScheme]
 */
async function shoot({ window }, name, colorScheme = 'light') {
  await window.emulateMedia({ colorScheme });
  await window.mouse.move(WIDTH / 2, 0);
  // A palette makes the file a quarter of the size.
  const shrink = 'pngtopnm | pnmquant -quiet 256 | pnmtopng -compression 9 > "$0"';
  run('bash', ['-o', 'pipefail', '-c', shrink, join(IMAGES, `${name}.png`)], {
    input: await window.screenshot(),
    stdio: ['pipe', 2, 2],
  });
  say(`wrote docs/images/${name}.png`);
}

/**
 * Saves the example camera's frame. Its environment is empty, to keep ours out of the picture.
 * @param {AppDriver} driver
 * @param {string} folder
 */
async function capture(driver, folder) {
  const program = join(folder, 'camera');
  run('cc', ['-o', program, 'examples/camera/main.c', 'examples/camera/camera.c']);
  const camera = spawn('./camera', { cwd: folder, env: {}, stdio: ['ignore', 'pipe', 'inherit'] });
  try {
    const [line] = await once(createInterface(camera.stdout), 'line');
    const [, at = '', size = ''] = /--at (\w+) --size (\d+)/.exec(line) ?? [];
    await driver.open(`pid:${camera.pid}`);
    await driver.select(at, size);
    await driver.save(join(folder, 'frame.raw'));
    await driver.select(BigInt(at) + 0xa0n, 8);
    await driver.byte(at).waitFor();
    await driver.window.getByTestId('job-result').waitFor();
    await shoot(driver, 'window-light');
    await shoot(driver, 'window-dark', 'dark');
    await driver.window.getByRole('button', { name: 'Dismiss' }).click();
    await driver.window.keyboard.press('Control+W');
  } finally {
    camera.kill();
  }
}

/**
 * @param {AppDriver} driver
 * @param {string} folder
 */
async function frame(driver, folder) {
  const { window } = driver;
  await driver.open(join(folder, 'frame.raw'));
  await window.getByRole('radio', { name: 'Frame' }).click();
  await window.getByRole('application', { name: /640 × 480/ }).waitFor();
  await until(
    window,
    'document.querySelector("[role=application] canvas").getContext("2d").getImageData(320, 240, 1, 1).data[0] > 0',
  );
  await shoot(driver, 'frame');
  await window.keyboard.press('Control+W');
}

/**
 * A buffer, and what a program that opened its output in text mode makes of it.
 * @param {AppDriver} driver
 * @param {string} folder
 */
async function compare(driver, folder) {
  const { window } = driver;
  const golden = Array.from({ length: 4096 }, (_, at) => (at % 4 < 2 ? (at * 37) % 61 : 0));
  const output = golden.flatMap((byte) => (byte === 0x0a ? [0x0d, byte] : byte));
  for (const [name, bytes] of Object.entries({ golden, output })) {
    writeFileSync(join(folder, `${name}.bin`), Uint8Array.from(bytes));
    await driver.open(join(folder, `${name}.bin`));
  }
  await window.keyboard.press('Control+Shift+D');
  await window.getByRole('dialog').getByRole('button', { name: 'Compare' }).click();
  await window.locator('[data-side=actual] [data-address].differs').first().waitFor();
  await shoot(driver, 'compare');
}

await main(import.meta.url, async () => {
  if (process.platform !== 'linux') throw new SetUpError('Screenshots are made on Linux only.');
  ensureDebianPackages('window', 'screenshots');
  build(BUNDLES);
  /** @type {typeof import('../playwright/index.ts')} */
  const { AppDriver, launchApp } = createRequire(import.meta.url)('memspan/playwright');
  mkdirSync(IMAGES, { recursive: true });
  const folder = mkdtempSync(join(tmpdir(), 'memspan-screenshots-'));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));

  const { app, window } = await launchApp({ virtualDisplay: true });
  try {
    await app.evaluate(
      ({ BrowserWindow }, { width, height }) =>
        BrowserWindow.getAllWindows()[0]?.setContentSize(width, height),
      { width: WIDTH, height: HEIGHT },
    );
    await until(window, `innerHeight === ${HEIGHT}`);
    for (const scene of [capture, frame, compare]) await scene(new AppDriver(app, window), folder);
  } finally {
    await app.close();
  }
});
