import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { Range } from '../../../core/memory/range.ts';
import { extentOf, readByRegion, type Region } from '../../../core/memory/source.ts';
import { compare } from '../../../core/verify/compare.ts';
import { NODE_TOOLS } from '../../../engine/verify/tools.ts';
import { seededBytes } from '../../support/bytes.ts';
import { counterBytes } from '../../support/patterns.ts';
import { compareBytes, join, replaced, sideOf, spliced } from './support.ts';

const MiB = 2 ** 20;
const OPTIONS = { tools: NODE_TOOLS, maxRanges: 1000 };
const inverted = (bytes: Buffer) => Buffer.from(bytes.map((byte) => ~byte));

describe('lining up', () => {
  it('sees one byte inserted at 0x10 as one insertion', async () => {
    const bytes = Buffer.from(Array.from({ length: 256 }, (_, index) => index));
    const result = await compareBytes(bytes, spliced(bytes, 0x10, 0, [0xaa]));
    expect(result).toMatchObject({
      kind: 'inserted-bytes',
      firstDifference: 0x10n,
      places: [[0x10, 0, 1]],
    });
  });

  it.each([
    ['random bytes', seededBytes(4 * MiB)],
    ['a counter', counterBytes(4 * MiB)],
  ])(
    'finds its way back in %s after a change, an insertion and a deletion',
    async (_name, bytes) => {
      let actual = spliced(bytes, 3_000_000, 200_000);
      actual = spliced(actual, 2_000_000, 0, Buffer.alloc(70_000, 0xee));
      actual = spliced(actual, 1000, 3, inverted(bytes.subarray(1000, 1003)));
      expect(await compareBytes(bytes, actual)).toMatchObject({
        kind: 'unknown',
        places: [
          [1000, 3, 3],
          [2_000_000, 0, 70_000],
          [3_000_000, 200_000, 0],
        ],
      });
    },
  );

  it('lines up between an insertion and a deletion that cancel out', async () => {
    const bytes = seededBytes(10_000);
    const { places } = await compareBytes(
      bytes,
      spliced(spliced(bytes, 8000, 4), 100, 0, [1, 2, 3, 4]),
    );
    expect(places).toEqual([
      [100, 0, 4],
      [8000, 4, 0],
    ]);
  });

  it('takes a changed byte among zeros as changed, not as moved', async () => {
    const zeros = Buffer.alloc(5000);
    const { places } = await compareBytes(
      join(zeros, [1, 2]),
      join(spliced(zeros, 99, 1, [0xff]), [3]),
    );
    expect(places).toEqual([
      [99, 1, 1],
      [5000, 2, 1],
    ]);
  });

  it('lists an overwritten block as one range', async () => {
    const bytes = seededBytes(200_000);
    const { places } = await compareBytes(
      bytes,
      spliced(bytes, 5000, 100_000, seededBytes(100_000, 7)),
    );
    expect(places).toEqual([[5000, 100_000, 100_000]]);
  });

  it('finds a byte on either side of every block boundary, and the last', async () => {
    const bytes = seededBytes(10 * MiB + 1);
    for (const at of [0, 2 * MiB - 1, 2 * MiB, 2 * MiB + 4095, 2 * MiB + 4096, 10 * MiB]) {
      const result = await compareBytes(bytes, spliced(bytes, at, 1, [bytes[at]! ^ 0xff]));
      expect(result).toMatchObject({ firstDifference: BigInt(at), places: [[at, 1, 1]] });
    }
  });

  it('merges the differences past the limit, and still covers them all', async () => {
    const bytes = seededBytes(MiB);
    for (const actual of [
      replaced(bytes, 'a', 'Z'),
      replaced(bytes, 'a', 'ZZ'),
      replaced(bytes, '\n', '\r\n'),
    ]) {
      const { ranges } = await compareBytes(bytes, actual, 50);
      expect(ranges.findIndex(({ kind }) => kind === 'several')).toBe(50);
      expect(ranges.length).toBeLessThanOrEqual(551);
    }
  });
});

describe('random damage', () => {
  const edit = fc.record({
    at: fc.nat(),
    removed: fc.nat(40),
    added: fc.uint8Array({ maxLength: 40 }),
  });
  const data = fc.oneof(
    fc.uint8Array({ maxLength: 40 }).map((bytes) => Buffer.from(bytes)),
    fc.tuple(fc.nat(9000), fc.nat()).map(([size, seed]) => seededBytes(size, seed)),
    fc.nat(2000).map((words) => counterBytes(words * 4)),
    fc
      .tuple(fc.nat(9000), fc.constantFrom('\0', '\r\n', 'ab\n\xff'))
      .map(([size, fill]) => Buffer.alloc(size, fill)),
  );

  it('is always covered by the ranges, whatever the data', async () => {
    await fc.assert(
      fc.asyncProperty(
        data,
        fc.array(edit, { maxLength: 6 }),
        fc.integer({ min: 1, max: 8 }),
        async (bytes, edits, limit) => {
          const actual = edits.reduce(
            (sofar, { at, removed, added }) =>
              spliced(sofar, at % (sofar.length + 1), removed, added),
            bytes,
          );
          await compareBytes(bytes, actual, limit);
        },
      ),
      { numRuns: 1000 },
    );
  });

  it('gets no cause when bytes are overwritten, whatever else was done', async () => {
    await fc.assert(
      fc.asyncProperty(
        fc.nat(),
        fc.boolean(),
        fc.nat(3000),
        fc.integer({ min: 1, max: 300 }),
        fc.array(edit, { maxLength: 3 }),
        async (seed, plain, at, size, edits) => {
          const bytes = plain ? counterBytes(8192) : seededBytes(8192, seed);
          const noise = seededBytes(size, seed + 1).map(
            (byte, index) => bytes[at + index]! ^ (byte | 0x15),
          );
          const actual = edits.reduce(
            (sofar, each) => spliced(sofar, 4000 + (each.at % 4000), each.removed, each.added),
            spliced(bytes, at, size, noise),
          );
          expect((await compareBytes(bytes, actual)).kind).toBe('unknown');
        },
      ),
      { numRuns: 1000 },
    );
  });

  it('gets no cause for unrelated bytes of any size', async () => {
    const size = fc.integer({ min: 16, max: 20_000 });
    await fc.assert(
      fc.asyncProperty(size, size, fc.nat(), async (one, other, seed) => {
        expect(
          (await compareBytes(seededBytes(one, 2 * seed), seededBytes(other, 2 * seed + 2))).kind,
        ).toBe('unknown');
      }),
    );
  });
});

describe('gaps', () => {
  /** Memory that is all 7s, except where a read finds `lost`. */
  function memory(regions: [number | bigint, number, boolean?][], lost?: Range) {
    const list: Region[] = regions.map(([address, size, readable = true]) => ({
      address: BigInt(address),
      size: BigInt(size),
      readable,
    }));
    const read = (address: bigint, into: Uint8Array) =>
      readByRegion(list, address, into, async (_region, _start, part) => {
        part.fill(7);
        return lost ? [lost] : [];
      });
    return { source: { regions: list, read }, range: extentOf(list) };
  }
  const unreadable = (address: bigint, size: bigint) => ({
    identical: false,
    firstDifference: address,
    unreadableBytes: Number(size),
    ranges: [{ kind: 'unreadable', address, size }],
    diagnosis: { kind: 'unknown' },
  });

  it('never counts bytes that neither side can read as equal', async () => {
    const side = memory([
      [0, 100],
      [100, 50, false],
      [150, 10],
    ]);
    expect(await compare(side, side, OPTIONS)).toMatchObject(unreadable(100n, 50n));
  });

  it('notices a gap that shows only when it is read', async () => {
    const side = memory([[0, 100]], { address: 40n, size: 8n });
    expect(await compare(side, sideOf(Buffer.alloc(100, 7)), OPTIONS)).toMatchObject(
      unreadable(40n, 8n),
    );
  });

  it('does not take a hole for the bytes that the other side has there', async () => {
    const result = await compare(
      memory([
        [0, 10],
        [30, 10],
      ]),
      sideOf(Buffer.alloc(40, 7)),
      OPTIONS,
    );
    expect(result).toMatchObject(unreadable(10n, 20n));
  });

  it('passes over address space where neither side has memory', async () => {
    const side = memory([
      [0x1000, 10],
      [0xffff_ffff_ff60_0000n, 10],
    ]);
    expect(await compare(side, side, OPTIONS)).toMatchObject({ identical: true, expectedSize: 20 });
  });
});

it('says when a size was cut to 32 bits', async () => {
  const regions = [{ address: 0n, size: 2n ** 32n + 100n, readable: true }];
  const huge = {
    source: { regions, read: async (_at: bigint, into: Uint8Array) => (into.fill(7), []) },
    range: regions[0]!,
  };
  const { diagnosis } = await compare(huge, sideOf(Buffer.alloc(100, 7)), OPTIONS);
  expect(diagnosis?.message).toContain('cut to 32 bits');
});
