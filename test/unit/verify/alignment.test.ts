import fc from 'fast-check';
import { expect, it } from 'vitest';
import { rangeContains } from '../../../core/memory/range.ts';
import { Alignment } from '../../../core/verify/alignment.ts';
import { seededBytes } from '../../support/bytes.ts';
import { compareBytes, sideOf, spliced } from './support.ts';

it('shows every byte of both sides once and in order, with only equal ones level outside the ranges', async () => {
  const edit = fc.tuple(fc.nat(300), fc.nat(20), fc.uint8Array({ maxLength: 20 }));
  await fc.assert(
    fc.asyncProperty(
      fc.array(edit, { maxLength: 4 }),
      fc.integer({ min: 1, max: 5 }),
      async (edits, limit) => {
        const bytes = seededBytes(300);
        const actual = edits.reduce((sofar, each) => spliced(sofar, ...each), bytes);
        const { ranges } = await compareBytes(bytes, actual, limit);
        const alignment = new Alignment(sideOf(bytes).range, sideOf(actual).range, ranges);
        const columns = Array.from({ length: Number(alignment.size) + 1 }, (_, position) =>
          alignment.at(BigInt(position)),
        );
        expect(columns.flatMap((column) => column.expected ?? []).map(Number)).toEqual([
          ...bytes.keys(),
        ]);
        expect(columns.flatMap((column) => column.actual ?? []).map(Number)).toEqual([
          ...actual.keys(),
        ]);
        const level = columns.filter(
          (_, position) =>
            !alignment.places.some((place) => rangeContains(place, BigInt(position))),
        );
        expect(
          level.every((column) => bytes[Number(column.expected)] === actual[Number(column.actual)]),
        ).toBe(true);
      },
    ),
  );
});
