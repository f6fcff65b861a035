import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { AppDriver } from 'memspan/playwright';
import { lacksLinux } from '../support/needs.ts';
import { expect, test } from './support/app.ts';

test.skip(lacksLinux());

const CLI = resolve('dist/cli.cjs');

/** A library that leaves a file behind as soon as it is loaded. Each function gives 256 KiB of `ca`. */
function buildLibrary(folder) {
  const marker = folder.path('loaded');
  const code = `#include <stdio.h>
    #include <string.h>
    __attribute__((constructor)) static void mark(void) { fclose(fopen("${marker}", "w")); }
    static char bytes[1 << 18];
    void *a(size_t *size) { return memset(bytes, 0xca, *size = sizeof bytes); }
    void *b(size_t *size) { return a(size); }
    void *c(size_t *size) { return a(size); }`;
  const path = folder.path('marks.so');
  execFileSync('cc', ['-shared', '-fPIC', '-o', path, folder.write('marks.c', code)]);
  return { path, marker, spec: `lib:${path}#a` };
}

/** Presses `button` in every message box. Resolves to a function that lists their texts. */
async function answering({ app }, button: string) {
  const asked = await app.evaluateHandle(({ dialog }, label) => {
    const texts = [];
    dialog.showMessageBox = async (_window, { detail, buttons }) => {
      texts.push(detail.split('\n')[0]);
      return { response: buttons.indexOf(label) };
    };
    return texts;
  }, button);
  return () => asked.jsonValue();
}

const call = (ui, name: string, args: object) =>
  ui.window.evaluate(([method, values]) => window.memspan!.call(method, values), [name, args]);

test('no call of the page loads a library that the user declines', async ({ launch, folder }) => {
  const { path, marker, spec } = buildLibrary(folder);
  const [file, receipt] = [folder.path('saved'), folder.path('receipt.json')];
  spawnSync(process.execPath, [CLI, 'save', 'pattern:zero:4', '-o', file, '--receipt', receipt]);
  const ui = await launch();
  const asked = await answering(ui, 'Cancel');

  const specs = [spec, `LIB:${path}#a`, `Lib:${path}#b`];
  await call(ui, 'changeSettings', { recent: specs });
  for (const each of specs) {
    for (const [name, args] of [
      ['openSource', { spec: each }],
      ['startReceiptCheck', { receipt: each }],
      ['startReceiptCheck', { receipt, file: each }],
    ]) {
      expect(await call(ui, name, args)).toMatchObject({ error: { code: 'permission-denied' } });
    }
  }
  expect(await asked()).toEqual(specs.flatMap((each) => [each, each, each]));

  await test.step('a receipt that names a library names a file', async () => {
    const named = { ...JSON.parse(readFileSync(receipt, 'utf8')), file: spec };
    await call(ui, 'startReceiptCheck', { receipt: folder.write('r.json', JSON.stringify(named)) });
    await expect
      .poll(() => call(ui, 'listJobs', {}))
      .toMatchObject({ value: [{ error: { code: 'not-found' } }] });
  });

  await test.step('a recent file is asked about too', async () => {
    await ui.window.reload();
    await ui.window
      .getByRole('region', { name: 'Recent files' })
      .getByRole('button')
      .first()
      .click();
    await expect(ui.window.getByRole('main').getByRole('alert')).toContainText('did not allow it');
  });
  expect(existsSync(marker)).toBe(false);

  const askedAgain = await answering(ui, 'Run');
  await ui.button('Try again').click();
  await ui.expectBytes(0, 'ca');
  expect(await call(ui, 'refreshSource', { id: 'source-1' })).toMatchObject({ ok: true });
  expect(await call(ui, 'openSource', { spec })).toMatchObject({ ok: true });
  expect([await askedAgain(), existsSync(marker)]).toEqual([[spec], true]);
});

test("asks before it resumes a library's unfinished save", async ({ launch, folder }) => {
  const { marker, spec } = buildLibrary(folder);
  const out = folder.path('out');
  const save = [CLI, 'save', spec, '-o', out, '--inject', 'full=128K'];
  const env = { ...process.env, MEMSPAN_HOME: folder.path('home') };
  expect(spawnSync(process.execPath, save, { env }).status).toBe(2);
  rmSync(marker);

  const ui = await launch();
  const asked = await answering(ui, 'Cancel');
  await ui.button('Resume').click();
  await expect(ui.window.getByText('did not allow it')).toBeVisible();
  expect([await asked(), existsSync(marker)]).toEqual([[spec], false]);

  await answering(ui, 'Run');
  await ui.button('Resume').click();
  await expect(ui.result).toContainText('262,144 bytes');
  expect(readFileSync(out).equals(Buffer.alloc(2 ** 18, 0xca))).toBe(true);
});

test('runs a library from a launch, a second launch or the driver unasked', async ({
  launch,
  folder,
}) => {
  const { path, spec } = buildLibrary(folder);
  mkdirSync(folder.path('elsewhere'));
  const ui = await launch([spec], { cwd: folder.path('elsewhere') });
  await ui.expectBytes(0, 'ca');
  const asked = await answering(ui, 'Cancel');

  const env = await ui.app.evaluate(() => ({ ...process.env }));
  const second = spawn(process.execPath, [CLI, 'LIB:marks.so#b'], { cwd: folder.root, env });
  expect(await once(second, 'exit')).toEqual([0, null]);
  const tabs = ui.window.getByRole('banner').getByRole('tab');
  await expect(tabs).toHaveText(['marks.so#a', 'marks.so#b']);

  await new AppDriver(ui.app, ui.window).open(`lib:${path}#c`);
  await expect(tabs.last()).toHaveText('marks.so#c');
  expect(await asked()).toEqual([]);
});
