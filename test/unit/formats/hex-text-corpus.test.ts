// Each layout in test/fixtures/hex-text shows the start of BYTES, under a line of this form:
//
//   ==== NAME | SIZE | read, warned, misread or refused | the option that reads it, if it needs one
//
// printed.txt is the output of the tools themselves. imitated.txt follows the formats of tools that
// need other hardware or systems.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import type { HexTextOptions } from '../../../core/formats/hex-text-options.ts';
import { parseHexText } from '../../../core/formats/parse-hex-text.ts';
import { decode } from '../../support/dumps.ts';

const BYTES = Buffer.from(
  'Hello, memspan!\n\x00\x01\x02\x7f\x80\xff\xde\xad\xbe\xef "\\|.A12 ab cd\t\x10\x99\xc3\0\0\0z',
  'latin1',
);

const CORPUS = ['printed.txt', 'imitated.txt'].flatMap((file) =>
  readFileSync(new URL(`../../fixtures/hex-text/${file}`, import.meta.url), 'utf8')
    .split(/^==== /m)
    .slice(1)
    .map((section) => {
      const end = section.indexOf('\n');
      const [name, size, outcome, option] = section.slice(0, end).split(' | ');
      const options: HexTextOptions | undefined = option && Object.fromEntries([option.split('=')]);
      const hex = BYTES.toString('hex', 0, Number(size));
      return { name, outcome, options, hex, text: section.slice(end + 1) };
    }),
);
const READ = CORPUS.filter(({ outcome }) => outcome === 'read' || outcome === 'warned');

async function read(text: string, options?: HexTextOptions) {
  const { bytes, warnings } = await parseHexText(text, options);
  return { hex: Buffer.from(bytes).toString('hex'), warnings };
}

test('at least nine layouts in ten are read with no option', () => {
  expect(READ.length / CORPUS.length).toBeGreaterThan(0.9);
});

test.each(READ)('reads $name', async ({ text, hex, outcome }) => {
  const result = await read(text);
  expect(result.hex).toBe(hex);
  expect(result.warnings.length > 0, result.warnings.join(' ')).toBe(outcome === 'warned');
});

test.each(CORPUS.filter((it) => !READ.includes(it)))(
  'refuses or warns of $name, and names any option that reads it',
  async ({ text, hex, outcome, options }) => {
    const said = await read(text).then(
      ({ warnings }) => `misread ${warnings.join(' ')}`,
      (error: Error) => `refused ${error.message}`,
    );
    expect(said).toMatch(outcome === 'refused' ? /^refused Line \d+, column \d+: / : /^misread ./);
    if (!options) return;
    expect(said).toContain(Object.values(options)[0]);
    expect((await read(text, options)).hex).toBe(hex);
  },
);

describe.each(READ)('$name', ({ text, hex }) => {
  test('reads the same as Windows, a mail or a web page passes it on', async () => {
    for (const changed of [
      text.replaceAll('\n', '\r\n'),
      text.replaceAll('\n', '\n\n'),
      text.trim(),
      `\`\`\`\n${text}\`\`\`\n`,
      `$ show-bytes data.bin\n${text}$ \n`,
    ])
      expect((await read(changed)).hex, changed).toBe(hex);
    const { runs } = await decode(Buffer.from(`\ufeff${text}`, 'utf16le'), 'hex-text');
    expect(Object.values(await runs())).toEqual([hex]);
  });

  test('gives its own bytes, a warning or an error for any run of its lines', async () => {
    const lines = text.trimEnd().split('\n').slice(0, 6);
    for (let first = 0; first < lines.length; first++) {
      for (let last = first; last < lines.length; last++) {
        const part = lines.slice(first, last + 1).join('\n');
        const result = await read(part).catch((error: unknown) => {
          expect(error).toMatchObject({ code: 'damaged' });
        });
        // A ruler, a closing address or one item of a list, all alone, is plain hex like any other.
        const isNoRow = /^(?:000102030405060708090a0b0c0d0e0f|0+2b|\w\w)$/.test(result?.hex ?? '');
        // Without its closing address, od's last word keeps its padding.
        if (result?.warnings.length === 0 && !isNoRow)
          expect(`${hex}00`, part).toContain(result.hex);
      }
    }
  });
});
