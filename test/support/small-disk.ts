import { run, shell } from './cli.ts';
import { lacks } from './needs.ts';

const NAMESPACE = ['--mount', '--map-root-user'];

/** Many containers and some distributions forbid it. */
export function lacksMounts() {
  const { status } = run('unshare', [...NAMESPACE, 'mount', '-t', 'tmpfs', 'none', '/mnt']);
  return lacks('the right to mount in a namespace', status === 0);
}

/** Runs a script as `shell` does, in a file system of `size` over `folder` that only it can see. */
export function onSmallDisk(folder: string, size: string, script: string) {
  const inside = `mount -t tmpfs -o size=${size} none "$0" && cd "$0" || exit; ${script}`;
  return shell(`export -f memspan; unshare ${NAMESPACE.join(' ')} bash -c "$1" "$2"`, [
    inside,
    folder,
  ]);
}
