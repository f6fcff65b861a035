import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { run, shell } from '../support/cli.ts';
import { tempFolder } from '../support/folder.ts';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const PAGES = ['docs', 'examples'].flatMap((folder) =>
  readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.md'))
    .map((file) => join(folder, file)),
);

const read = (page: string) => readFileSync(join(ROOT, page), 'utf8');

function blocks(page: string, language: string) {
  const found = [...read(page).matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms'))];
  expect(found).not.toEqual([]);
  return found.map(([, text]) => text!);
}

/** Leaves out what depends on the machine: times, and whether its temporary folder is on a disk. */
const portable = (text: string) =>
  text
    .replace(/(read back from|"readBack":) [^·,]*/g, '$1')
    .replace(/ · [\d.]+ s( · .*\/s)?$/gm, '')
    .replace(/"seconds": [\d.]+/g, '"seconds"');

test.each(['README.md', 'docs/command-line.md'])(
  'the commands in %s print what it shows',
  (page) => {
    const cwd = tempFolder().root;
    for (const step of blocks(page, 'console').join('').split(/^\$ /m).slice(1)) {
      const [command = '', ...shown] = step.split('\n');
      const { stdout } = shell(`(${command}) 2>&1`, [], { cwd });
      expect(portable(stdout), command).toBe(portable(shown.join('\n')));
    }
  },
);

test.each([
  ['README.md', [/^true ad7facb2586fc6e966c004d7d1d16b02/], { 'buffer.bin': 'zero:4K' }],
  [
    'docs/library.md',
    [/^true [\da-f]{64}\ntrue\n$/, /^$/, /^$/, /^2\n$/],
    { 'counter.bin': 'counter:1M', 'frame.raw': 'zero:1M' },
  ],
])('the programs in %s run', (page, printed, files) => {
  const folder = tempFolder();
  const cwd = folder.root;
  mkdirSync(folder.path('node_modules'));
  symlinkSync(ROOT, folder.path('node_modules/memspan'));
  symlinkSync(join(ROOT, 'node_modules/koffi'), folder.path('node_modules/koffi'));
  const results = blocks(page, 'js').map((code) =>
    run(process.execPath, [folder.write('example.mjs', code)], { cwd }),
  );
  expect(results).toMatchObject(
    printed.map((text) => ({ status: 0, stderr: '', stdout: expect.stringMatching(text) })),
  );
  for (const [name, pattern] of Object.entries(files)) {
    const compared = `memspan save pattern:${pattern} -o - | cmp - ${name}`;
    expect(shell(compared, [], { cwd }).status, name).toBe(0);
  }
});

function anchorsOf(page: string) {
  return [...read(page).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
    title!
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

test('every link in the manual leads somewhere', () => {
  const broken = ['README.md', ...PAGES].flatMap((page) =>
    [...read(page).matchAll(/(?:\]\(|src(?:set)?=")(?!https?:)([^)"#]*)(?:#([\w-]+))?[)"]/g)]
      .filter(([, path, anchor]) => {
        const target = path ? join(dirname(page), path) : page;
        if (!existsSync(join(ROOT, target))) return true;
        return anchor !== undefined && !anchorsOf(target).includes(anchor);
      })
      .map(([link]) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});
