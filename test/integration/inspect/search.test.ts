import { describe, expect, test } from 'vitest';
import { readByRegion } from '../../../core/memory/source.ts';
import { unpackMatches } from '../../../core/search/matches.ts';
import { BLOCK_SIZE } from '../../../engine/search/read-ahead.ts';
import { search } from '../../../engine/search/search.ts';
import { Source } from '../../../engine/sources/source.ts';
import { expectSameBytes, seededBytes, writeSparseFile } from '../../support/bytes.ts';
import { memspan, run, shell } from '../../support/cli.ts';
import { elfBuilder } from '../../support/dump-builders.ts';
import { tempFolder } from '../../support/folder.ts';
import { lacksLinux } from '../../support/needs.ts';
import { compiledTarget, startTarget } from '../capture/support.ts';

const program = compiledTarget();

function sourceOf(bytes, regions) {
  const readPart = async (_, at, part) => (bytes.copy(part, 0, Number(at)), []);
  const read = (at, into) => readByRegion(regions, at, into, readPart);
  return new Source({ name: 'test', bytes: { regions, read, close: async () => {} } });
}

const region = (from, to, readable = true) => ({
  address: BigInt(from),
  size: BigInt(to - from),
  readable,
});

async function addresses(source, query, options = {}) {
  const found = [];
  const onMatches = (packed) => void found.push(...unpackMatches(packed));
  await search(source, query, { limit: 1000, onMatches, ...options });
  return found.map(({ address }) => Number(address));
}

describe('the engine', () => {
  test.each([
    { kind: 'text', text: 'needle' },
    { kind: 'regex', text: 'ne+dle' },
    { kind: 'strings', encoding: 'ascii', minimum: 6 },
  ])('a $kind match crosses blocks and regions that touch, but no gap', async (query) => {
    const bytes = Buffer.alloc(7 * BLOCK_SIZE);
    const edges = [1, 2, 3, 4, 5, 6].map((block) => 400 + block * BLOCK_SIZE - block);
    for (const at of [97, 197, 297, 397, ...edges]) bytes.write('needle', at);
    const regions = [
      region(0, 100),
      region(100, 200),
      region(201, 300),
      region(300, 400, false),
      region(400, bytes.length),
    ];
    expect(await addresses(sourceOf(bytes, regions), query)).toEqual([97, ...edges]);
  });

  test('loses no match when a slow search moves to a worker', async () => {
    // Nearly every other position passes the prefilter, and fails only at the pattern's last byte.
    const bytes = Buffer.alloc(3 * BLOCK_SIZE, 'zq');
    const edges = [BLOCK_SIZE - 20, 2 * BLOCK_SIZE - 20];
    for (const at of edges) bytes[at + 30] = 0x41;
    const query = { kind: 'hex', text: `${'7a 71 '.repeat(15)} 4?` };
    expect(await addresses(sourceOf(bytes, [region(0, bytes.length)]), query)).toEqual(edges);
  });

  test('a runaway expression can be cancelled while it runs', async () => {
    const controller = new AbortController();
    let reports = 0;
    const onProgress = () => ++reports === 4 && controller.abort();
    const running = addresses(
      sourceOf(Buffer.alloc(200, 'a'), [region(0, 200)]),
      { kind: 'regex', text: '(a+)+b' },
      { signal: controller.signal, onProgress, timeLimit: 1000 },
    );
    await expect(running).rejects.toMatchObject({ code: 'cancelled' });
  });
});

describe('memspan search', () => {
  const DATA = Buffer.concat([
    Buffer.from('\xde\xad\xef\x07\0\0\0Hello \0\0\0\x07', 'latin1'),
    Buffer.from('hello', 'utf16le'),
    Buffer.from('0000c03faaaaaa', 'hex'),
  ]);

  test.each([
    [['--hex', 'DE ?? EF'], '0x0 3'],
    [['--hex', 'aaaa'], '0x1f 2,0x20 2'],
    [['--text', 'hello', '-i'], '0x7 5'],
    [['--utf16', 'hello'], '0x11 10'],
    [['--text', 'HELLO', '--utf16', '-i'], '0x11 10'],
    [['--regex', '[A-Z][a-z]+'], '0x7 5'],
    [['--value', 'u32:7'], '0x3 4'],
    [['--value', 'u32be:7'], '0xd 4'],
    [['--value', 'f32:1.5'], '0x1b 4'],
    [['--hex', '07', '--at', '4'], '0x10 1'],
  ])('%j finds %s in a pipe', (flags, lines) => {
    const { status, stdout } = memspan(['search', '-', ...flags], { input: DATA });
    expect([status, stdout.trim().split('\n').join()]).toEqual([0, lines]);
  });

  test('says when the limit cut the list short, and only then', () => {
    const limited = (limit, ...flags) =>
      memspan(['search', 'pattern:zero:3', '--hex', '00', '--limit', limit, ...flags]);
    const matches = [0, 1, 2].map((at) => ({ address: `0x${at}`, size: 1 }));
    expect(limited('2', '--json').json).toEqual({ matches: matches.slice(0, 2), truncated: true });
    expect(limited('3', '--json').json).toEqual({ matches, truncated: false });
    expect(limited('2').stderr).toContain('Stopped after 2 matches');
  });

  test('exits with 1 for no match, and with 2 for a mistake', () => {
    const none = memspan(['search', 'pattern:zero:1K', '--text', 'x', '--json']);
    expect([none.status, none.json]).toEqual([1, { matches: [], truncated: false }]);
    const two = memspan(['search', 'pattern:zero:1K', '--text', 'x', '--hex', '00', '--json']);
    expect([two.status, two.json.error.code]).toEqual([2, 'usage']);
  });

  test('stops a runaway expression, and says how to mend it', () => {
    const flags = ['--regex', '(a+)+b', '--patience', '1'];
    const { status, stderr } = memspan(['search', '-', ...flags], { input: 'a'.repeat(200) });
    expect([status, stderr]).toEqual([2, expect.stringContaining('for 1 s. Bound its repeats')]);
  });

  test('finds a match across 4 GiB', () => {
    const marks = [[2 ** 32 - 2, 'deadbeef']];
    const path = writeSparseFile(tempFolder().path('big'), 5 * 2 ** 30, marks);
    const flags = ['--hex', 'deadbeef', '--at', '4090M', '--size', '12M'];
    expect(memspan(['search', path, ...flags]).stdout).toBe('0xfffffffe 4\n');
  });

  test('passes over the holes of a 1 TiB core, and misses nothing at their edges', () => {
    const [size, offset, middle] = [2 ** 40, 4096, 2 ** 39];
    const address = 0x7000_0000_0000;
    const segment = { address, bytes: Buffer.alloc(0), fileSize: size, offset };
    const path = writeSparseFile(tempFolder().path('core'), offset + size, [
      [0, elfBuilder().core([segment]).toString('hex')],
      [offset + middle, Buffer.alloc(4096, 'z').toString('hex')],
    ]);
    const found = (...flags) => Number(memspan(['search', path, ...flags]).stdout.split(' ')[0]);
    const zeros = '00'.repeat(50_000);
    expect(found('--hex', `${zeros}7a`)).toBe(address + middle - 50_000);
    expect(found('--hex', `7a${zeros}`)).toBe(address + middle + 4095);
    expect(found('--hex', '00 ?? 00', '--at', String(address + 2 ** 30), '--limit', '1')).toBe(
      address + 2 ** 30,
    );
    expect(memspan(['strings', path]).stdout).toBe(`${'z'.repeat(4096)}\n`);
  });

  test('never takes what a dump left out for zeros, and says that it was not searched', () => {
    const segment = { address: 0x1000, bytes: Buffer.alloc(4096, 1), size: 8192 };
    const path = tempFolder().write('core', elfBuilder().core([segment]));
    const flags = ['search', path, '--hex', '00'];
    expect(memspan(flags).stderr).toContain('No matches. Not searched: 4 KiB');
    expect(memspan([...flags, '--json']).json.unreadableBytes).toBe(4096);
  });

  test.skipIf(lacksLinux())('passes over the untouched memory of a process', async () => {
    const target = await startTarget(program);
    const address = await target.tell('private', 0, 2 ** 38);
    const touched = address + 2n ** 37n;
    await target.tell('fill', touched, 4096);
    const bytes = (await target.ownView(touched, 4096)).subarray(-32).toString('hex');
    const flags = ['--hex', `${bytes}0000`, '--at', String(address), '--size', '256G'];
    expect(memspan(['search', target.spec, ...flags]).stdout).toBe(
      `0x${(touched + 4064n).toString(16)} 34\n`,
    );
  });

  test('finds by memory address in a dump, and by offset with --as raw', () => {
    const path = tempFolder().write('a.hex', ':0200000480007A\n:04000000DEADBEEFC4\n:00000001FF\n');
    expect(memspan(['search', path, '--hex', 'be ef']).stdout).toBe('0x80000002 2\n');
    expect(memspan(['search', path, '--text', 'BEEF', '--as', 'raw']).stdout).toBe('0x1d 4\n');
  });
});

describe('memspan strings', () => {
  const alphabet = Buffer.from('ab\t~ Z\0\0\0\0\0\0\n\x7f\xe9\r', 'latin1');
  const bytes = seededBytes(BLOCK_SIZE + 300_000).map((byte) => alphabet[byte % alphabet.length]);
  bytes.fill('x', BLOCK_SIZE - 100_000, BLOCK_SIZE + 100_000).write('\0end!', bytes.length - 5);

  test.each([
    '',
    '-n 7 -t x',
    '-e S -t d',
    '-e l -t x',
    '-e b -n 2 -t o',
    '-e L -n 1',
    '-e B -n 2',
  ])('prints what GNU strings -a %s does', (text) => {
    const flags = text.split(' ').filter(Boolean);
    const path = tempFolder().write('data', bytes);
    const expected = run('strings', ['-a', ...flags, path]).bytes;
    expect(expected.length).toBeGreaterThan(100);
    expectSameBytes(memspan(['strings', ...flags, path]).bytes, expected);
  });

  test('reads a pipe, and ends quietly when its reader has seen enough', () => {
    const script = 'yes hello | memspan strings - | head -1; echo "${PIPESTATUS[1]}"';
    expect(shell(script)).toMatchObject({ stdout: 'hello\n0\n', stderr: '' });
  });
});
