import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { MiB } from '../../../core/units.ts';
import { expectSameBytes, seededBytes } from '../../support/bytes.ts';
import { memspan, run } from '../../support/cli.ts';
import { lacks, lacksLinux, lacksRoot } from '../../support/needs.ts';
import {
  compiledTarget,
  memspanUnprivileged,
  openFolder,
  rangeFlags,
  startTarget,
} from './support.ts';

const program = compiledTarget();
const SIZE = 8 * MiB;
const [OLD, NEW] = [seededBytes(SIZE), Buffer.alloc(SIZE, 0x4e)];
const BTRFS = 'truncate -s 128M disk && mkfs.btrfs -q disk && mount -o loop disk mnt';

/** A target with mounts of its own, which `script` makes. They end with it. */
async function targetAfter(
  script: string,
  unprivileged: boolean,
  skip: (condition: boolean) => void,
) {
  const folder = openFolder();
  folder.write('old', OLD);
  folder.write('new', NEW);
  const setUp = `cd ${folder.root} && mkdir mnt && { ${script}; } >&2`;
  const target = await startTarget(program, {
    unprivileged,
    launcher: ['unshare', '--mount', 'sh', '-c', `${setUp} && exec "$@"`, 'sh'],
  });
  const refusal = target.hasStarted ? '' : (await target.ended).stderr.replaceAll(folder.root, '');
  skip(lacks(`a mount that works (${refusal.trim().split('\n')[0]})`, target.hasStarted));
  return {
    target,
    folder,
    map: (name: string) => target.tell('file', 0, SIZE, folder.path(name)),
    /** Runs a script among the target's mounts. */
    inside(command: string) {
      const args = [
        `--target=${target.pid}`,
        '--mount',
        'sh',
        '-c',
        `cd ${folder.root} && ${command}`,
      ];
      expect(run('nsenter', args)).toMatchObject({ status: 0 });
    },
    saved(address: bigint, size = SIZE) {
      const args = [
        'save',
        target.spec,
        ...rangeFlags(address, size),
        '-o',
        folder.path('out'),
        '-f',
      ];
      expect((unprivileged ? memspanUnprivileged : memspan)(args)).toMatchObject({ status: 0 });
      return readFileSync(folder.path('out'));
    },
  };
}

describe.skipIf(lacksLinux() || lacksRoot()).each([false, true])(
  'a mapped file, unprivileged: %s',
  (unprivileged) => {
    test('of an overlay stays the lower one when it is rewritten', async ({ skip }) => {
      const { target, map, inside, saved } = await targetAfter(
        `mkdir layers && mount -t tmpfs none layers && mkdir layers/lower layers/upper layers/work &&
         cp old layers/lower/data &&
         mount -t overlay -o lowerdir=layers/lower,upperdir=layers/upper,workdir=layers/work none mnt`,
        unprivileged,
        skip,
      );
      const address = await map('mnt/data');
      inside('cat new > mnt/data');
      expectSameBytes(saved(address), await target.ownView(address, SIZE));
    });

    test('on btrfs is read without the process growing', async ({ skip }) => {
      const script = `${BTRFS} && cp old mnt/data`;
      const { target, map, saved } = await targetAfter(script, unprivileged, skip);
      const address = await map('mnt/data');
      const before = target.residentKiB();
      expectSameBytes(saved(address), OLD);
      expect(target.residentKiB() - before).toBeLessThan(1024);
    });

    test('on btrfs is not taken for its twin in a snapshot', async ({ skip }) => {
      const { target, folder, map, inside, saved } = await targetAfter(
        `${BTRFS} && btrfs subvolume create mnt/a && cp old mnt/a/data &&
         btrfs subvolume snapshot mnt/a mnt/b && cat new > mnt/b/data`,
        unprivileged,
        skip,
      );
      const address = await target.tell('private', 0, 2 * SIZE);
      await target.tell('file', address, SIZE, folder.path('mnt/a/data'));
      await target.tell('file', address + BigInt(SIZE), SIZE, folder.path('mnt/b/data'));
      expectSameBytes(saved(address, 2 * SIZE), Buffer.concat([OLD, NEW]));
      const hidden = await map('mnt/a/data');
      inside('mount --bind mnt/b mnt/a');
      expectSameBytes(saved(hidden), OLD);
    });

    test('is not taken for the one that has its name outside its mounts', async ({ skip }) => {
      const script = 'mount -t tmpfs none mnt && cp old mnt/data';
      const { folder, map, saved } = await targetAfter(script, unprivileged, skip);
      writeFileSync(folder.path('mnt/data'), NEW);
      expectSameBytes(saved(await map('mnt/data')), OLD);
    });
  },
);
