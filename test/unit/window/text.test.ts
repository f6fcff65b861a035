import { expect, test } from 'vitest';
import { needsOwnWindow, sourcesIn } from '../../../electron/launch-requests.ts';
import { parseTarget } from '../../../renderer/navigate/address.ts';
import { lacksPosix } from '../../support/needs.ts';

const EXTENT = { address: 0x100n, size: 2n ** 64n - 0x100n };

test.each([
  ['4096', 0x1000n],
  [' 0X1000 ', 0x1000n],
  ['1000h', 0x1000n],
  ['4K', 0x1000n],
  ['4kB', 4000n],
  ['00001000', 0x1000n],
  ['7F3A1C000000', 0x7f3a1c000000n],
  ['00007ff6`1c001000', 0x7ff61c001000n],
  ['+16', 0x2010n],
  ['- 0x10', 0x1ff0n],
  ['start+1K-1', 0x4ffn],
  ['End - 4', 2n ** 64n - 4n],
  ['end', 2n ** 64n - 1n],
])('Go to reads %j', (typed, address) => {
  expect(parseTarget(typed, EXTENT, 0x2000n)).toBe(address);
});

test.each([
  ['0xff', 'before the first byte'],
  ['-1M', 'before the first byte'],
  ['end+1', 'past the last byte'],
  ['middle', 'middle'],
])('Go to refuses %j', (typed, reason) => {
  expect(() => parseTarget(typed, EXTENT, 0x2000n)).toThrow(reason);
});

test.skipIf(lacksPosix())('a launch names the same sources from any folder', () => {
  const named = ['a.bin', '-b', 'pid:7', 'lib:./c.so#f', 'lib:c.so#f', 'file:///d%20e', '-'];
  const sources = sourcesIn(['electron', '--no-sandbox', '/app', '--', ...named], '/here', false);
  expect(sources).toEqual([
    '/here/a.bin',
    '/here/-b',
    'pid:7',
    'lib:/here/./c.so#f',
    'lib:c.so#f',
    '/d e',
    '-',
  ]);
  expect(sources.filter(needsOwnWindow)).toEqual(['-']);
  expect(sourcesIn(['memspan', '--no-sandbox', 'a.bin'], '/here', true)).toEqual(['/here/a.bin']);
});
