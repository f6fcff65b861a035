import { once } from 'node:events';
import { describe, expect, test } from 'vitest';
import { memspan, shell, startMemspan } from '../../support/cli.ts';
import { tempFolder } from '../../support/folder.ts';

const SOURCE = 'pattern:counter:8K';
const search = (hex, ...flags) =>
  memspan(['search', '-', ...flags], { input: Buffer.from(hex.replaceAll(' ', ''), 'hex') });
const starts = (...args) =>
  search(...args, '--json').json.matches.map(({ address }) => Number(address));

describe('a number with leading zeros', () => {
  test('stays decimal, with a warning that names the hexadecimal form', () => {
    const { stdout, stderr } = memspan(['hex', SOURCE, '--at', '00001000', '--size', '4']);
    expect(stdout).toMatch(/^000003e8:/);
    expect(stderr).toBe(
      'memspan: --at: 00001000 is read as decimal 1000. For hexadecimal, write 0x1000.\n',
    );
  });

  test.each([
    `strings ${SOURCE} --size=0100`,
    `hash ${SOURCE} --at 0000_0100`,
    `search ${SOURCE} --hex 01 --align 0100`,
    `search ${SOURCE} --value u32:00000100`,
    `verify ${SOURCE} ${SOURCE} --actual-at 0100`,
    `save ${SOURCE} -o - --chunk 0100`,
    'hex pattern:zero:00000100',
    `hex ${SOURCE} --region 00000100`,
    `hex ${SOURCE} --at 00000100:`,
  ])('is pointed out in %s', (command) => {
    expect(memspan(command.split(' ')).stderr).toContain('write 0x100.');
  });

  test('is in the notes or warnings of a JSON result, which stays one document', () => {
    const named = [expect.stringContaining('0x100.')];
    const flags = ['--size', '0100', '--json'];
    const picture = ['--width', '5', '--height', '10', '-o', tempFolder().path('f.pgm')];
    expect(JSON.parse(memspan(['save', SOURCE, '-o', '-', ...flags]).stderr).notes).toContainEqual(
      named[0],
    );
    expect(memspan(['frame', SOURCE, ...picture, ...flags]).json.notes).toEqual(named);
    expect(memspan(['search', SOURCE, '--hex', '01', ...flags]).json.warnings).toEqual(named);
    expect(memspan(['info', 'pattern:zero:0100', '--json']).json.warnings).toEqual(named);
  });

  test.each(['0', '1000', '00000008', '0x0100', '0100h', '0.5K'])('is not seen in %s', (at) => {
    expect(memspan(['hex', SOURCE, '--at', at, '--size', '1'])).toMatchObject({
      status: 0,
      stderr: '',
    });
  });
});

describe('a search that ignores case', () => {
  test.each(['--regex', '--text'])('finds é and É with %s, and no other bytes', (flag) => {
    expect(starts('e3a9 c3a9 e389 c389', flag, 'é', '-i')).toEqual([2, 6]);
  });

  test.each([
    ['\\xe9', 'c9 e9', [1]],
    ['(?i)\\311', 'c9 e9', [0]],
    ['[\\xc0-\\xdf]', 'e0 c0 ff df b5', [1, 3]],
    ['[^\\xe9]', 'c9 e9', [0]],
    ['[\\x7b-\\xc0]', '7b a0 b5 c0 e0 53 4b', [0, 1, 2, 3]],
    ['(.)\\1', 'c9e9 6141 e9e9', [2, 4]],
    ['k\\xff\\s', '4bffa0', [0]],
    ['\\\\xe9', '5c584539', [0]],
  ])('folds only letters of ASCII in %s', (expression, hex, expected) => {
    expect(starts(hex, '--regex', expression, '-i')).toEqual(expected);
  });
});

describe('a float is found by its value', () => {
  // Three NaNs, both infinities, the largest number, and both zeros.
  const FLOATS = {
    f16: '7e00 fe00 7c01 7c00 fc00 7bff 0000 8000',
    f32: '7fc00000 ffc00000 7f800001 7f800000 ff800000 7f7fffff 00000000 80000000',
    f64: '7ff8000000000000 fff8000000000000 7ff0000000000001 7ff0000000000000 fff0000000000000 7fefffffffffffff 0000000000000000 8000000000000000',
  };

  test.each(
    Object.keys(FLOATS).flatMap((type) => [
      [type, 'le'],
      [type, 'be'],
    ]),
  )('as %s%s', (type, order) => {
    const words = FLOATS[type].split(' ').map((word) => Buffer.from(word, 'hex'));
    const hex = words
      .map((word) => (order === 'be' ? word : word.reverse()).toString('hex'))
      .join('');
    const size = words[0].length;
    const found = (value) =>
      starts(hex, '--value', `${type}${order}:${value}`, '--align', `${size}`).map(
        (at) => at / size,
      );
    expect(['NaN', '-nan', '0', '-0'].map(found)).toEqual([[0, 1, 2], [0, 1, 2], [6, 7], [7]]);
  });

  test('and one that is too small for its type is said to count as zero', () => {
    expect(search('00', '--value', 'f32:1e-60').stderr).toContain('counts as 0');
    expect(search('00000000', '--value', 'f32:0e5').stderr).toBe('');
  });
});

describe('a number given to --hex', () => {
  const MEMORY = '68a8fef7ff7f0000 1234 7fffff07';

  test.each([
    ['0x7ffff7fea868', 'u64:0x7ffff7fea868'],
    ['00007ffff7fea868', 'u64:0x7ffff7fea868'],
    ['00007fff`f7fea868', 'u64:0x7ffff7fea868'],
    ['0xF7FEA868', 'u32:0xf7fea868'],
    ['0x7ffff7f', 'u32:0x7ffff7f'],
    ['0xa868', 'u16:0xa868'],
  ])('such as %s gets a hint at --value %s, which finds it', (text, value) => {
    expect(search(MEMORY, '--hex', text).stderr).toContain(`--value ${value}\n`);
    expect(search(MEMORY, '--value', value).status).toBe(0);
  });

  test('gets the hint even when its bytes are found, but plain bytes get none', () => {
    expect(search(MEMORY, '--hex', '0x1234', '--json').json.warnings).toHaveLength(1);
    for (const text of ['68a8fef7', '0x68, 0xa8', '0x68', '0xffff', 'de ad be ef']) {
      expect(search(MEMORY, '--hex', text).stderr).not.toContain('--value');
    }
  });
});

describe('a long list of matches as JSON', () => {
  const ENDLESS = ['search', 'pattern:zero:64M', '--hex', '00', '--limit', '1G', '--json'];

  test('is whole and in order', () => {
    const { matches } = memspan(['search', 'pattern:counter:9M', '--hex', '2a', '--json']).json;
    const bytes = memspan(['save', 'pattern:counter:9M', '-o', '-']).bytes;
    const expected = [];
    for (let at = -1; (at = bytes.indexOf(0x2a, at + 1)) >= 0;) expected.push(at);
    expect(matches.map(({ address }) => Number(address))).toEqual(expected.slice(0, 100_000));
  });

  test('is one document that says so when Ctrl-C comes midway', async () => {
    const { child, ended } = startMemspan(ENDLESS);
    await once(child.stdout, 'data');
    child.kill('SIGINT');
    const { status, json } = await ended;
    expect([status, json.truncated, json.error.code]).toEqual([130, true, 'cancelled']);
    expect(Number(json.matches.at(-1).address)).toBe(json.matches.length - 1);
  });

  test('is one document that says so when an error comes midway', () => {
    const path = tempFolder().write('data', `ab${' '.repeat(5 * 2 ** 20)}${'a'.repeat(200)}`);
    const { status, json } = memspan([
      'search',
      path,
      '--regex',
      '(a+)+b',
      '--patience',
      '1',
      '--json',
    ]);
    expect([status, json.matches, json.error.code]).toEqual([
      2,
      [{ address: '0x0', size: 2 }],
      'no-progress',
    ]);
  });

  test('ends quietly when its reader has seen enough', () => {
    const script = `memspan ${ENDLESS.join(' ')} | head -1; echo "\${PIPESTATUS[0]}"`;
    expect(shell(script)).toMatchObject({ stdout: '{\n0\n', stderr: '' });
  });
});
