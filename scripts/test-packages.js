import { build, builtLauncher } from './build.js';
import { ensureDebianPackages } from './debian-packages.js';
import { main, SetUpError } from './run.js';
import { runPlaywright, withTally } from './tally.js';

await main(import.meta.url, async () => {
  if (process.platform !== 'linux') throw new SetUpError('The packages are tested on Linux only.');
  ensureDebianPackages('window', 'packageTests');
  build();
  await builtLauncher().findElectron();
  await withTally((folder) => [runPlaywright(folder, 'test/packages', process.argv.slice(2))]);
});
