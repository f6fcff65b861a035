import { build, builtLauncher } from './build.js';
import { ensureDebianPackages } from './debian-packages.js';
import { main, say } from './run.js';
import { runPlaywright, runVitest, withTally } from './tally.js';

await main(import.meta.url, async () => {
  ensureDebianPackages('window', 'tests');
  build();
  // Fetched here, so that no test spends its time limit on the download.
  await builtLauncher()
    .findElectron()
    .catch((error) => say(error.message));
  await withTally((folder) => [
    runVitest(folder),
    runPlaywright(folder, 'playwright.config.ts'),
    runPlaywright(folder, 'examples/playwright/playwright.config.ts'),
  ]);
});
