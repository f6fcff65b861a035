import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compileExpression } from '../../../core/search/expression.ts';
import { loggedRanges } from '../../../core/search/matches.ts';
import { compilePattern, parseHexPattern } from '../../../core/search/pattern.ts';
import { scanMemory } from '../../../core/search/prefilter.ts';
import { CARRY_ROOM } from '../../../core/search/runs.ts';
import { createFinder } from '../../../engine/search/finder.ts';

const memory = scanMemory(CARRY_ROOM + 2 ** 18);
const BASE = 0xffff_ffff_0000_0000n;

/** Feeds cells, of which null is unreadable, in blocks of the given size. */
function find(query, cells, blockSize = 2 ** 18) {
  const finder = createFinder({ query, memory, limit: Infinity });
  const found = [];
  for (let at = 0; at < cells.length; at += blockSize) {
    const part = Array.from(cells.slice(at, at + blockSize));
    const bytes = new Uint8Array(memory.buffer, CARRY_ROOM, part.length);
    bytes.set(part.map((cell) => cell ?? 0x61));
    const address = BASE + BigInt(at);
    const gaps = part.flatMap((cell, index) =>
      cell === null ? [{ address: address + BigInt(index), size: 1n }] : [],
    );
    found.push(...loggedRanges(finder.find({ address, bytes, gaps })));
  }
  found.push(...loggedRanges(finder.find(null)));
  return found.map(({ address, size }) => [Number(address - BASE), Number(size)]);
}

const cellsOf = (...alphabet) =>
  fc.array(
    fc.oneof(
      { arbitrary: fc.constantFrom(...alphabet), weight: 25 },
      { arbitrary: fc.constant(null), weight: 1 },
    ),
    { maxLength: 400, size: 'max' },
  );
const blockSizes = fc.oneof(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 10, max: 400 }));

/** Each readable run as text, with its offset. */
const runsOf = (cells) =>
  [...String.fromCharCode(...cells.map((cell) => cell ?? 0x100)).matchAll(/[^\u0100]+/g)].map(
    (run) => [run.index, run[0]],
  );

describe('against a naive model, whatever the blocks and gaps', () => {
  test('a hex pattern is found at every position where it stands', () => {
    const words = fc.array(fc.constantFrom('61', '62', 'f1', '00', '??', '6?', '?1'), {
      minLength: 1,
      maxLength: 7,
    });
    fc.assert(
      fc.property(words, cellsOf(0x61, 0x62, 0xf1, 0), blockSizes, (pattern, cells, size) => {
        fc.pre(pattern.some((word) => word !== '??'));
        const stands = (word, cell) =>
          cell !== null &&
          cell !== undefined &&
          new RegExp(word.replaceAll('?', '.')).test(cell.toString(16).padStart(2, '0'));
        const expected = cells.flatMap((_, at) =>
          pattern.every((word, index) => stands(word, cells[at + index]))
            ? [[at, pattern.length]]
            : [],
        );
        expect(find({ kind: 'hex', text: pattern.join(' ') }, cells, size)).toEqual(expected);
      }),
      { numRuns: 150 },
    );
  });

  test('an expression gives each match that does not lie inside an earlier one', () => {
    const texts = fc.constantFrom('a+', 'aba', 'a.{2}b', '^a', 'b$', '(?<=a)b', 'b*', '\\bab|\\0');
    fc.assert(
      fc.property(texts, cellsOf(0x61, 0x62, 0x0a, 0), blockSizes, (text, cells, size) => {
        const expected = [];
        for (const [offset, run] of runsOf(cells)) {
          for (let at = 0, reached = 0; at < run.length; at++) {
            const sticky = Object.assign(new RegExp(text, 'sy'), { lastIndex: at });
            const length = sticky.exec(run)?.[0].length;
            if (!length || at + length <= reached) continue;
            expected.push([offset + at, length]);
            reached = at + length;
          }
        }
        expect(find({ kind: 'regex', text }, cells, size)).toEqual(expected);
      }),
    );
  });

  test('strings are the longest runs of printable characters that hold the filter', () => {
    const characters = { ascii: '[ab]', utf16: '[ab]\\0', utf16be: '\\0[ab]' };
    const queries = fc.record({
      kind: fc.constant('strings'),
      encoding: fc.constantFrom(...Object.keys(characters)),
      minimum: fc.integer({ min: 1, max: 4 }),
      filter: fc.constantFrom('', 'B', 'aab', 'abab'),
    });
    fc.assert(
      fc.property(queries, cellsOf(0x61, 0x62, 0, 0), blockSizes, (query, cells, size) => {
        const model = new RegExp(`(?:${characters[query.encoding]}){${query.minimum},}`, 'g');
        const expected = runsOf(cells).flatMap(([offset, run]) =>
          [...run.matchAll(model)]
            .filter(([text]) => text.replaceAll('\0', '').includes(query.filter.toLowerCase()))
            .map((match) => [offset + match.index, match[0].length]),
        );
        expect(find(query, cells, size)).toEqual(expected);
      }),
      { numRuns: 150 },
    );
  });
});

test('an expression is found once across the edge of large blocks', () => {
  const bytes = Buffer.alloc(400_000, '.');
  for (const at of [34_460, 99_998, 134_464, 199_999]) bytes.write('KEY123', at);
  bytes.fill('7', 290_000, 350_000).write('KEY', 289_997);
  expect(find({ kind: 'regex', text: 'KEY\\d+' }, bytes, 100_000)).toEqual([
    [34_460, 6],
    [99_998, 6],
    [134_464, 6],
    [199_999, 6],
    [289_997, 60_003],
  ]);
});

test.each([
  ['text', 'utf8'],
  ['utf16', 'utf16le'],
])(
  '%s without case matches letters outside ASCII, and nothing that merely looks near',
  (kind, as) => {
    const words = ['привет@é', 'ПРИВЕТ@É', 'ПрИвЕт@é', 'привет`é', 'прювет@é', 'привет@è'];
    const size = Buffer.byteLength(words[0], as);
    const bytes = Buffer.from(words.join(''), as);
    expect(find({ kind, text: 'Привет@É', ignoreCase: true }, bytes)).toEqual(
      [0, 1, 2].map((index) => [index * size, size]),
    );
    expect(find({ kind, text: 'привет@é' }, bytes)).toEqual([[0, size]]);
  },
);

test('an expression takes letters outside ASCII as UTF-8, and escapes as bytes', () => {
  const bytes = Buffer.concat([Buffer.from('caféé'), Buffer.from([0xe9, 0x0a, 0xff])]);
  expect(find({ kind: 'regex', text: 'fé+' }, bytes)).toEqual([[2, 5]]);
  expect(find({ kind: 'regex', text: '(?i)FÉ' }, bytes)).toEqual([[2, 3]]);
  expect(find({ kind: 'regex', text: '\\xe9.\\xff' }, bytes)).toEqual([[7, 3]]);
});

test('alignment goes by address', () => {
  const query = { kind: 'value', text: 'u16:0', align: 4 };
  expect(find(query, [1, 0, 0, 0, 0, 0, 0, 0, 0, 0], 3)).toEqual([
    [4, 2],
    [8, 2],
  ]);
});

test.each(['DE ?? EF', 'de??ef', '0xDE, ?, 0xEF', '\\xde\\x??\\xef', ' DE:??:EF\r\n'])(
  'reads the pattern %j',
  (text) => {
    const { bytes, mask } = parseHexPattern(text);
    expect([...bytes, ...mask]).toEqual([0xde, 0, 0xef, 0xff, 0, 0xff]);
  },
);

test.each([
  ['hex', 'DE A', /"A" at position 4 has an odd number/],
  ['hex', 'DE AG', /"G" at position 5 is not a hex digit/],
  ['hex', '?? ??', /only wildcards/],
  ['text', '', /is empty/],
  ['text', 'x'.repeat(65_537), /at most 64 KiB/],
  ['value', '7', /Write it like u32:7/],
  ['value', 'u8:256', /holds 0 to 255/],
  ['value', 'f16:1e9', /does not fit in f16/],
])('refuses a bad %s pattern with its cause (%#)', (kind, text, message) => {
  expect(() => compilePattern({ kind, text })).toThrow(message);
});

test.each([
  ['(a', /unterminated group/],
  ['[é]', /a class holds single bytes/],
  ['\\p{L}', /\\p has no meaning/],
  ['[[:alpha:]]', /has no meaning/],
])('refuses the expression %s with its cause', (text, message) => {
  expect(() => compileExpression({ kind: 'regex', text })).toThrow(message);
});
