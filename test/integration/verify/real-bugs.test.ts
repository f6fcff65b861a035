import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { verify } from '../../../engine/verify/verify.ts';
import { seededBytes } from '../../support/bytes.ts';
import { run, shell } from '../../support/cli.ts';
import { tempFolder } from '../../support/folder.ts';
import { lacksLinux } from '../../support/needs.ts';

const PROGRAM = fileURLToPath(new URL('../../fixtures/buggy-writer.c', import.meta.url));

describe.skipIf(lacksLinux())('programs that really have the bug', () => {
  it('names each bug of a C program, and passes its correct loop', async () => {
    const folder = tempFolder();
    const input = folder.write('input', seededBytes(2_000_000));
    expect(run('gcc', ['-w', '-o', folder.path('writer'), PROGRAM]).status).toBe(0);
    const bugs = {
      none: /^identical/,
      'same-pointer': /^pointer-not-advanced/,
      'count-ignored': /^dropped-bytes/,
      'single-write': /^truncated.*pipe buffer/,
      strlen: /^truncated.*first NUL/,
      'never-flushed': /^truncated.*never flushed/,
      'never-trimmed': /^padded.*never trimmed/,
      'offset-skips': /^zeroed-blocks.* 4 blocks/,
      logging: /^inserted-bytes.* 4 pieces/,
      htons: /^byte-swap.*16-bit/,
      stride: /^row-stride.*2,000 rows of 1,000 bytes.*stride of 1,024/,
    };
    for (const [bug, verdict] of Object.entries(bugs)) {
      expect(run(folder.path('writer'), [bug, input, folder.path(bug)]).status).toBe(0);
      const { diagnosis } = await verify(input, folder.path(bug));
      expect(diagnosis ? `${diagnosis.kind}: ${diagnosis.message}` : 'identical').toMatch(verdict);
    }
  });

  const python = (expression: string) =>
    `python3 -c 'import sys; data = sys.stdin.buffer.read(); sys.stdout.buffer.write(${expression})'`;

  it.each([
    [python('data.decode("utf-8", "replace").encode()'), 'U+FFFD'],
    [python('data.decode("cp850").encode("utf-8-sig")'), 'code page 850'],
    [python('data.decode("cp437").encode("utf-16")'), 'code page 437'],
    ['iconv -f latin1 -t utf-8', 'Latin-1'],
    ['dd conv=swab status=none', '16-bit'],
    ['dd bs=4096 conv=sync status=none', 'multiple of 4 KiB'],
  ])('sees through %s', async (filter, words) => {
    const folder = tempFolder();
    const input = folder.write('input', seededBytes(300_000));
    expect(shell(`${filter} < input > output`, [], { cwd: folder.root }).status).toBe(0);
    expect((await verify(input, folder.path('output'))).diagnosis?.message).toContain(words);
  });
});
