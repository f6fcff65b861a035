import { createRequire } from 'node:module';
import { constants } from 'node:os';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { expectSameBytes } from '../../support/bytes.ts';
import { CLI, run } from '../../support/cli.ts';
import { tempFolder } from '../../support/folder.ts';
import { lacksLinux } from '../../support/needs.ts';
import { counterBytes } from '../../support/patterns.ts';

const KOFFI = createRequire(import.meta.url).resolve('koffi');

/** Runs the command line as if on another system. koffi is loaded first, to get this one's binary. */
function memspanOn(platform: string, arch: string, args: string[], env = {}) {
  const disguise = tempFolder().write(
    'disguise.cjs',
    `require(${JSON.stringify(KOFFI)});
    Object.defineProperties(process, { platform: { value: '${platform}' }, arch: { value: '${arch}' } });`,
  );
  return run(process.execPath, ['--require', disguise, CLI, ...args], { env });
}

test.each([
  ['freebsd', 'x64'],
  ['linux', 'arm'],
])('says that %s on %s is not supported', (platform, arch) => {
  const { status, stderr } = memspanOn(platform, arch, ['hex', 'pattern:zero:1']);
  expect(status).toBe(2);
  expect(stderr).toContain(
    `needs 64-bit Linux, Windows or macOS, and this is ${platform} on ${arch}`,
  );
});

// These show that the macOS code runs and what it asks for, not what macOS answers.
describe.skipIf(lacksLinux())('over stand-ins for the calls of macOS', () => {
  function saveOnMac(
    fullSyncError: number,
    {
      folder = tempFolder(),
      from = 'pattern:counter:100001',
      flags = ['--direct'],
      more = {},
    } = {},
  ) {
    const calls = tempFolder().path('calls.so');
    const source = fileURLToPath(new URL('darwin-calls.c', import.meta.url));
    expect(run('gcc', ['-shared', '-fPIC', '-o', calls, source]).stderr).toBe('');
    const args = ['save', from, '-o', folder.path('out'), ...flags, '--json'];
    const env = { LD_PRELOAD: calls, FULLFSYNC_ERRNO: String(fullSyncError), ...more };
    const { json, stderr } = memspanOn('darwin', process.arch, args, env);
    return { folder, json, calls: stderr.trim().split('\n') };
  }

  test('a save allocates, flushes through the drive, and empties the cache before reading back', () => {
    const { folder, json, calls } = saveOnMac(0);
    expect(json).toMatchObject({ verified: true, readBack: 'device', notes: [] });
    expectSameBytes(folder.path('out'), counterBytes(100_001));
    expect(calls).toEqual([
      'F_NOCACHE 1',
      'F_PREALLOCATE 4 3 0 100001',
      'F_FULLFSYNC',
      'msync 100001 2',
      'F_NOCACHE 1',
      'F_LOG2PHYS',
      'renamex_np 4',
      'F_FULLFSYNC',
      'F_FULLFSYNC',
    ]);
  });

  test.each([
    [{}, [0]],
    [{ HAS_ACL: '1' }, [0, 2]],
  ])("a replaced file loses its folder's access list and gets the old one's (%j)", (more, sets) => {
    const folder = tempFolder();
    folder.write('out', 'old');
    const { json, calls } = saveOnMac(0, { folder, flags: ['--force'], more });
    expect(json.notes).toEqual([]);
    expect(calls.filter((call) => call.startsWith('acl'))).toEqual(
      sets.map((entries) => `acl_set_fd_np ${entries} entries`),
    );
  });

  test('shared memory is said to be padded, unless its size is given', () => {
    const from = `shm:${tempFolder().write('shared', counterBytes(16_384))}`;
    expect(saveOnMac(0, { from }).json.notes.join()).toContain('whole pages');
    expect(saveOnMac(0, { from, flags: ['--size', '9'] }).json.notes.join()).not.toContain('pages');
  });

  test('a file system without the full flush gets a plain one', () => {
    const { json, calls } = saveOnMac(constants.errno.ENOTSUP);
    expect([json.verified, calls.includes('fsync')]).toEqual([true, true]);
  });

  test('an I/O error in the full flush fails the save', () => {
    const { folder, json } = saveOnMac(constants.errno.EIO);
    expect([json.error.systemCode, folder.list()]).toEqual(['EIO', []]);
  });
});
