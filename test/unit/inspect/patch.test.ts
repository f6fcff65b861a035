import fc from 'fast-check';
import { expect, test } from 'vitest';
import { overlay, PatchHistory } from '../../../core/memory/patch.ts';
import { bytesSource } from '../../../core/memory/source.ts';
import { seededBytes } from '../../support/bytes.ts';

const SIZE = 64;
const place = fc.tuple(fc.nat(SIZE - 1), fc.integer({ min: 1, max: 30 }));
const write = fc.tuple(place, fc.uint8Array({ minLength: 1, maxLength: 5 }));

test('any writes, undos and redos read as a plain array does, and leave earlier states alone', () => {
  const original = seededBytes(SIZE);
  const steps = fc.array(fc.oneof(write, write, fc.constantFrom('undo', 'redo', 'clear')), {
    maxLength: 40,
  });
  return fc.assert(
    fc.asyncProperty(steps, place, async (actions, [from, length]) => {
      const history = new PatchHistory();
      const states = [Array.from({ length: SIZE }, () => null)];
      const taken = [];
      let now = 0;
      const push = (state) => states.splice(++now, Infinity, state);
      for (const action of actions) {
        if (action === 'undo') now = Math.max(0, now - 1);
        if (action === 'redo') now = Math.min(states.length - 1, now + 1);
        if (action === 'clear' && states[now].some((cell) => cell !== null)) push(states[0]);
        if (typeof action === 'string') history[action]();
        else {
          const [[at, wanted], pattern] = action;
          const size = Math.min(wanted, SIZE - at);
          history.write({ address: BigInt(at), size: BigInt(size) }, pattern);
          const inside = (index) => index >= at && index < at + size;
          push(states[now].map((old, i) => (inside(i) ? pattern[(i - at) % pattern.length] : old)));
        }
        const { ranges, canUndo, canRedo } = history.state;
        const marked = (index) =>
          ranges.some((r) => index >= r.address && index < r.address + r.size);
        expect(states[now].map((_, index) => marked(index))).toEqual(
          states[now].map((cell) => cell !== null),
        );
        expect([canUndo, canRedo]).toEqual([now > 0, now < states.length - 1]);
        taken.push([overlay(bytesSource(original), history.pieces), states[now]]);
      }
      for (const [source, state] of taken) {
        const expected = state.map((cell, at) => cell ?? original[at]).slice(from, from + length);
        const bytes = new Uint8Array(expected.length);
        await source.read(BigInt(from), bytes);
        expect([...bytes]).toEqual(expected);
      }
    }),
  );
});

test('amending joins only with a last step that wrote the same range', () => {
  const history = new PatchHistory();
  const byte = (address) => ({ address, size: 1n });
  history.write(byte(0n), Uint8Array.of(0xa0));
  history.write(byte(0n), Uint8Array.of(0xab), true);
  history.write(byte(5n), Uint8Array.of(1), true);
  expect(history.state.ranges).toEqual([byte(0n), byte(5n)]);
  history.undo();
  history.undo();
  expect(history.state).toEqual({ ranges: [], canUndo: false, canRedo: true });
});
