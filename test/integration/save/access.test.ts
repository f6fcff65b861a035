import { chmodSync, chownSync, statSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { save } from '../../../engine/index.ts';
import { errorNamed } from '../../../native/os/error.ts';
import { os } from '../../../native/os/index.ts';
import { linux } from '../../../native/os/posix/linux.ts';
import { CLI, run } from '../../support/cli.ts';
import { tempFolder } from '../../support/folder.ts';
import { lacksLinux, lacksRoot } from '../../support/needs.ts';

const NEW = Buffer.from('secret');
const accessTo = (path: string) => run('getfacl', ['-npE', path]).stdout;

function setAccess(...args: string[]) {
  expect(run('setfacl', args).stderr).toBe('');
}

describe.skipIf(lacksLinux())('a replaced file', () => {
  test.each([
    ['admits one user and not its group', 'u::rw,u:4001:rw,g::-,m::rw,o::-'],
    ['shuts one user out', 'u::rw,u:4001:-,g::r,m::r,o::r'],
    ['is narrowed by its mask', 'u::rw,g::rw,g:4002:rwx,m::r,o::-'],
    ['has only a mode', 'u::rw,g::r,o::-'],
  ])('keeps a list that %s, whatever its folder passes on', async (_what, list) => {
    const folder = tempFolder();
    const out = folder.write('out', 'old');
    setAccess('--set', list, out);
    setAccess('--default', '--modify', 'u:4003:rwx,g:4004:rwx', folder.root);
    const before = accessTo(out);
    expect((await save(NEW, out, { force: true })).notes).toEqual([]);
    expect(accessTo(out)).toBe(before);
  });

  test('stays private, with a note, if its list cannot be copied', async () => {
    const out = tempFolder().write('out', 'old');
    setAccess('--set', 'u::rw,u:4001:-,g::r,m::r,o::r', out);
    const { accessListOf } = linux;
    onTestFinished(() => void (linux.accessListOf = accessListOf));
    linux.accessListOf = async () => ({
      setsMode: true,
      giveTo: () => Promise.reject(errorNamed('ENOSPC')),
    });
    expect((await save(NEW, out, { force: true })).notes).toEqual([
      'The permissions of the old file could not be kept.',
    ]);
    expect(statSync(out).mode & 0o777).toBe(0o600);
  });

  test.skipIf(lacksRoot()).each([
    ['u::rw,g::rw,o::r', 0o604],
    ['u::rw,g::-,o::r', 0o600],
    ['u::rw,u:4001:-,g::r,m::r,o::r', 0o600],
  ])('whose group cannot be kept gives nobody more than %s did', (list, mode) => {
    const out = tempFolder().write('out', 'old');
    chownSync(out, 0, 4002);
    setAccess('--set', list, out);
    const command = [process.execPath, CLI, 'save', 'pattern:zero:9', '-o', out, '--force'];
    const noChown = ['--bounding-set=-chown', '--inh-caps=-chown'];
    expect(run('setpriv', [...noChown, ...command]).status).toBe(0);
    expect(statSync(out)).toMatchObject({ gid: 0, mode: 0o100_000 | mode });
  });

  test.skipIf(lacksRoot())("of another user's can be resumed after a failed rename", async () => {
    const out = tempFolder().write('out', 'old');
    chownSync(out, 4001, 4002);
    chmodSync(out, 0o640);
    const { rename } = os;
    os.rename = () => Promise.reject(errorNamed('EIO'));
    const failure = await save(NEW, out, { force: true }).catch((error) => error);
    os.rename = rename;
    expect(statSync(failure.partial)).toMatchObject({ uid: 0, mode: 0o100_600 });
    await save(NEW, out, { force: true, resume: true });
    expect(statSync(out)).toMatchObject({ uid: 4001, gid: 4002, mode: 0o100_640, size: 6 });
  });
});

test.skipIf(lacksLinux())('a new file gives nothing to a default list', async () => {
  const folder = tempFolder();
  setAccess('--default', '--modify', 'u:4003:rwx,o::r', folder.root);
  await save(NEW, folder.path('out'));
  expect(accessTo(folder.path('out'))).toMatch(/mask::---\nother::---/);
});
