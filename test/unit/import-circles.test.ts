import { mkdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { findCircles } from '../../scripts/check-imports.js';
import { tempFolder } from '../support/folder.ts';

test('folders that import each other are found, even by a type or on demand', () => {
  const root = tempFolder();
  for (const name of ['a', 'b']) mkdirSync(root.path(`src/${name}`), { recursive: true });
  root.write('src/a/one.ts', "import type { B } from '../b/one.ts';");
  root.write('src/a/two.ts', '');
  root.write('src/b/one.ts', '');
  expect(findCircles(root.path(''), ['src'])).toEqual([]);
  root.write('src/b/two.ts', "await import('../a/two.ts');");
  expect(findCircles(root.path(''), ['src'])).toEqual([
    'src/a/one.ts imports src/b/one.ts\nsrc/b/two.ts imports src/a/two.ts',
  ]);
});
