import fc from 'fast-check';
import { expect, test } from 'vitest';
import { rangeContains, rangeEnd } from '../../../core/memory/range.ts';
import type { Region } from '../../../core/memory/source.ts';
import { initialState } from '../../../renderer/app/selection.ts';
import { afterKey, topRowOf } from '../../../renderer/hex/navigation.ts';
import { RowLayout } from '../../../renderer/hex/row-layout.ts';

const TOP = 2n ** 64n;
const length = fc.oneof(fc.bigInt(1n, 200n), fc.bigInt(4000n, 4200n), fc.bigInt(1n, 2n ** 59n));

/** Regions that touch, nearly touch or lie far apart, from near 0 or up to the last address. */
const layouts = fc
  .record({
    parts: fc.array(fc.tuple(fc.oneof(fc.constant(0n), length), length, fc.boolean()), {
      minLength: 1,
      maxLength: 6,
    }),
    endsAtTop: fc.boolean(),
    bytesPerRow: fc.constantFrom(4, 16, 24, 64),
  })
  .map(({ parts, endsAtTop, bytesPerRow }) => {
    let end = endsAtTop ? parts.reduce((rest, [hole, size]) => rest - hole - size, TOP) : 0n;
    const regions = parts.map(([hole, size, readable]): Region => {
      end += hole + size;
      return { address: end - size, size, readable };
    });
    return new RowLayout(regions, bytesPerRow);
  });

test('rows follow one another without a hole, and no readable byte is folded away', () => {
  const property = fc.property(layouts, (layout) => {
    for (const { address, size, readable } of layout.regions) {
      for (const byte of [address, address + size / 2n, address + size - 1n]) {
        const index = layout.rowOf(byte);
        const row = layout.row(index);
        expect(rangeContains(row, byte)).toBe(true);
        if (readable) expect(row.kind).toBe('bytes');
        if (index > 0n) expect(rangeEnd(layout.row(index - 1n))).toBe(row.address);
      }
    }
    expect(layout.rowOf(rangeEnd(layout.extent) - 1n)).toBe(layout.rowCount - 1n);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('whatever keys are pressed, the cursor is on a row of bytes that is in sight', () => {
  const keys = 'ArrowLeft ArrowRight ArrowUp ArrowDown PageUp PageDown Home End Mod+Home Mod+End';
  const presses = fc.array(fc.constantFrom(...keys.split(' ')), { maxLength: 40 });
  const property = fc.property(layouts, presses, fc.integer({ min: 1, max: 40 }), (...args) => {
    const [layout, pressed, rows] = args;
    let state = initialState(layout.regions);
    for (const key of pressed) {
      const viewport = { layout, rows, topRow: topRowOf(state, layout, rows) };
      state = afterKey(key, state, { ...viewport, visible: layout.extent }, 1)!;
      const row = layout.rowOf(state.cursor);
      const line = Number(row - topRowOf(state, layout, rows));
      expect(rangeContains(layout.extent, state.cursor)).toBe(true);
      expect(layout.row(row).kind).toBe('bytes');
      expect(line >= 0 && line < rows).toBe(true);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
