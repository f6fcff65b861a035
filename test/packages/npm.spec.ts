import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@playwright/test';
import { counterBytes } from '../support/patterns.ts';
import { ROOT, test } from './support.ts';

const { packages } = JSON.parse(readFileSync(join(ROOT, 'package-lock.json'), 'utf8'));
const locked = (name: string) => `${name}@${packages[`node_modules/${name}`].version}`;

const USER_FILES = {
  'package.json': '{ "name": "user", "private": true }',
  'save.mts': `
    import { FileWriter, openSource, save, Span, verify, writeAll } from 'memspan';
    const span: Span = Span.allocate(3_000_000);
    const verified: boolean = (await save(span, 'library.bin')).verified;
    const identical: boolean = (await verify('pattern:zero:3MB', 'library.bin')).identical;
    // @ts-expect-error The types are real, not any.
    void (() => save(span));
    console.log(verified, identical, [FileWriter, openSource, writeAll].map((each) => typeof each).join());`,
  'required.ts': `
    import { save, verify } from 'memspan';
    import { expect } from 'memspan/playwright';
    export const uses = () => [
      save(new Float32Array(4), 'floats.bin'),
      verify(new DataView(new ArrayBuffer(1)), new ArrayBuffer(1)),
      expect(new Uint16Array(1)).toMatchBytes('floats.bin'),
    ];`,
  'bytes.spec.cts': `
    import memspan = require('memspan/playwright');
    memspan.test('the file has the bytes', async () => {
      await memspan.expect('cli.bin').toMatchBytes('expected.bin');
      await memspan.expect('cli.bin').not.toMatchBytes(Buffer.from('other'));
    });`,
  'bytes.spec.mts': `
    import { expect, test } from 'memspan/playwright';
    test('the file has the bytes', () => expect('cli.bin').toMatchBytes('expected.bin'));`,
};

/** The working tree as a new repository, so that the checkout itself is neither built nor packed. */
const COPY = `git -C "$ROOT" ls-files -coz --exclude-standard | tar -C "$ROOT" --null --ignore-failed-read -T - -cf tree.tar
  mkdir ../repo && tar -C ../repo -xf tree.tar && rm tree.tar
  git -C ../repo init -q && git -C ../repo add -A
  git -C ../repo -c user.name=test -c user.email=test@example.invalid commit -qm copy`;

const FORMS = {
  'npm pack': '(cd ../repo && npm pack --pack-destination .. >&2); package=$(ls ../*.tgz)',
  'a git URL': 'package="git+file://$(realpath ../repo)"',
};

for (const [form, make] of Object.entries(FORMS)) {
  test(`what ${form} installs has a command, a library and matchers, with types`, ({ place }) => {
    const { root, sh } = place;
    for (const [name, text] of Object.entries(USER_FILES)) writeFileSync(join(root, name), text);
    writeFileSync(join(root, 'expected.bin'), counterBytes(2_000_001));
    const others = [locked('@playwright/test'), locked('@types/node'), 'typescript@5.9.3'].join(
      ' ',
    );
    sh(`${COPY}; ${make}; npm install --prefer-offline --no-audit --no-fund "$package" ${others}`);
    sh('rm -rf ../repo; test ! -e node_modules/electron/dist');

    const installed = sh('cd node_modules/memspan && find . -type f').trim().split('\n');
    const built =
      /^\.\/(dist\/[^.].*(?<!(?<!\.d)\.ts)|package\.json|README\.md|LICENSE|packaging\/icon\.png)$/;
    expect(installed.filter((file) => !built.test(file))).toEqual([]);

    const saved = sh('node_modules/.bin/memspan save pattern:counter:2000001 -o cli.bin --json');
    expect(JSON.parse(saved).verified).toBe(true);
    sh('cmp expected.bin cli.bin');

    sh(
      '"$ROOT/node_modules/.bin/tsc" --strict --module nodenext --target es2022 --types node --outDir out *.mts *.cts',
    );
    for (const tsc of ['node_modules/.bin/tsc', '"$ROOT/node_modules/.bin/tsc"']) {
      for (const module of ['node16', 'commonjs']) {
        sh(`${tsc} --strict --module ${module} --target es2022 --types node --noEmit required.ts`);
      }
    }
    expect(sh('node out/save.mjs')).toBe('true true function,function,function\n');
    expect(sh('npx playwright test out/ --reporter=line')).toMatch(/2 passed/);
  });
}
