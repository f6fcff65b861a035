import fc from 'fast-check';
import { expect, test } from 'vitest';
import { INTERPRETATIONS } from '../../../core/values/interpretations.ts';
import { describePointer } from '../../../core/values/pointers.ts';
import {
  encodeValue,
  formatScalar,
  fromHalf,
  SCALAR_TYPES,
  toHalf,
} from '../../../core/values/scalars.ts';

const read = (label, hex, littleEndian = true) =>
  INTERPRETATIONS.find((interpretation) => interpretation.label === label).read(
    Buffer.from(hex, 'hex'),
    littleEndian,
  );

test.each([
  ['bits', 'a5', true, '10100101'],
  ['i8', 'ff', true, '-1'],
  ['u16', '3412', true, '4660'],
  ['u16', '1234', false, '4660'],
  ['u64', 'ffffffffffffffff', true, '18446744073709551615'],
  ['i64', '8000000000000000', false, '-9223372036854775808'],
  ['f16', '3555', false, '0.3333'],
  ['f32', 'cdcccc3d', true, '0.1'],
  ['f32', '34120000', true, '6.53e-42'],
  ['f32', '80000000', false, '-0'],
  ['f64', '400921fb54442d18', false, '3.141592653589793'],
  ['ULEB128', 'e58e26ff', true, '624485'],
  ['SLEB128', 'c0bb78', true, '-123456'],
  ['time32', '7fffffff', false, '2038-01-19 03:14:07 UTC'],
  ['time64', 'ffffffffffffffff', true, '1969-12-31 23:59:59 UTC'],
  ['FILETIME', '019db1ded53e8000', false, '1970-01-01 00:00:00 UTC'],
  ['FILETIME', '0a00000000000000', true, '1601-01-01 00:00:00.000001 UTC'],
  ['GUID', '33221100554477668899aabbccddeeff', true, '00112233-4455-6677-8899-aabbccddeeff'],
  ['GUID', '00112233445566778899aabbccddeeff', false, '00112233-4455-6677-8899-aabbccddeeff'],
  ['UTF-8', 'c3a91b0041', true, '"é\\x1b"'],
  ['UTF-16', '00680069', false, '"hi"…'],
])('%s reads %s (little-endian: %s) as %s', (label, hex, littleEndian, text) => {
  expect(read(label, hex, littleEndian).text).toBe(text);
});

test('too few bytes, an endless LEB128 and a time past the year 9999 have no value', () => {
  expect(read('u32', '010203')).toBeUndefined();
  expect(read('ULEB128', '80'.repeat(12))).toBeUndefined();
  expect(read('time64', 'ffffffffffffff7f')).toBeUndefined();
});

test('every 16-bit float survives the way there and back, and a tie goes to the even one', () => {
  const all = Array.from({ length: 65_536 }, (_, bits) => bits);
  const changed = all.filter((bits) => toHalf(fromHalf(bits)) !== bits);
  expect(changed.every((bits) => Number.isNaN(fromHalf(bits)))).toBe(true);
  expect([2049, 2051, 65_519, 65_520].map((value) => fromHalf(toHalf(value)))).toEqual([
    2048,
    2052,
    65_504,
    Infinity,
  ]);
});

test('what the inspector shows is found by a search for that value', () => {
  const bytes = fc.uint8Array({ minLength: 8, maxLength: 8 });
  fc.assert(
    fc.property(fc.constantFrom(...SCALAR_TYPES), bytes, fc.boolean(), (type, data, little) => {
      const text = formatScalar(type, data, little);
      fc.pre(text !== 'NaN');
      const encoded = encodeValue(`${type}${little ? '' : 'be'}:${text}`);
      expect(encoded).toEqual(data.slice(0, encoded.length));
    }),
    { numRuns: 400 },
  );
});

test('a pointer is told by its module, or else by its region', () => {
  const memory = {
    regions: [
      { address: 0x1000n, size: 0x1000n, readable: true, name: '[heap]' },
      { address: 0x5000n, size: 0x1000n, readable: true },
      { address: 0x8000n, size: 0x1000n, readable: true },
    ],
    modules: [{ name: 'C:\\app\\camera.dll', base: 0x4000n, size: 0x2000n }],
  };
  expect([0x1040n, 0x5010n, 0x8001n, 0x2000n].map((at) => describePointer(memory, at))).toEqual([
    '[heap]+0x40',
    'camera.dll+0x1010',
    '0x8000+0x1',
    undefined,
  ]);
});
