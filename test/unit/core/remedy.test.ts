import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { expect, test } from 'vitest';
import { asFlags, offerFlagsOf } from '../../../cli/remedies.ts';
import { unwrap } from '../../../core/api/dispatch.ts';
import { MemspanError, toErrorInfo } from '../../../core/errors.ts';
import { advised, inWords, listed, notesOf, remedy } from '../../../core/remedy.ts';

/** The flags of `memspan serve`, Docker and Playwright, which the user does type in a terminal. */
const TERMINAL_ONLY = `config instance root insecure tls-cert tls-key framing filter allow-host
  allow-origin allow-peer receive-host receive-port cap-add update-snapshots`.split(/\s+/);

/** The flags in strings and JSX text. A string with no space is an argument, or a property of CSS. */
function flagsIn(source: string): string[] {
  const code = source.split('\n').filter((line) => !/^\s*(?:\/\/|\/?\*)/.test(line));
  const strings = code.join('\n').match(/'[^'\n]*'|`[^`]*`|"[^"\n]*"|>[^<>{};='`]+</g) ?? [];
  const prose = strings.filter((text) => text.includes(' ')).join('\n');
  return prose.match(/(?<=[^\w-]--)[a-z][a-z-]+/g) ?? [];
}

test('the search for flags finds them in any kind of text, and only there', () => {
  const advice = "f('Add --force.', `${a} (--as raw)`, '--pause is for it', <p>Use --fill</p>);";
  expect(flagsIn(advice)).toEqual(['force', 'as', 'pause', 'fill']);
  expect(flagsIn("// Add --force.\nif (--count) spawn(['--no-sandbox']);")).toEqual([]);
});

test('no text below the command line names its flags', () => {
  const found = ['core', 'native', 'engine', 'agent', 'electron', 'renderer', 'playwright']
    .flatMap((folder) =>
      readdirSync(folder, { recursive: true }).map((name) => join(folder, String(name))),
    )
    .filter((file) => /\.tsx?$/.test(file))
    // It holds a style sheet.
    .filter((file) => !file.endsWith(join('report', 'html.ts')))
    .flatMap((file) => flagsIn(readFileSync(file, 'utf8')).map((flag) => ({ file, flag })));
  expect(found.map(({ flag }) => flag)).toContain('allow-host');
  expect(found.filter(({ flag }) => !TERMINAL_ONLY.includes(flag))).toEqual([]);
});

const FORCE = remedy('add {force}', { force: true });

test('remedies are worded as alternatives, in one sentence', () => {
  const order = remedy('use {wordOrder}', { wordOrder: ['little', 'big'] });
  expect(inWords(advised('No.', remedy('wait'), FORCE, order))).toBe(
    'No. Wait, add `force: true`, or use `wordOrder: "little"` or `wordOrder: "big"`.',
  );
  expect(inWords(advised('No.', FORCE), () => undefined)).toBe('No.');
});

test('a command offers only the flags that it has', () => {
  const resume = remedy('use {resume}', { resume: true });
  const error = new MemspanError('exists', advised('No.', FORCE, resume));
  offerFlagsOf(new Command().option('-f, --force'));
  expect(toErrorInfo(error, asFlags)).toMatchObject({
    message: 'No. Add --force.',
    remedies: [FORCE],
  });
  offerFlagsOf(new Command());
  expect(toErrorInfo(error, asFlags)).toEqual({ code: 'exists', message: 'No.' });
});

test('advice stays at the end, once, when an error is wrapped and crosses a boundary', () => {
  const inner = new MemspanError('exists', advised('$& {force} exists.', FORCE));
  const outer = inner.with({ message: `Cannot save: ${inner.message} Nothing was written.` });
  const error = structuredClone(toErrorInfo(outer));
  expect(error).toEqual({
    code: 'exists',
    message: 'Cannot save: $& {force} exists. Nothing was written. Add `force: true`.',
    reason: 'Cannot save: $& {force} exists. Nothing was written.',
    remedies: [FORCE],
  });
  expect(() => unwrap({ ok: false, error })).toThrow(expect.objectContaining(error));
});

test.each([undefined, 7, 'x', [null], [{ advice: 1, options: {} }], [{ advice: 'x' }]])(
  "an agent's message is kept as it is when its remedies are %j",
  (remedies) => {
    const error = new MemspanError('gaps', 'Use --fill.', { reason: 'Gaps.', remedies } as object);
    expect(toErrorInfo(error)).toEqual({ code: 'gaps', message: 'Use --fill.' });
  },
);

test('notes keep their remedies through a result, also when others are put before them', () => {
  const notes = ['Plain.', advised('One.', FORCE, remedy('wait')), advised('Two.', FORCE)];
  const result = listed('notes', notes);
  expect(notesOf({ ...result, notes: ['New.', ...result.notes] })).toEqual(['New.', ...notes]);
  expect(listed('warnings', ['Plain.'])).toEqual({ warnings: ['Plain.'] });
});
