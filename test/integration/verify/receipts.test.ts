import {
  appendFileSync,
  linkSync,
  mkdirSync,
  readFileSync,
  renameSync,
  symlinkSync,
} from 'node:fs';
import { describe, expect, it } from 'vitest';
import { save, verifyReceipt } from '../../../engine/index.ts';
import { sha256, writeSparseFile } from '../../support/bytes.ts';
import { memspan, shell } from '../../support/cli.ts';
import { tempFolder } from '../../support/folder.ts';
import { counterBytes } from '../../support/patterns.ts';

const VERSION_1 = readFileSync(new URL('../../fixtures/receipt-v1.json', import.meta.url), 'utf8');
const jsonAt = (path: string) => JSON.parse(readFileSync(path, 'utf8'));

describe('writing a receipt', () => {
  it('records the save, and is checked after both files have moved', () => {
    const folder = tempFolder();
    mkdirSync(folder.path('old/data'), { recursive: true });
    const flags = ['--at', '16', '--max-write', '1000', '--receipt', 'old/r.json'];
    expect(
      memspan(['save', 'pattern:counter:4K', '-o', 'old/data/a', ...flags], { cwd: folder.root })
        .status,
    ).toBe(0);
    renameSync(folder.path('old'), folder.path('new'));
    const receipt = folder.path('new/r.json');
    expect(jsonAt(receipt)).toMatchObject({
      version: 1,
      source: 'pattern:counter:4K',
      range: { address: '0x10', size: 4080 },
      size: 4080,
      hash: { algorithm: 'sha256', digest: sha256(counterBytes(4096).subarray(16)) },
      gaps: [],
      writeCalls: 5,
      shortWrites: 4,
    });
    expect(memspan(['verify', '--receipt', receipt, '--json'])).toMatchObject({
      status: 0,
      json: { identical: true },
    });
    folder.write('new/data/a', counterBytes(4080));
    expect(memspan(['verify', '--receipt', receipt, '--json'])).toMatchObject({
      status: 1,
      json: { identical: false },
    });
  });

  it('covers the encoded file for another format, with another hash, or with no bytes', async () => {
    const folder = tempFolder();
    await save('pattern:counter:100', folder.path('a.hex'), {
      format: 'ihex',
      hash: 'crc32',
      receipt: folder.path('a.json'),
    });
    await save('pattern:counter:0', folder.path('empty'), { receipt: folder.path('b.json') });
    expect(await verifyReceipt(folder.path('a.json'))).toMatchObject({
      identical: true,
      actualHash: { algorithm: 'crc32' },
    });
    expect((await verifyReceipt(folder.path('b.json'))).identical).toBe(true);
  });

  it('covers only its own part of a file that was changed in place', async () => {
    const folder = tempFolder();
    const log = folder.write('log', 'start');
    await save(Buffer.from('added'), log, { append: true, receipt: folder.path('append.json') });
    await save(Buffer.from('TA'), log, { seek: 1, receipt: folder.path('seek.json') });
    appendFileSync(log, 'later');
    const verdicts = () =>
      Promise.all(
        ['append.json', 'seek.json'].map(
          async (name) => (await verifyReceipt(folder.path(name))).identical,
        ),
      );
    expect(await verdicts()).toEqual([true, true]);
    folder.write('log', 'sTArtadd');
    expect(await verdicts()).toEqual([false, true]);
  });

  it('for standard output is checked against a file that is named', () => {
    const options = { cwd: tempFolder().root };
    expect(
      shell('memspan save pattern:counter:1K -o - --receipt r.json | cat > a', [], options).status,
    ).toBe(0);
    expect(memspan(['verify', '--receipt', 'r.json'], options)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('Name the file'),
    });
    expect(memspan(['verify', '--receipt', 'r.json', 'a'], options).status).toBe(0);
    expect(shell('memspan save a -o - --force --receipt b > b', [], options).stderr).toContain(
      'the output itself',
    );
  });

  it.each([
    ['no hash', 'r.json', { hash: 'none' }, 'needs a hash'],
    ['the output', 'out', { force: true }, 'output itself'],
    ['a link to the output', 'to-out', { force: true }, 'output itself'],
    ['the source', 'source', { force: true }, 'source itself'],
    ['another name of the source', 'twin', { force: true }, 'source itself'],
    ['a name whose partial file is the source', 'left', {}, 'source itself'],
    ['a file that exists', 'taken', {}, 'force: true'],
    ['a later version’s receipt', 'later', { force: true }, 'later version'],
    ['a missing folder', 'none/r.json', {}, 'folder does not exist'],
  ] as const)('is refused before anything is saved: %s', async (_what, name, options, words) => {
    const folder = tempFolder();
    const source = folder.write('source', 'bytes');
    linkSync(source, folder.path('twin'));
    linkSync(source, folder.path('left.memspan-partial'));
    symlinkSync('out', folder.path('to-out'));
    folder.write('taken', 'other');
    folder.write('later', '{"version": 2}');
    const before = folder.list();
    await expect(
      save(source, folder.path('out'), { ...options, receipt: folder.path(name) }),
    ).rejects.toThrow(words);
    expect([folder.list(), readFileSync(source, 'utf8')]).toEqual([before, 'bytes']);
  });

  it('is not written for a save that fails', async () => {
    const folder = tempFolder();
    const options = { inject: 'full=10', receipt: folder.path('r.json') };
    await expect(save('pattern:counter:1K', folder.path('a'), options)).rejects.toMatchObject({
      code: 'disk-full',
    });
    expect(folder.list()).toEqual([]);
  });
});

describe('checking a receipt', () => {
  function check(receipt: string | Uint8Array, content = '123456789') {
    const folder = tempFolder();
    folder.write('digits.bin', content);
    return verifyReceipt(folder.write('r.json', receipt));
  }

  it.each([
    ['as it was written', Buffer.from(VERSION_1)],
    [
      'with a byte-order mark and CR LF',
      Buffer.from(`\ufeff${VERSION_1.replaceAll('\n', '\r\n')}`),
    ],
    ['as UTF-16', Buffer.from(`\ufeff${VERSION_1}`, 'utf16le')],
    ['as big-endian UTF-16 with no mark', Buffer.from(VERSION_1, 'utf16le').swap16()],
    [
      'with its digest in capitals',
      Buffer.from(VERSION_1.replace(/[\da-f]{64}/, (digest) => digest.toUpperCase())),
    ],
  ])('reads version 1 %s, and finds the file beside it', async (_how, receipt) => {
    expect(await check(receipt)).toMatchObject({
      identical: true,
      gaps: [{ address: 0x7f3a1c000008n, size: 1n }],
    });
  });

  it('names padding, which a hash can prove, and nothing else', async () => {
    expect((await check(VERSION_1, '123456789\n')).diagnosis?.kind).toBe('padded');
    expect(await check(VERSION_1, '1234')).toMatchObject({
      identical: false,
      actualHash: null,
      diagnosis: { kind: 'unknown' },
    });
  });

  it.each([
    [VERSION_1.replace('"version": 1', '"version": 2'), 'later version'],
    [VERSION_1.replace('15e2', ''), '"hash"'],
    [VERSION_1.slice(0, 100), 'not valid JSON'],
    ['[]', 'not a memspan receipt'],
    ['', 'empty'],
    [VERSION_1.replace('data/digits.bin', 'pattern:zero:9'), 'is not at'],
  ])('refuses a bad receipt (%#)', async (receipt, words) => {
    await expect(check(receipt)).rejects.toThrow(words);
  });
});

describe('a large receipt', () => {
  it('with 600,000 gaps is read as it was written', () => {
    const folder = tempFolder();
    // Intel HEX with a byte at every other address. `srec_cat` makes the records.
    const { stderr } = shell(
      `srec_cat -generate 0 600001 -constant 7 -unsplit 2 0 1 -o in.hex -intel &&
       memspan save in.hex --fill 0 -o out --receipt receipt.json 2> /dev/null`,
      [],
      { cwd: folder.root },
    );
    expect(stderr).toBe('');
    const { json } = memspan(['verify', '--receipt', folder.path('receipt.json'), '--json']);
    expect([json.identical, json.gaps.length]).toEqual([true, 600_000]);
  });

  it.each([
    ['a dump', 2 ** 21, '7f454c46'],
    ['more than a save can write', 2 ** 30, '7b22'],
  ])('is refused unread if it is %s', async (_what, size, start) => {
    const path = writeSparseFile(tempFolder().path('receipt.json'), size, [[0, start]]);
    await expect(verifyReceipt(path)).rejects.toMatchObject({ code: 'too-large' });
  });
});
