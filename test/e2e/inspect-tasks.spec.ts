import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { writeSparseFile } from '../support/bytes.ts';
import { elfBuilder } from '../support/dump-builders.ts';
import { lacksLinux } from '../support/needs.ts';
import { expect, test } from './support/app.ts';
import { expectPartOf } from './support/files.ts';

test.skip(lacksLinux());

test('a frame is looked at and saved out of a running C program', async ({ launch, folder }) => {
  const program = folder.path('camera');
  execFileSync('cc', ['-o', program, 'examples/camera/main.c', 'examples/camera/camera.c']);
  const camera = spawn(program);
  try {
    const [address] = /0x\w+/.exec(String(await once(camera.stdout, 'data')));
    const ui = await launch([`pid:${camera.pid}`]);
    await ui.goTo(address);
    await ui.press('Mod+2');
    await expect(ui.window.getByRole('application')).toHaveAccessibleName(/of 640 × /);
    await ui.window.getByLabel('Height').fill('480');
    await ui.willSaveTo(folder.path('frame.raw'));
    await ui.button('Export…').click();
    await ui.button('Save its raw bytes…').click();
    await ui.button('Save…').click();
    await expect(ui.result).toContainText('read back');
    const shared = readFileSync(`/dev/shm/camera-${camera.pid}`);
    expect(readFileSync(folder.path('frame.raw')).equals(shared)).toBe(true);

    camera.kill();
    await once(camera, 'close');
    await ui.press('Mod+F');
    await ui.window.keyboard.type('camera\n');
    await expect(ui.window.getByRole('search').getByRole('status')).toHaveText('Failed');
    await expect(ui.window.getByRole('region', { name: 'Matches' })).toContainText(/has gone\.$/);
  } finally {
    camera.kill();
  }
});

test('a string is found in a 10 GiB core, and its region is saved', async ({ launch, folder }) => {
  const [big, small, start] = [10 * 2 ** 30, 2 ** 20, 4096];
  const bytes = Buffer.alloc(0);
  const head = elfBuilder().core([
    { address: 0x1000_0000, bytes, fileSize: big, offset: start },
    { address: 0x7f00_0000_0000, bytes, fileSize: small, offset: start + big },
  ]);
  const core = writeSparseFile(folder.path('big.core'), start + big + small, [
    [0, head.toString('hex')],
    [start + big + 0x1234, Buffer.from('Calibration').toString('hex')],
  ]);
  const ui = await launch([core]);
  await ui.expectBytes(0x1000_0000, '00');
  await ui.press('Mod+F');
  await ui.window.keyboard.type('calibration\n');
  await expect(ui.cursor).toHaveText('0x7f0000001234');
  await ui.save(folder.path('region.bin'), () =>
    ui.dialog.getByRole('radio', { name: /region/i }).check(),
  );
  await expect(ui.result).toContainText('read back');
  expectPartOf(folder.path('region.bin'), core, start + big, small);
});
