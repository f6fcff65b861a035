import { existsSync, readFileSync, statfsSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { fileURLToPath } from 'node:url';
import { describe, expect, onTestFinished, test } from 'vitest';
import { save, verify } from '../../../engine/index.ts';
import { os } from '../../../native/os/index.ts';
import { PosixFile } from '../../../native/os/posix/file.ts';
import { expectSameBytes } from '../../support/bytes.ts';
import { memspan, run, shell } from '../../support/cli.ts';
import { tempFolder } from '../../support/folder.ts';
import { lacks, lacksLinux, lacksRoot } from '../../support/needs.ts';
import { counterBytes } from '../../support/patterns.ts';
import { lacksMounts, onSmallDisk } from '../../support/small-disk.ts';

const SOURCE = 'pattern:counter:100001';
const NEW = counterBytes(100_001);
const PARTIAL = 'out.memspan-partial';

/** A folder, and a `save` to `out` in it under the quirks of `odd-file-system.c`. */
function oddFolder(quirks: string, old?: string) {
  const folder = tempFolder();
  const library = tempFolder().path('odd.so');
  const source = fileURLToPath(new URL('odd-file-system.c', import.meta.url));
  expect(run('gcc', ['-shared', '-fPIC', '-o', library, source]).stderr).toBe('');
  const [out, partial] = [folder.path('out'), folder.path(PARTIAL)];
  if (old !== undefined) writeFileSync(out, old);
  const env = { LD_PRELOAD: library, QUIRKS: quirks };
  const saveWith = (...flags: string[]) =>
    memspan(['save', SOURCE, '-o', out, '--json', ...flags], { env });
  return { folder, out, partial, env, saveWith };
}

describe.skipIf(lacksLinux())('a rename that reports failure', () => {
  test.each([
    ['did nothing', '', 'The old file is unchanged.', 'old'],
    ['deleted the old file', 'deletes-target', 'The old file is gone', undefined],
    ['deleted the new file', 'deletes-source', 'The old file is unchanged.', 'old'],
    ['deleted both', 'deletes-source deletes-target', 'The old file is gone', undefined],
    ['copied a part', 'copies-half', 'is not the new bytes', NEW.toString('latin1', 0, 100)],
  ])('keeps the new bytes and says where, if it %s', (_what, quirks, state, left) => {
    const { out, partial, saveWith } = oddFolder(`rename-fails ${quirks}`, 'old');
    const { error } = saveWith('--force').json;
    expect(error).toMatchObject({ systemCode: 'EACCES', partial });
    expect(error.message).toContain(state);
    expect(error.message).toContain(`All the new bytes are in ${partial}.`);
    expectSameBytes(partial, NEW);
    expect(existsSync(out) ? readFileSync(out, 'latin1') : undefined).toBe(left);

    const resumed = memspan(['save', SOURCE, '-o', out, '--force', '--resume', '--json']);
    expect(resumed.json).toMatchObject({ verified: true, resumedBytes: NEW.length });
  });

  test.each([
    ['over an old file', 'rename-fails renames', 'old'],
    ['as a copy', 'rename-fails copies-all', 'old'],
    ['as a copy that left the original', 'rename-fails copies-only', 'old'],
    ['to a new name', 'rename-fails', undefined],
    ['as a link', 'no-noreplace link-fails', undefined],
    ['over a placeholder', 'no-noreplace no-links rename-fails renames', undefined],
  ])('is a success with a note if it happened %s', (_what, quirks, old) => {
    const { folder, out, saveWith } = oddFolder(quirks, old);
    const { json } = saveWith(...(old ? ['--force'] : []));
    expect(json.notes).toEqual([expect.stringContaining('but the new bytes are in place')]);
    expect([json.verified, folder.list()]).toEqual([true, ['out']]);
    expectSameBytes(out, NEW);
  });

  test('is not verified if it happened as a copy, which a failed flush then lost', () => {
    const { saveWith } = oddFolder('rename-fails copies-all last-flush-loses', 'old');
    expect(saveWith('--force').json.error).toMatchObject({ code: 'verify-failed' });
  });

  test('leaves a copy that a failed retry does not destroy, and a good one replaces', () => {
    const { folder, out, saveWith } = oddFolder('rename-fails deletes-target', 'old');
    const retry = (...flags: string[]) => memspan(['save', SOURCE, '-o', out, '--json', ...flags]);
    saveWith('--force');
    expect([retry().status, folder.list()]).toEqual([0, ['out']]);
    saveWith('--force');
    const { error } = retry('--inject', 'full=1000').json;
    expectSameBytes(/before it are in (\S+)\./.exec(error.message)![1], NEW);
  });

  test('leaves no empty placeholder behind', () => {
    const { folder, saveWith } = oddFolder('no-noreplace no-links rename-fails');
    expect(saveWith().json.error.message).toContain('The file was not created.');
    expect(folder.list()).toEqual([PARTIAL]);
  });
});

describe.skipIf(lacksLinux())('without a rename that refuses to replace', () => {
  const WAYS = [
    'no-noreplace',
    'no-renameat2',
    'no-noreplace no-links',
    'no-noreplace no-links as-emlink',
  ];

  test.each(WAYS)('a save succeeds (%s)', (quirks) => {
    const { folder, out, saveWith } = oddFolder(quirks);
    expect(saveWith().json).toMatchObject({ verified: true, notes: [] });
    expect(folder.list()).toEqual(['out']);
    expectSameBytes(out, NEW);
  });

  test.each(WAYS)('a file that appears at the last moment stays (%s)', (quirks) => {
    const { folder, out, saveWith } = oddFolder(`${quirks} raced`);
    expect(saveWith().json.error.code).toBe('exists');
    expect([readFileSync(out, 'utf8'), folder.list()]).toEqual(['theirs', ['out']]);
  });

  test('bytes from a pipe are kept when a file appears, since they cannot be had again', () => {
    const { out, partial, env } = oddFolder('no-noreplace raced');
    const { json } = memspan(['save', '-', '-o', out, '--json'], { env, input: NEW });
    expect(json.error).toMatchObject({ code: 'exists', partial });
    expectSameBytes(partial, NEW);
  });

  test('a kill between the link and the unlink does not block the next save', () => {
    const { folder, out, saveWith } = oddFolder('no-noreplace killed-after-link');
    expect([saveWith().status, folder.list()]).toEqual([137, ['out', PARTIAL]]);
    expect(memspan(['save', 'pattern:zero:3', '-o', out, '--force']).status).toBe(0);
    expect([folder.list(), readFileSync(out).length]).toEqual([['out'], 3]);
  });

  test('a C library that lacks the function gives "unsupported", which is fallen back from', async () => {
    const { libc } = await import('../../../native/os/posix/libc.ts');
    await expect(libc('int renameat3(int)').queued(0)).rejects.toMatchObject({
      code: 'unsupported',
    });
  });
});

describe.skipIf(lacksLinux())('locks and flushes', () => {
  test.each([
    [[]],
    [['--direct']],
    [['--write-through']],
    [['--direct', '--write-through']],
    [['--append', '--direct']],
  ])('a save under a mandatory lock succeeds with %j', (flags) => {
    const { out, saveWith } = oddFolder('mandatory-lock');
    expect(saveWith(...flags).json).toMatchObject({ verified: true, bytes: NEW.length });
    expectSameBytes(out, NEW);
  });

  test('a mandatory lock that another save holds is respected', async () => {
    const { partial, saveWith } = oddFolder('mandatory-lock');
    const other = await os.open(partial, { access: 'read-write', create: 'new' });
    onTestFinished(() => other.close());
    expect(await other.tryLock()).toBe(true);
    expect(saveWith().json.error.code).toBe('busy');
  });

  test('a file system that refuses every lock is no sign of another save', () => {
    expect(oddFolder('no-locks', 'old').saveWith('--append').json.verified).toBe(true);
  });

  test('a flush after the rename that loses the bytes is never called verified', () => {
    const { error } = oddFolder('last-flush-loses').saveWith().json;
    expect(error).toMatchObject({ code: 'verify-failed' });
    expect(error.message).toContain('cannot be relied on after a failed flush');
  });

  test('a lock that is taken but reports failure does not stop the save', () => {
    const { folder, saveWith } = oddFolder('lock-fails');
    expect([saveWith().json.verified, folder.list()]).toEqual([true, ['out']]);
  });

  test.each([[[]], [['--append']], [['--seek', '0']]])(
    'a folder that cannot be flushed costs a note and no bytes, with %j',
    (flags) => {
      const { out, saveWith } = oddFolder('no-folder-flush');
      const { json } = saveWith(...flags);
      expect(json.notes).toContainEqual(expect.stringContaining('The folder was not flushed'));
      expectSameBytes(out, NEW);
    },
  );
});

describe.skipIf(lacksMounts())('in a mount namespace', () => {
  const inside = (script: string) => onSmallDisk(tempFolder().root, '64M', script);

  test('a bind-mounted destination is named as the cause, and both files are kept', () => {
    const { stdout, stderr } = inside(`echo old > real && touch 'o t' && mount --bind real 'o t'
      memspan save ${SOURCE} -o 'o t' --force; cat 'o t'
      memspan save ${SOURCE} -o - 2> /dev/null | cmp - 'o t.memspan-partial' && echo kept`);
    expect(stderr).toMatch(
      /It is a mount point.*The old file is unchanged.*Copy that file over it/,
    );
    expect(stdout).toBe('old\nkept\n');
  });

  test.each(['', '--direct --write-through'])('a save needs no /proc (%s)', (flags) => {
    const folder = tempFolder();
    const { json } = inside(`mount -t tmpfs none /proc
      memspan save ${SOURCE} -o ${folder.path('out')} --json ${flags}`);
    expect(json).toMatchObject({ verified: true, notes: [] });
    expectSameBytes(folder.path('out'), NEW);
  });

  test('tmpfs, and an overlay on it, are said to be read back from a cache', () => {
    const { stdout, stderr } = inside(`memspan save ${SOURCE} -o out
      mkdir low up work all && mount -t overlay -o lowerdir=low,upperdir=up,workdir=work none all
      memspan save ${SOURCE} -o all/out --json`);
    expect(stderr).toContain("Verified: read back from the file system's cache");
    expect(JSON.parse(stdout)).toMatchObject({ verified: true, readBack: 'cache' });
  });

  test("a disk's character device, as macOS has it, needs --force", () => {
    const { stdout } = inside(`touch rdisk4 && mount --bind /dev/null rdisk4 && ln -s rdisk4 card
      for name in rdisk4 card; do memspan save ${SOURCE} -o $name 2>&1; done
      memspan save ${SOURCE} -o rdisk4 --force 2>&1`);
    expect(stdout).toMatch(/^(.*It is a disk, whose data would be lost.*\n){2}Saved/);
  });
});

test.skipIf(lacksRoot() || lacksMounts() || lacks('/dev/fuse', existsSync('/dev/fuse')))(
  'a FUSE driver is said to be read back from a cache',
  () => {
    const script = `truncate -s 16M image && mkntfs -qF image 2> /dev/null >&2 && mkdir disk
      ntfs-3g image disk && memspan save ${SOURCE} -o disk/out --json; umount disk`;
    const { json } = shell('export -f memspan; unshare --mount bash -c "$1"', [script], {
      cwd: tempFolder().root,
    });
    expect(json).toMatchObject({ verified: true, readBack: 'cache' });
  },
);

const EXT4_AND_XFS = [0xef53, 0x58465342];

test.skipIf(
  lacks('ext4 or XFS in the temporary folder', EXT4_AND_XFS.includes(statfsSync(tmpdir()).type)),
)('a disk is said to be read back from the device, as its counters confirm', async () => {
  const readBytes = () =>
    Number(/^read_bytes: (\d+)/m.exec(readFileSync('/proc/self/io', 'utf8'))![1]);
  const before = readBytes();
  expect((await save(NEW, tempFolder().path('out'))).readBack).toBe('device');
  expect(readBytes() - before).toBeGreaterThanOrEqual(NEW.length);
});

test('what is not read back says so', async () => {
  const folder = tempFolder();
  expect((await save(NEW, folder.path('out'), { verify: false })).readBack).toBe('none');
  expect(JSON.parse(memspan(['save', SOURCE, '-o', '-', '--json']).stderr).readBack).toBe('none');
});

describe.each([
  ['are all 0', () => '0:0'],
  ['change with each question', () => crypto.randomUUID()],
])('on a drive whose file IDs %s', (_what, identity) => {
  function oddDrive() {
    const [ofPath, ofFile] = [os.status, PosixFile.prototype.status];
    const disguised = (status) => status && { ...status, identity: identity() };
    os.status = (...args) => ofPath(...args).then(disguised);
    PosixFile.prototype.status = function () {
      return ofFile.call(this).then(disguised);
    };
    onTestFinished(() => void ([os.status, PosixFile.prototype.status] = [ofPath, ofFile]));
    const folder = tempFolder();
    return { folder, source: folder.write('source', NEW), out: folder.path('out') };
  }

  test('a file is saved, replaced, resumed and appended to, with a receipt and a report', async () => {
    const { folder, source, out } = oddDrive();
    const receipt = folder.path('receipt.json');
    await save(source, out, { receipt });
    await save(source, out, { receipt, force: true, direct: true });
    folder.write(PARTIAL, NEW.subarray(0, 500));
    expect((await save(source, out, { force: true, resume: true })).resumedBytes).toBe(500);
    expect((await save(source, out, { append: true })).verified).toBe(true);
    await verify(source, out, { report: folder.write('report.html', '') });
    expectSameBytes(out, Buffer.concat([NEW, NEW]));
    expect(folder.list()).toEqual(['out', 'receipt.json', 'report.html', 'source']);
  });

  test('the source is still kept from being replaced by a part of itself', async () => {
    const { folder, source, out } = oddDrive();
    await expect(save(source, source, { force: true, size: 5 })).rejects.toThrow('source itself');
    await expect(save(folder.write(PARTIAL, NEW), out)).rejects.toThrow('its partial file');
    expectSameBytes(source, NEW);
  });
});
