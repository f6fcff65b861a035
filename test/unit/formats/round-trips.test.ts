import fc from 'fast-check';
import { expect, test } from 'vitest';
import { exportStream } from '../../../core/formats/encode.ts';
import { extentOf } from '../../../core/memory/source.ts';
import { seededBytes } from '../../support/bytes.ts';
import { lime } from '../../support/dump-builders.ts';
import { decode, drain } from '../../support/dumps.ts';

const layouts = fc.record({
  start: fc.constantFrom(0, 0xffe0, 0xff_ffe0, 0xffff_0000),
  runs: fc.array(fc.tuple(fc.nat(40), fc.integer({ min: 1, max: 70 })), {
    minLength: 1,
    maxLength: 6,
  }),
  pieceSize: fc.integer({ min: 7, max: 5000 }),
});

function sourceOf(start: number, runs: [number, number][]) {
  let end = start;
  return decode(
    lime(runs.map(([gap, size]) => [(end += gap + size) - size, seededBytes(size, end)])),
    'lime',
  );
}

test.each(['elf-core', 'lime', 'ihex', 'srec'] as const)(
  '%s has its stated size and reads back as the same memory',
  async (format) => {
    await fc.assert(
      fc.asyncProperty(layouts, async ({ start, runs, pieceSize }) => {
        const { memory, runs: original } = await sourceOf(start, runs);
        const back = await decode(
          await drain(await exportStream(memory, extentOf(memory.regions), format), pieceSize),
          format,
        );
        expect([await back.runs(), back.warnings]).toEqual([await original(), []]);
      }),
      { numRuns: 60 },
    );
  },
);

test.each(['elf-core', 'lime', 'ihex', 'srec'] as const)(
  '%s with a fill is one run, and lists what was filled',
  async (format) => {
    const { memory } = await decode('@10\n01\n@13\n02\nq', 'ti-txt');
    const stream = await exportStream(memory, extentOf(memory.regions), format, { fill: 0xff });
    expect(await (await decode(await drain(stream), format)).runs()).toEqual({
      '0x10': '01ffff02',
    });
    expect(stream.gaps).toEqual([{ address: 0x11n, size: 2n }]);
  },
);

test.each(['lime', 'ihex', 'srec', 'base64', 'c-array'] as const)(
  '%s fails rather than invent bytes that turn out unreadable',
  async (format) => {
    const range = { address: 0n, size: 8n };
    const source = {
      regions: [{ ...range, readable: true }],
      read: async () => [{ address: 4n, size: 4n }],
    };
    await expect(drain(await exportStream(source, range, format))).rejects.toMatchObject({
      code: 'gaps',
    });
  },
);

test.each(['elf-core', 'lime', 'ihex', 'srec'] as const)(
  'a range that is all gap is refused as %s',
  async (format) => {
    const { memory } = await sourceOf(0, [
      [0, 1],
      [20, 1],
    ]);
    await expect(exportStream(memory, { address: 4n, size: 4n }, format)).rejects.toThrow(
      /4 bytes at 0x4 cannot be read/,
    );
  },
);
