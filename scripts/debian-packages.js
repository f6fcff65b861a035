import { spawnSync } from 'node:child_process';
import { main, run, say, SetUpError } from './run.js';

export const DEBIAN_PACKAGES = {
  window: ['libgtk-3-0', 'libnss3', 'libasound2', 'libgbm1', 'libxss1', 'unzip'],
  tests: [
    'xvfb',
    'xdotool',
    'xxd',
    'bsdextrautils',
    'gcc',
    'g++',
    'gcc-mingw-w64-x86-64-win32',
    'gcc-arm-none-eabi',
    'libnewlib-dev',
    'gdb',
    'lldb',
    'btrfs-progs',
    'binutils',
    'srecord',
    'strace',
    'acl',
    'ntfs-3g',
    'python3',
    'python3-numpy',
    'netpbm',
    'chromium',
    'curl',
    'openssl',
    'netcat-openbsd',
    'util-linux',
    'util-linux-extra',
    'bsdutils',
  ],
  windows: ['wine', 'wine64', 'gcc-mingw-w64-x86-64-win32'],
  packageTests: ['desktop-file-utils', 'shared-mime-info', 'xvfb', 'git'],
  screenshots: ['xvfb', 'gcc', 'netpbm'],
  bench: [
    'fio',
    'ripgrep',
    'openssl',
    'netcat-openbsd',
    'time',
    'xxd',
    'xvfb',
    'gcc',
    'gdb',
    'binutils',
  ],
};

/** @typedef {keyof typeof DEBIAN_PACKAGES} Purpose */

/**
 * Installs what is missing when run as root, and otherwise fails with the command that does.
 * Does nothing on a system without dpkg.
 * @param {Purpose[]} purposes
 */
export function ensureDebianPackages(...purposes) {
  const installed = installedPackages();
  if (!installed) return;
  const wanted = new Set(purposes.flatMap((purpose) => DEBIAN_PACKAGES[purpose]));
  const missing = [...wanted].filter((name) => !installed.has(name));
  if (missing.length === 0) return;

  const install = ['install', '-y', '--no-install-recommends'];
  if (process.getuid?.() !== 0) {
    const command = ['sudo apt-get', ...install, ...missing.map(currentName)].join(' ');
    throw new SetUpError(
      `Some system packages are missing. Install them with:\n  sudo apt-get update && ${command}`,
    );
  }
  say(`installing ${missing.join(', ')}…`);
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  // dpkg prints three lines for each package on standard output, and its errors elsewhere.
  for (const args of [['update'], [...install, ...missing.map(currentName)]]) {
    run('apt-get', ['-qq', ...args], { env, stdio: ['ignore', 'ignore', 2] });
  }
}

/** The names of the installed packages, and the names that they stand in for. */
function installedPackages() {
  const format = '${db:Status-Status},${Package},${Provides}\n';
  const query = spawnSync('dpkg-query', ['-W', '-f', format], { encoding: 'utf8' });
  if (process.platform !== 'linux' || query.status !== 0 || !query.stdout) return undefined;
  const lines = query.stdout.split('\n').filter((line) => line.startsWith('installed,'));
  return new Set(lines.flatMap((line) => line.split(',').map((name) => name.trim().split(' ')[0])));
}

/**
 * Debian 13 and Ubuntu 24.04 added `t64` to the names of many libraries.
 * @param {string} name
 */
function currentName(name) {
  const renamed = `${name}t64`;
  return name.startsWith('lib') && spawnSync('apt-cache', ['show', renamed]).status === 0
    ? renamed
    : name;
}

await main(import.meta.url, () => {
  ensureDebianPackages(.../** @type {Purpose[]} */ (process.argv.slice(2)));
});
