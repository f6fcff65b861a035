import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { createInterface } from 'node:readline';
import { elfBuilder, hex, lime } from '../support/dump-builders.ts';
import { lacksLinux } from '../support/needs.ts';
import { expect } from './support/app.ts';
import { test } from './support/target.ts';

const PAGE = 4096;

test('shows, rereads and saves a live process', async ({ launch, folder, target }) => {
  const start = await target.tell('private', 0, 3 * PAGE);
  const hole = start + BigInt(PAGE);
  await target.tell('unmap', hole, PAGE);
  const ui = await launch();

  await test.step('the picker finds it, and the view starts on bytes that can be read', async () => {
    await ui.press('Mod+Shift+O');
    await ui.dialog.getByRole('combobox').fill(folder.path('target'));
    await expect(ui.dialog.getByRole('option')).toHaveText([new RegExp(`^${target.pid}target`)]);
    await ui.press('Enter');
    await expect(ui.window.locator('[data-address]').nth(1)).toHaveText('45');
  });

  await test.step('the region list goes to a region, and a long hole is folded', async () => {
    await ui.window.getByLabel('Filter regions').fill('[stack]');
    await ui.window.getByRole('listbox', { name: 'Regions' }).getByRole('option').click();
    await expect(ui.window.getByRole('contentinfo')).toContainText('[stack] + 0x0');
    await expect(ui.window.getByRole('row').first()).toHaveText(/iB not mapped$/);
  });

  await test.step('a page that is not mapped shows as ??, and the timer marks changes', async () => {
    await ui.goTo(hole);
    await ui.expectBytes(hole - 1n, '00 ??');
    await ui.button('Timer off').click();
    await ui.window.getByRole('menuitemcheckbox', { name: 'Every 5 s' }).click();
    await ui.command('Every 0.25 s');
    const wasMarked = ui.cell(hole - 1n).evaluate(
      (cell) =>
        new Promise((resolve) => {
          new MutationObserver(() => cell.matches('.changed') && resolve(true)).observe(cell, {
            attributes: true,
          });
          cell.setAttribute('data-watched', '');
        }),
    );
    await expect(ui.cell(hole - 1n)).toHaveAttribute('data-watched');
    await target.tell('fill', start, PAGE);
    expect(await wasMarked).toBe(true);
    await ui.command('timer: Off');
  });

  await test.step('a range with a gap needs a fill, and the gap is listed', async () => {
    await ui.select(start, 3 * PAGE);
    await ui.save(folder.path('range.bin'), async () => {
      await expect(ui.dialog).toContainText('4 KiB (4,096 bytes) in 1 gap cannot be read');
      await expect(ui.dialog.getByRole('button', { name: 'Save…' })).toBeDisabled();
      await ui.dialog.getByLabel('Fill unreadable bytes with').fill('ee');
    });
    await ui.button('1 gap').click();
    await expect(ui.dialog.getByRole('textbox')).toHaveValue(
      new RegExp(`^0x${hole.toString(16)} to`),
    );
    await ui.press('Escape');
    await target.tell('write', start, PAGE, folder.path('own.bin'));
    const expected = [
      readFileSync(folder.path('own.bin')),
      Buffer.alloc(PAGE, 0xee),
      Buffer.alloc(PAGE),
    ];
    expect(readFileSync(folder.path('range.bin')).equals(Buffer.concat(expected))).toBe(true);
  });

  await test.step('the whole process has its size shown first, and gdb reads it', async () => {
    await ui.save(folder.path('whole.core'), async () => {
      await ui.dialog.getByLabel('The whole process').check();
      await expect(ui.dialog).toContainText(/About .* bytes\) as a dump/);
      await ui.dialog.getByLabel('Pause the process').check();
    });
    await expect(ui.result.first()).toContainText(/verified.*were paused/i);
    await expect(ui.result.first()).toContainText('paused for');
    const args = ['-nx', '-batch', '-ex', 'x/s &greeting', 'target', 'whole.core'];
    const env = { ...process.env, DEBUGINFOD_URLS: '' };
    expect(
      execFileSync('gdb', args, { cwd: folder.root, env, stdio: 'pipe' }).toString(),
    ).toContain('as it runs');
  });

  await test.step('its end is said', async () => {
    await target.kill();
    await ui.press('F5');
    await expect(ui.window.getByRole('alert').first()).toContainText(/gone|exited|ended/);
  });
});

test('estimates and saves the core of a process that has a patch', async ({
  launch,
  folder,
  target,
}) => {
  const address = await target.tell('private', 0, PAGE);
  const ui = await launch([`pid:${target.pid}`]);
  await ui.goTo(address);
  await ui.press('Mod+I');
  await ui.window.keyboard.type('5a');
  await expect(ui.cell(address)).toHaveClass(/patched/);
  await ui.save(folder.path('patched.core'), async () => {
    await ui.dialog.getByLabel('The whole process').check();
    await expect(ui.dialog).toContainText(/About .* bytes\) as a dump/);
  });
  await expect(ui.result.first()).toContainText(/verified.*Patched: 1 byte/i);
  await ui.press('Mod+Z');
});

test('lets a process run on that calls exec as it is paused', async ({
  launch,
  folder,
  target,
}) => {
  await target.tell('park', 0, 1500);
  await target.tell('exec-when-traced', target.pid);
  const ui = await launch([`pid:${target.pid}`]);
  await expect(ui.window.locator('[data-address]').nth(1)).toHaveText('45');
  await ui.save(folder.path('whole.core'), async () => {
    await ui.dialog.getByLabel('The whole process').check();
    await ui.dialog.getByLabel('Pause the process').check();
  });
  // It may have been stopped just in time, and then makes the call when it is let go.
  await expect(ui.window.locator('body')).toContainText(/replaced itself|were paused/);
  await target.tell('signals');
  expect(readFileSync(`/proc/${target.pid}/status`, 'utf8')).toMatch(
    /TracerPid:\s0\n[^]*Threads:\s1\n/,
  );
});

test('opens dumps by address, as the raw file, and when damaged', async ({ launch, folder }) => {
  const elf = elfBuilder();
  const top = 2n ** 64n - 16n;
  const core = elf.core(
    [
      { address: 0x400000, bytes: Buffer.alloc(PAGE, 0x11), size: 2 * PAGE },
      { address: top, bytes: hex('00'.repeat(12) + 'deadbeef') },
    ],
    [
      elf.thread(4121),
      elf.signal(11, 1, 0x400ff0),
      elf.files([[0x400000, 0x402000, 0, '/bin/camera']]),
    ],
  );
  const many = Array.from({ length: 100_000 }, (_, index) => [(index + 1) * 2 ** 16, hex('5a')]);
  const ui = await launch([folder.write('crash.core', core)]);

  await ui.window.getByRole('tab', { name: 'Details' }).click();
  await expect(ui.window.getByRole('region', { name: 'Details' })).toContainText(
    /ELF core.*4121.*camera/,
  );
  await ui.button('0x400ff0').click();
  await ui.expectBytes(0x400fff, '11 ??');
  await ui.goTo('end');
  await ui.expectBytes(top + 12n, 'de ad be ef');

  await ui.button('Show the raw file').click();
  await ui.expectBytes(0, '7f 45 4c 46');
  await ui.button('Show as ELF core').click();
  await ui.expectBytes(0x400000, '11');

  await ui.willOpen(folder.write('cut.core', core.subarray(0, -100)));
  await ui.press('Mod+O');
  await expect(ui.window.getByRole('main').getByRole('status').first()).toContainText(
    /cut short|truncated/i,
  );

  await ui.willOpen(
    folder.write('bad.dmp', hex('4d444d5093a70000ffffffff20000000'.padEnd(64, '0'))),
  );
  await ui.press('Mod+O');
  await ui.button('Open as raw bytes').click();
  await ui.expectBytes(0, '4d 44 4d 50');

  await ui.willOpen(folder.write('many.lime', lime(many)));
  await ui.press('Mod+O');
  await expect(ui.window.getByTestId('source-format')).toHaveText('LiME');
  await ui.window.getByRole('tab', { name: 'Regions' }).click();
  const list = ui.window.getByRole('listbox', { name: 'Regions' });
  await list.press('End');
  await ui.expectBytes(100_000 * 2 ** 16, '5a');
  expect(await list.getByRole('option').count()).toBeLessThan(50);
});

test('opens shared memory, a library and a source on an agent', async ({ launch, folder }) => {
  test.skip(lacksLinux());
  const code = 'void *frame(unsigned long *size) { *size = 2; return "\\xca\\xfe"; }';
  execFileSync('cc', [
    '-shared',
    '-fPIC',
    '-o',
    folder.path('lib.so'),
    folder.write('lib.c', code),
  ]);
  const name = basename(folder.root);
  const agent = spawn(
    process.execPath,
    ['dist/cli.cjs', 'serve', '--port=0', '--json', 'pattern:counter:16'],
    {
      env: { ...process.env, MEMSPAN_HOME: folder.path('agent') },
    },
  );
  try {
    writeFileSync(`/dev/shm/${name}`, 'S');
    const [line] = await once(createInterface(agent.stdout), 'line');
    const { url, token, sources } = JSON.parse(line);
    const ui = await launch();

    await ui.command('Open shared memory');
    await ui.dialog.getByLabel('Name').fill(name);
    await ui.press('Enter');
    await ui.expectBytes(0, '53');

    await ui.answerQuestions(1);
    await ui.command("library's buffer");
    await ui.dialog.getByLabel('Library').fill(folder.path('lib.so'));
    await ui.dialog.getByLabel('Function').fill('fram');
    await ui.press('Enter');
    await expect(ui.dialog.getByRole('alert')).toContainText('fram');
    await ui.dialog.getByLabel('Function').fill('frame');
    await ui.press('Enter');
    await ui.expectBytes(0, 'ca fe');

    await ui.command('Connect to an agent');
    await ui.dialog.getByLabel('Source').fill(`ws://${new URL(url).host}/${sources[0].id}`);
    await ui.dialog.getByLabel('Token').fill(token);
    await ui.press('Enter');
    await ui.expectBytes(12, '03 00 00 00');
    expect(await ui.window.content()).not.toContain(token);
  } finally {
    agent.kill('SIGKILL');
    rmSync(`/dev/shm/${name}`, { force: true });
  }
});
