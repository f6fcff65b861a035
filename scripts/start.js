import { createRequire } from 'node:module';
import { join } from 'node:path';
import { build, BUNDLES } from './build.js';
import { main, ROOT, userFolder } from './run.js';

const PARENT_CHECK_MILLISECONDS = 200;

/** npm forwards a signal to the shell that started us, but dash exits without forwarding it. */
function endWithParent() {
  const parent = process.ppid;
  const timer = setInterval(() => {
    if (process.ppid === parent) return;
    clearInterval(timer);
    process.kill(process.pid, 'SIGTERM');
  }, PARENT_CHECK_MILLISECONDS).unref();
}

await main(import.meta.url, () => {
  if (process.env.npm_lifecycle_event === 'start') endWithParent();
  build(BUNDLES);
  process.chdir(userFolder());
  // Run in this process, so that signals, streams and the exit status need no forwarding.
  const cli = join(ROOT, 'dist', 'cli.cjs');
  process.argv[1] = cli;
  createRequire(import.meta.url)(cli);
});
