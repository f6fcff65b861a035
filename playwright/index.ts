// memspan/playwright: a fixture that starts the desktop app (launch.ts) and operates it (driver.ts),
// and two matchers that compare bytes with the engine's own `verify`.
import { expect as baseExpect, test as base } from '@playwright/test';
import { AppDriver } from './driver.ts';
import { launchApp, type LaunchOptions } from './launch.ts';
import { toMatchBytes } from './match-bytes.ts';
import { toMatchByteSnapshot } from './match-snapshot.ts';

export { AppDriver, type SaveChoices } from './driver.ts';
export type { BytesLike } from './bytes-like.ts';
export { launchApp, type LaunchedApp, type LaunchOptions } from './launch.ts';

interface Fixtures {
  /** The desktop app. It starts only for a test that asks for it, and ends with that test. */
  memspan: AppDriver;
  /** Set it with `test.use`. */
  memspanOptions: LaunchOptions;
}

export const test = base.extend<Fixtures>({
  memspanOptions: [{}, { option: true }],

  async memspan({ memspanOptions, headless }, provide) {
    const { app, window } = await launchApp({
      virtualDisplay: headless || undefined,
      ...memspanOptions,
    });
    const driver = new AppDriver(app, window);
    await provide(driver);
    if (window.isClosed()) return;
    // The app would ask before it ends a save that is still running.
    await driver.cancelJobs().finally(() => app.close());
  },
});

export const expect = baseExpect.extend({ toMatchBytes, toMatchByteSnapshot });
