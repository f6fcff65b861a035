import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { unpackMatches } from '../../../core/search/matches.ts';
import { expectSameBytes, seededBytes, sha256, writeSparseFile } from '../../support/bytes.ts';
import { tempFolder } from '../../support/folder.ts';
import { engineWith, range } from './engine.ts';

const fill = (at, size, text) => ({ range: range(at, size), pattern: Buffer.from(text) });

async function openFile(bytes) {
  const folder = tempFolder();
  const path = folder.write('source.bin', bytes);
  return { folder, path, ...(await engineWith(path)) };
}

test('a save and a search see a patch, and the file does not', async () => {
  const original = seededBytes(100_000);
  const { folder, path, call, job, events } = await openFile(original);
  await call('patch', fill(50_000, 9, 'mark'));
  const patched = Buffer.from(original).fill('mark', 50_000, 50_009);

  const saved = await job('startSave', { destination: folder.path('out.bin') });
  expect(saved).toMatchObject({ verified: true, sha256: sha256(patched) });
  expect(saved.notes).toEqual(['Patched: 9 bytes. The source itself is unchanged.']);
  expectSameBytes(folder.path('out.bin'), patched);

  await job('startSearch', { token: 't', query: { kind: 'text', text: 'markm' } });
  const matches = events.filter((event) => event.type === 'matches');
  expect(matches.flatMap((event) => unpackMatches(event.matches))).toEqual([
    range(50_000, 5),
    range(50_004, 5),
  ]);

  const over = job('startSave', { destination: path, settings: { force: true } });
  await expect(over).rejects.toMatchObject({ message: expect.stringContaining('source itself') });
  expectSameBytes(path, original);
});

test('a patch in the hole of a sparse file is found', async () => {
  const { call, job } = await engineWith(writeSparseFile(tempFolder().path('big'), 2 ** 36, []));
  await call('patch', fill(2 ** 35, 4, 'mark'));
  const query = { kind: 'hex', text: '00 6d 61 72 6b 00' };
  expect(await job('startSearch', { token: 't', query })).toMatchObject({ count: 1 });
});

test('a buffer that would be written from its own address is saved with its patch', async () => {
  const destination = tempFolder().path('out.bin');
  const { call, job } = await engineWith('pattern:zero:8');
  await call('patch', fill(2, 2, 'ab'));
  await job('startSave', { destination, settings: { hash: 'none', verify: false } });
  expect(readFileSync(destination, 'latin1')).toBe('\0\0ab\0\0\0\0');
});

test('a dump is exported with its patch, and only readable bytes take one', async () => {
  const { folder, call, job } = await openFile(':020000000102FB\n:020004000304F3\n:00000001FF\n');
  await expect(call('patch', fill(1, 2, 'x'))).rejects.toMatchObject({ code: 'gaps' });
  await expect(call('patch', fill(5, 2, 'x'))).rejects.toMatchObject({ code: 'out-of-range' });
  await call('patch', fill(4, 2, 'AB'));
  await job('startSave', { destination: folder.path('out.hex'), settings: { format: 'ihex' } });
  expect(readFileSync(folder.path('out.hex'), 'utf8')).toContain(':020004004142');
  await expect(call('switchFormat', { as: 'raw' })).rejects.toThrow(/has patches/);
});

test('a save under way keeps the bytes that it began with', async () => {
  const original = seededBytes(300_000);
  const { folder, call, ended } = await openFile(original);
  await call('patch', fill(299_000, 1000, 'A'));
  const settings = { chunk: 4096, depth: 1 };
  const save = await call('startSave', { destination: folder.path('out.bin'), settings });
  await call('patch', fill(0, 300_000, 'B'));
  await call('closeSource');
  await ended(save);
  expectSameBytes(folder.path('out.bin'), original.fill('A', 299_000));
});

test('patches and their history outlast a reread', async () => {
  const { path, call } = await openFile('aaaa');
  const text = async (size) =>
    String.fromCharCode(...(await call('read', { address: 0n, size })).bytes);
  await call('patch', fill(1, 1, 'X'));
  writeFileSync(path, 'bbbbbb');
  await call('refreshSource');
  expect(await text(6)).toBe('bXbbbb');
  expect(await call('revisePatch', { action: 'undo' })).toMatchObject({
    ranges: [],
    canRedo: true,
  });
  expect(await text(6)).toBe('bbbbbb');
  await call('revisePatch', { action: 'redo' });
  expect(await text(6)).toBe('bXbbbb');
});

test('the patches of a dump outlast a reread too', async () => {
  const { path, call } = await openFile(':0200100061612C\n:00000001FF\n');
  await call('patch', fill(0x11, 1, 'X'));
  writeFileSync(path, ':0200100062622A\n:00000001FF\n');
  expect(await call('refreshSource')).toMatchObject({ format: 'ihex' });
  const { bytes } = await call('read', { address: 0x10n, size: 2 });
  expect(String.fromCharCode(...bytes)).toBe('bX');
});

test('the source beneath is freed once, when the patched one closes', async () => {
  const { engine, call } = await engineWith('pattern:zero:4K');
  const [{ id }] = engine.context.sources.list();
  const { span } = engine.context.sources.get(id).parts.bytes;
  await call('patch', fill(0, 1, 'a'));
  await call('patch', fill(1, 1, 'b'));
  await call('refreshSource');
  expect(span.released).toBe(false);
  await call('closeSource');
  expect(span.released).toBe(true);
});
