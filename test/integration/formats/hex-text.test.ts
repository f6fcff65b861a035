import { describe, expect, test } from 'vitest';
import { parseHexText } from '../../../core/formats/parse-hex-text.ts';
import { seededBytes } from '../../support/bytes.ts';
import { memspan, run, shell } from '../../support/cli.ts';
import { decode } from '../../support/dumps.ts';
import { tempFolder } from '../../support/folder.ts';

const INPUTS = [
  Buffer.from('abcde'),
  Buffer.from('cafe'),
  Buffer.from('x'),
  Buffer.from('de ad be ef 00 11 22 33  44 |55| >66< 0x77, * '),
  Buffer.from('3333333333333333333333330000'),
  Buffer.concat([Buffer.from('starts here'), Buffer.alloc(200), Buffer.from('and ends')]),
  Buffer.concat([seededBytes(35), Buffer.from('0123456789abcdef'.repeat(9))]),
  ...[7, 8, 15, 16, 17, 24, 255].map((size) =>
    Buffer.concat([Buffer.from('hi'), seededBytes(size, size)]),
  ),
];

const modesOf = (tool: string, modes: string) =>
  modes.split(',').map((flags) => `${tool} ${flags}`);

const COMMANDS = [
  ...modesOf('xxd', ',-u,-g1,-g3,-g4,-g8,-g0,-c8 -g1,-c5,-c32,-c256,-a,-d,-b'),
  ...modesOf('xxd', '-e,-e -g2,-e -g8,-p,-p -u -c0,-i,-i -n data'),
  ...modesOf('hexdump', ',-C,-Cv,-x,-b,-o'),
  ...modesOf('od', ',-b,-x,-tx1,-tx1z,-tx2z,-tx4,-tx8,-to4,-tx1 -w32,-tx1 -c,-tx1 -a'),
  ...modesOf('od', '-Ax -tx1z -v,-Ax,-Ad -tx1,-An -v -tx1,-An -v -tx1z'),
  "xxd | tr -s ' '",
  "hexdump -C | tr -s ' '",
  "xxd | sed 's/ *$/\\r/; s/^/    /'",
];

describe('reads back what the real tool prints', () => {
  test.each(COMMANDS)('%s', async (command) => {
    const folder = tempFolder();
    const paths = INPUTS.map((input, index) => folder.write(`${index}`, input));
    const texts = shell(`for f; do cat "$f" | ${command}; printf '\\0'; done`, paths).stdout.split(
      '\0',
    );
    for (const [index, input] of INPUTS.entries()) {
      const { bytes, address } = await parseHexText(texts[index]!);
      expect([address, Buffer.from(bytes).toString('hex')], texts[index]).toEqual([
        0n,
        input.toString('hex'),
      ]);
    }
  });
});

test("keeps the addresses of gdb's x, in every unit", async () => {
  const folder = tempFolder();
  const source = folder.write(
    'a.c',
    'char buffer[] = "0123456789abcdefghijklmnopqrstuv"; int main() {}',
  );
  expect(run('gcc', ['-g', '-o', folder.path('a'), source]).status).toBe(0);
  for (const unit of ['32xb', '16xh', '8xw', '4xg']) {
    const { stdout } = run('gdb', ['-nx', '-batch', '-ex', `x/${unit} buffer`, folder.path('a')]);
    const { bytes, address } = await parseHexText(`(gdb) x/${unit} buffer\n${stdout}(gdb) `);
    expect(Buffer.from(bytes).toString()).toBe('0123456789abcdefghijklmnopqrstuv');
    expect(address).toBe(BigInt(stdout.split(' ')[0]!));
  }
});

test('finds the byte order of xxd -e when only a late row shows it', async () => {
  const input = Buffer.concat([Buffer.alloc(40_000, '01020304', 'hex'), Buffer.from('late')]);
  const { bytes, warnings } = await parseHexText(run('xxd', ['-e'], { input }).stdout);
  expect([Buffer.from(bytes).equals(input), warnings]).toEqual([true, []]);
});

test('says so when the addresses could be octal or hex', async () => {
  const { bytes, warnings } = await parseHexText(
    run('hexdump', [], { input: Buffer.alloc(4096) }).stdout,
  );
  expect([bytes.length, warnings]).toEqual([4096, [expect.stringMatching(/read as hex.*octal/)]]);
});

test.each(['od -d', 'od -c', 'hexdump -d'])(
  'refuses the output of %s, which is not hex',
  async (command) => {
    const { stdout } = shell(command, [], { input: 'ABCDEFGHIJKLMNOPQRS' });
    await expect(parseHexText(stdout)).rejects.toMatchObject({ code: 'damaged' });
  },
);

test.each([
  'xxd -p -c0',
  'xxd -i -c 256 -n a | tr -d "\\n"',
  'xxd -p -c0 | sed \'s/../\\\\x&/g; s/.*/b"&"/\'',
])('reads one line of megabytes: %s', async (command) => {
  const input = seededBytes(400_001);
  const { bytes } = await parseHexText(shell(command, [], { input }).stdout);
  expect(Buffer.from(bytes).equals(input)).toBe(true);
});

test("reads memspan's own hex of a source with gaps", async () => {
  const input = ':03100100AABBCCBB\n:02100600414265\n:00000001FF\n';
  for (const style of [[], ['-C']]) {
    const { stdout } = memspan(['hex', '-', '--size', '7', ...style], { input });
    expect(await (await decode(stdout, 'hex-text')).runs()).toEqual({
      '0x1001': 'aabbcc',
      '0x1006': '4142',
    });
  }
});
