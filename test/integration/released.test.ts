/**
 * Holds every name that a release offered. `fixtures/released/names.txt` lists what the built program
 * shows; `types.ts` beside it compiles only while the library has each type, member and code.
 * At a release, MEMSPAN_PIN=1 adds the new names to the list. None is ever taken out.
 */
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { agentMethods } from '../../core/api/agent.ts';
import { engineApi } from '../../core/api/index.ts';
import { seededBytes } from '../support/bytes.ts';
import { memspan, run, shell } from '../support/cli.ts';
import { tempFolder } from '../support/folder.ts';
import { startAgent } from './agent/support.ts';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const FIXTURES = join(ROOT, 'test/fixtures');
const NAMES = join(FIXTURES, 'released/names.txt');

function expectAllReleased(kind: string, present: string[]) {
  const lines = readFileSync(NAMES, 'utf8').split('\n').filter(Boolean);
  const found = new Set(present.map((name) => `${kind} ${name}`));
  if (process.env.MEMSPAN_PIN) {
    return writeFileSync(NAMES, `${[...new Set([...lines, ...found])].toSorted().join('\n')}\n`);
  }
  const released = lines.filter((line) => line.startsWith(`${kind} `));
  expect(released).not.toEqual([]);
  expect(released.filter((line) => !found.has(line))).toEqual([]);
}

/** Each field of a JSON value with its type, as in `.gaps[].size number`. */
function fieldsOf(value: unknown, path = ''): string[] {
  if (Array.isArray(value))
    return [`${path} array`, ...value.flatMap((item) => fieldsOf(item, `${path}[]`))];
  if (value === null || typeof value !== 'object')
    return [`${path} ${value === null ? 'null' : typeof value}`];
  return Object.entries(value).flatMap(([key, item]) => fieldsOf(item, `${path}.${key}`));
}

const matches = (text: string, pattern: RegExp) =>
  [...text.matchAll(pattern)].map(([, name]) => name);

test('every command and flag is still there', () => {
  const help = (...command: string[]) => memspan([...command, '--help']).stdout;
  const flagsIn = (text: string) =>
    matches(text, /^ {2}(-.*?)(?: {2}|$)/gm).flatMap((usage) => {
      const takesValue = /[<[]/.test(usage) ? ' VALUE' : '';
      return matches(usage, /(?:^| )(--?[\w-]+)/g).map((flag) => flag + takesValue);
    });
  const commands = matches(help().split('Commands:')[1].split('\n\n')[0], /^ {2}(\w+)/gm);
  expectAllReleased('flag', [
    ...flagsIn(help()).map((flag) => `memspan ${flag}`),
    ...commands.flatMap((name) => [name, ...flagsIn(help(name)).map((flag) => `${name} ${flag}`)]),
  ]);
});

test('every JSON field of the commands is still there, with its type', () => {
  const folder = tempFolder();
  const bytes = seededBytes(70_000);
  folder.write('a', bytes);
  folder.write('b', Buffer.concat([bytes.subarray(0, 500), bytes.subarray(600)]));
  folder.write('gaps.hex', ':0100000041BE\n:0100100042AD\n:0400000500000010E7\n:00000001FF\n');
  folder.write('core', readFileSync(join(FIXTURES, 'core-v1.core')));
  const runs = [
    'info core',
    'info gaps.hex',
    'info pid:$$',
    'save gaps.hex --fill 0 -o out --receipt receipt',
    'save a -o out',
    'save a -o cut --inject full=66000',
    'partials',
    'ps',
    'verify a a',
    'verify a b',
    'verify --receipt receipt',
    'verify --receipt receipt b',
    'hash a',
    'hash a --expect 00000000',
    'search gaps.hex --text A',
    'frame a --width 8 --height 8 --pixel gray8 -o a.png',
  ];
  const options = { cwd: folder.root, env: { MEMSPAN_HOME: folder.path('home') } };
  const fields = runs.flatMap((command) =>
    fieldsOf(shell(`memspan ${command} --json; true`, [], options).json).map(
      (field) => `${command}: ${field}`,
    ),
  );
  const receipt = fieldsOf(JSON.parse(readFileSync(folder.path('receipt'), 'utf8')));
  expectAllReleased('json', [...fields, ...receipt.map((field) => `a receipt: ${field}`)]);
});

test('every export and public method is still there', () => {
  const load = createRequire(import.meta.url);
  const membersOf = (owner: object) =>
    Object.getOwnPropertyNames(owner).filter(
      (name) => !/^(length|name|prototype|constructor)$/.test(name),
    );
  const names = ['library', 'playwright'].flatMap((bundle) =>
    Object.entries(load(join(ROOT, `dist/${bundle}.cjs`))).flatMap(([name, value]) => [
      `${bundle} ${name}`,
      ...(/^class\b/.test(String(value))
        ? [...membersOf(value), ...membersOf(value.prototype)].map(
            (each) => `${bundle} ${name}.${each}`,
          )
        : []),
    ]),
  );
  expectAllReleased('export', names);
});

test('every type, option, result field and error code of the library is still there', () => {
  const options = '--ignoreConfig --strict --noEmit --skipLibCheck --module node16 --types node';
  const file = join(FIXTURES, 'released/types.ts');
  const tsc = run(join(ROOT, 'node_modules/.bin/tsc'), [...options.split(' '), file], {
    cwd: ROOT,
  });
  expect([tsc.stdout, tsc.status]).toEqual(['', 0]);
});

test("every route, metric and WebSocket method of the agent's is still there", async () => {
  const agent = await startAgent(['pattern:zero:9', '--receive-port', '0']);
  const requests = [
    'PUT /api/files/a?force&receipt',
    'PUT /api/files/b?sha256=00',
    'GET /api/files',
    'GET /api/files/a',
    'HEAD /api/files/a',
    'GET /api/sources',
    'GET /api/sources/source-1/bytes?at=1&size=2&fill=0&as=raw',
    'GET /api/sources/source-1/bytes?region=0x0',
    'HEAD /api/sources/source-1/bytes',
    'GET /downloads/over',
    'GET /metrics',
    'GET /',
  ];
  const names = fieldsOf(agent.info).map((field) => `serve: ${field}`);
  for (const request of requests) {
    const [method, path] = request.split(' ');
    const { status, json, bytes } = await agent.http(path, {
      method,
      body: method === 'PUT' ? 'a' : undefined,
    });
    const parts = json ? fieldsOf(json) : matches(bytes.toString(), /^# TYPE (memspan_.*)/gm);
    names.push(...[status, ...parts].map((part) => `${request}: ${part}`));
  }
  for (const [name, method] of Object.entries({ ...engineApi, ...agentMethods })) {
    const { shape } = Object.values(method).find((part) => part?.shape) ?? method;
    names.push(...['', ...Object.keys(shape)].map((argument) => `${name}(${argument})`));
  }
  expectAllReleased('agent', names);
});

test("every test id of the window's is still there", () => {
  const assets = join(ROOT, 'dist/renderer/assets');
  const code = readdirSync(assets)
    .filter((name) => name.endsWith('.js'))
    .map((name) => readFileSync(join(assets, name), 'utf8'));
  expectAllReleased('testid', matches(code.join(), /(?:"data-testid"|testId):\s*[`"']([\w-]+)/g));
});
