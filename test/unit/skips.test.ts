import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';

const SKIP = /(?<![.\w])skip\(|\b(test|it|describe)(\.\w+)*\.(skip|skipIf|runIf|fixme|todo)\b/;

test('every skip says what was missing, through test/support/needs.ts', () => {
  const files = readdirSync('test', { recursive: true, encoding: 'utf8' });
  const silent = files
    .filter((file) => file.endsWith('.ts') && !file.endsWith('vitest.ts'))
    .flatMap((file) => {
      const lines = readFileSync(join('test', file), 'utf8').split('\n');
      // Prettier may move the condition to the next line.
      return lines.flatMap((line, at) =>
        SKIP.test(line) && !/\blacks\w*\(/.test(line + lines[at + 1]) ? `${file}:${at + 1}` : [],
      );
    });
  expect(silent).toEqual([]);
});
