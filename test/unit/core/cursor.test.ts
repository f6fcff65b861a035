import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Cursor } from '../../../core/memory/cursor.ts';
import { bytesSource, readByRegion } from '../../../core/memory/source.ts';
import { seededBytes } from '../../support/bytes.ts';

const cursorOver = (bytes: Uint8Array | string, options = {}) =>
  new Cursor(bytesSource(Buffer.from(bytes)), options);
const text = (bytes: Uint8Array) => Buffer.from(bytes).toString();

test('any run of seeks, peeks and typed reads agrees with Buffer', async () => {
  const bytes = seededBytes(200_000);
  const types = {
    u16: 'UInt16',
    i16: 'Int16',
    u32: 'UInt32',
    i32: 'Int32',
    u64: 'BigUInt64',
    i64: 'BigInt64',
    f32: 'Float',
    f64: 'Double',
  };
  const step = fc.record({
    at: fc.oneof(fc.nat(bytes.length - 8), fc.integer({ min: 65_525, max: 65_540 })),
    type: fc.constantFrom(...Object.keys(types)),
    order: fc.constantFrom('little', 'big'),
    peek: fc.nat(70_000),
  });
  await fc.assert(
    fc.asyncProperty(fc.array(step), async (steps) => {
      const cursor = cursorOver(bytes);
      for (const { at, type, order, peek } of steps) {
        expect(bytes.subarray(at, at + peek).equals(await cursor.seek(at).peek(peek))).toBe(true);
        const expected = bytes[`read${types[type]}${order === 'big' ? 'BE' : 'LE'}`](at);
        expect(await cursor[type](order)).toBe(expected);
        expect(cursor.position).toBe(BigInt(at + Number(type.slice(1)) / 8));
      }
    }),
  );
});

test('reads lines with either ending, and a last one with none', async () => {
  const cursor = cursorOver('one\r\n\ntwo\nthree');
  const lines = [];
  for (let line; (line = await cursor.readLine()) !== undefined;) lines.push(line);
  expect(lines).toEqual(['one', '', 'two', 'three']);
});

test('finds a delimiter that lies across the edge of its buffer', async () => {
  const cursor = cursorOver(`${'x'.repeat(65_535)}END rest`);
  expect(await cursor.readUntil(Buffer.from('END'))).toHaveLength(65_535);
  expect(text(await cursor.readToEnd())).toBe(' rest');
});

test('a read past the end fails and does not move', async () => {
  const cursor = cursorOver('abc').seek(1);
  await expect(cursor.u32()).rejects.toMatchObject({ code: 'out-of-range' });
  expect(text(await cursor.read(2))).toBe('bc');
});

test('a missing delimiter cannot fill memory', async () => {
  const cursor = cursorOver(new Uint8Array(300_000), { limit: 100_000 });
  await expect(cursor.readUntil(1)).rejects.toMatchObject({ code: 'too-large' });
});

test('reads up to a gap, and fails only in it', async () => {
  const regions = [
    { address: 0x100n, size: 4n, readable: true },
    { address: 0x200n, size: 4n, readable: true },
  ];
  const fill = async (_region, _address, into: Uint8Array) => (into.fill(7), []);
  const cursor = new Cursor({ regions, read: (at, into) => readByRegion(regions, at, into, fill) });
  expect(await cursor.u32()).toBe(0x07070707);
  await expect(cursor.u8()).rejects.toMatchObject({ code: 'gaps' });
  expect(await cursor.seek(0x203).u8()).toBe(7);
});

test('a wrong order or count is refused, and a delimiter may be text', async () => {
  const refused = { code: 'invalid-argument' };
  await expect(cursorOver('abcd', { order: 'le' }).u16()).rejects.toMatchObject(refused);
  await expect(cursorOver('abcd').peek(-1)).rejects.toMatchObject(refused);
  await expect(cursorOver('abcd').read(1.5)).rejects.toMatchObject(refused);
  expect(text(await cursorOver('ab, cd').readUntil(', '))).toBe('ab');
});
