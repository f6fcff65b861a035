import { expect, test } from 'vitest';
import { resolveRange } from '../../../core/memory/source.ts';

const regions = (
  [
    [0x1000, '[heap]'],
    [0x2000, '/lib/libc.so.6'],
    [0x3000, '/lib/libc.so.6'],
    [0x4000, undefined],
    [0x5000, 'C:\\Windows\\NTDLL.DLL'],
    [0x7000, '/a/data'],
    [0x8000, '/b/data'],
    [0xa000, '/a/data'],
  ] as const
).map(([address, name]) => ({ address: BigInt(address), size: 0x1000n, readable: true, name }));

test.each([
  [{ region: '[heap]' }, 0x1000, 0x1000],
  [{ region: 'heap' }, 0x1000, 0x1000],
  [{ region: '/lib/libc.so.6' }, 0x2000, 0x2000],
  [{ region: 'libc.so.6' }, 0x2000, 0x2000],
  [{ region: 'ntdll.dll' }, 0x5000, 0x1000],
  [{ region: '0x4800' }, 0x4000, 0x1000],
  [{ region: '/b/data' }, 0x8000, 0x1000],
  [{ region: 'data', at: 0xa000 }, 0xa000, 0x1000],
  [{ region: 'heap', size: 16 }, 0x1000, 16],
  [{ region: 'heap', at: 0x1800 }, 0x1800, 0x800],
])('%j selects its range', (request, address, size) => {
  expect(resolveRange(regions, request)).toEqual({ address: BigInt(address), size: BigInt(size) });
});

test.each([
  [{ region: 'data' }, /names 3 separate regions: \/a\/data at 0x7000 to 0x8000, .*`at: 0x7000n`/],
  [{ region: 'libc' }, /No region is named "libc". Similar names: libc.so.6\./],
  [{ region: 'stack' }, /The names are \[heap\], libc.so.6, NTDLL.DLL, data\./],
  [{ region: '0x6000' }, /No region lies around 0x6000/],
  [{ region: 'heap', size: 0x1001 }, /passes the end of the region/],
])('%j is refused with an explanation', (request, message) => {
  expect(() => resolveRange(regions, request)).toThrow(message);
});
