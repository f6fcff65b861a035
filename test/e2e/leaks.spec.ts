import { readdirSync, readFileSync } from 'node:fs';
import { seededBytes } from '../support/bytes.ts';
import { lacksLinux } from '../support/needs.ts';
import { heldUnder } from '../support/resources.ts';
import { expect, test } from './support/app.ts';

const AT_ONCE = 50;
/** Chromium's pools come and go by a few; a leak would be in the hundreds. */
const SLACK = 10;

test('opening and closing 500 sources leaks no descriptor, mapping or worker', async ({
  launch,
  folder,
}) => {
  test.skip(lacksLinux());
  const specs = [folder.write('source.bin', seededBytes(2 ** 20)), 'pattern:zero:1G'];
  const ui = await launch();
  const pid = await ui.app.evaluate(() => process.pid);
  const tabs = ui.window.getByRole('banner').getByRole('tab');
  const usage = () => ({
    descriptors: readdirSync(`/proc/${pid}/fd`).length,
    threads: readdirSync(`/proc/${pid}/task`).length,
    gibibytes:
      Number(/VmSize:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))![1]) >> 20,
  });

  await ui.willOpen(...Array.from({ length: AT_ONCE }, (_, index) => specs[index % 2]!));
  async function cycle() {
    await ui.press('Mod+O');
    await expect(tabs).toHaveCount(AT_ONCE);
    await ui.expectAllOpen();
    await ui.expectBytes(0, '00');
    await ui.command('Close all tabs');
    await expect(tabs).toHaveCount(0);
  }

  await cycle();
  await expect.poll(() => heldUnder(specs[0]!, pid)).toEqual([]);
  const before = usage();
  for (let opened = 0; opened < 500; opened += AT_ONCE) await cycle();
  await expect.poll(() => heldUnder(specs[0]!, pid)).toEqual([]);
  for (const name of ['descriptors', 'threads', 'gibibytes'] as const) {
    await expect.poll(() => usage()[name], name).toBeLessThan(before[name] + SLACK);
  }
  const jobs = () => ui.window.evaluate(() => window.memspan!.call('listJobs', {}));
  await expect.poll(jobs).toEqual({ ok: true, value: [] });
});
