import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { expectSameBytes, seededBytes } from '../../support/bytes.ts';
import { LIBRARY, memspan, run, shell } from '../../support/cli.ts';
import { tempFolder } from '../../support/folder.ts';
import { printWithGdb } from '../../support/gdb-dump.ts';
import { linkTo, startAgent } from '../agent/support.ts';

const WORDS = '0x08000000: 4142 4344 4546\n';
const AS_TEXT = ['--as', 'hex-text'];

test.each(['xb', 'xh', 'xw', 'xg'])(
  "saves what gdb's x/%s prints, and cmp agrees with gdb's own dump",
  (unit) => {
    const folder = tempFolder();
    const { text, dumpPath } = printWithGdb(folder, unit);
    const output = folder.path('out.bin');
    const { stdout } = memspan(['save', '-', ...AS_TEXT, '-o', output, '--json'], { input: text });
    const { verified, notes } = JSON.parse(stdout);
    expect([verified, notes.length]).toEqual([true, unit === 'xb' ? 0 : 1]);
    expect(run('cmp', [dumpPath, output]).status).toBe(0);
  },
);

test('every command tells of a guess, and takes --word-order in its place', () => {
  const folder = tempFolder();
  const text = folder.write('words.txt', WORDS);
  const big = folder.write('big.bin', 'ABCDEF');
  const frame = [
    '--width',
    '3',
    '--height',
    '2',
    '--pixel',
    'gray8',
    '-o',
    folder.path('a.pgm'),
    '--force',
  ];
  const commands: [string[], string][] = [
    [['hex'], 'ABCDEF'],
    [['strings'], 'ABCDEF'],
    [['search', '--text', 'ABCD'], '8000000'],
    [['save', '-o', '-'], 'ABCDEF'],
    [['hash'], run('sha256sum', [big]).stdout.slice(0, 64)],
    [['verify', big], ''],
    [['frame', ...frame], ''],
  ];
  for (const [[name, ...rest], shown] of commands) {
    const args = [name!, text, ...rest, ...AS_TEXT];
    expect(memspan(args).stderr, name).toContain('use --word-order big');
    const chosen = memspan([...args, '--word-order', 'big']);
    expect([chosen.status, chosen.stdout], name).toEqual([0, expect.stringContaining(shown)]);
    expect(chosen.stderr, name).not.toContain('byte order');
  }
  expect(readFileSync(folder.path('a.pgm'), 'latin1')).toMatch(/ABCDEF$/);
  expect(
    memspan(['verify', big, text, '--actual-as', 'hex-text', '--word-order', 'big']).status,
  ).toBe(0);
  expect(JSON.parse(memspan(['info', text, ...AS_TEXT, '--json']).stdout)).toMatchObject({
    layout: 'Rows of hex 16-bit little-endian words, with hex addresses',
    warnings: [expect.stringContaining('use --word-order big')],
  });
});

test('refuses an option for hex text on a source that is not read as that', () => {
  const { status, stderr } = memspan(['hex', '-', '--word-order', 'big'], { input: WORDS });
  expect([status, stderr]).toEqual([
    2,
    expect.stringContaining('--word-order needs --as hex-text'),
  ]);
});

test('the library takes the options, and refuses a value that it does not know', () => {
  const script = `
    const { openSource, parseHexText } = require(process.argv[1]);
    (async () => {
      const text = Buffer.from('65 66');
      const source = await openSource(text, { as: 'hex-text', valueRadix: 'decimal' });
      for await (const piece of source.createReadable()) console.log(String(piece));
      await source.close();
      await parseHexText('00', { wordOrder: 'middle' }).catch((error) => console.log(error.code));
    })();`;
  expect(run(process.execPath, ['-e', script, LIBRARY]).stdout).toBe('AB\ninvalid-argument\n');
});

test('an agent takes the options over HTTP and WebSocket, and passes on the warnings', async () => {
  const agent = await startAgent();
  writeFileSync(agent.folder.path('words.txt'), WORDS);
  const get = (query: string) =>
    fetch(`${agent.url}/api/files/words.txt?as=hex-text${query}`, {
      headers: { Authorization: `Bearer ${agent.token}` },
    });
  const guessed = await get('');
  expect([await guessed.text(), guessed.headers.get('Memspan-Warnings')]).toEqual([
    'BADCFE',
    expect.stringContaining('byte order'),
  ]);
  expect(await (await get('&wordOrder=big')).text()).toBe('ABCDEF');
  expect((await get('&wordOrder=middle')).status).toBe(400);

  const args = ['save', `${agent.ws}/words.txt`, ...AS_TEXT, '-o', '-'];
  const { env } = agent;
  expect(memspan(args, { env }).stderr).toContain('use --word-order big');
  expect(memspan([...args, '--word-order', 'big'], { env }).stdout).toBe('ABCDEF');
});

test('an unfinished save goes on with the word order that it began with', async () => {
  const agent = await startAgent();
  const bytes = seededBytes(256 * 1024);
  const words = shell('od -An -v -tx4 --endian=little', [], { input: bytes }).stdout;
  writeFileSync(agent.folder.path('words.txt'), words);
  const args = [
    agent.folder.path('words.txt'),
    ...AS_TEXT,
    '--word-order',
    'little',
    '--chunk',
    '64K',
  ];
  const failed = memspan([
    'save',
    ...args,
    '-o',
    agent.folder.path('out.bin'),
    '--inject',
    'full=128K',
    '--json',
  ]);
  expect(failed.json.error.partial).toBeDefined();

  const { call, jobEnd } = linkTo(agent);
  expect((await call('resumeSave', { destination: 'out.bin' }).then(jobEnd)).state).toBe('done');
  expectSameBytes(agent.folder.path('out.bin'), bytes);
});
