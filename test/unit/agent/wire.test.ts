import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Decoder, encode } from '../../../core/websocket/wire.ts';
import { parseRemoteAddress, remoteSpec } from '../../../engine/remote/address.ts';

test('bytes, 64-bit values and numbers that JSON lacks arrive as they were sent', () => {
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 2 },
      fc.oneof(fc.uint8Array(), fc.bigInt(-(2n ** 64n), 2n ** 64n), fc.string({ unit: 'binary' })),
      fc.double().filter((number) => !Object.is(number, -0)),
      fc.array(tie('value'), { maxLength: 5 }),
      fc.record({ 2: tie('value'), b: tie('value'), 1: tie('value') }, { noNullPrototype: true }),
    ),
  }));
  const decoder = new Decoder();
  fc.assert(
    fc.property(value, (args) => {
      const messages = encode({ args }).flatMap((frame) => decoder.push(frame) ?? []);
      expect(messages).toEqual([{ args }]);
    }),
  );
});

test.each([
  ['ws://rig:7420/source-1', 'ws://rig:7420/', 'source-1', undefined],
  ['WSS://Rig/a%20b/c%2Bd+e', 'wss://rig/', 'a b/c+d+e', undefined],
  ['ws://[::1]:80/x?token=t&a=%26', 'ws://[::1]/?a=%26', 'x', 't'],
  ['ws://rig:1#token=t', 'ws://rig:1/', '', 't'],
])('%s is read properly', (text, agent, name, token) => {
  expect(parseRemoteAddress(text)).toEqual({ agent, name, token });
  expect(parseRemoteAddress(remoteSpec(agent, name))).toEqual({ agent, name });
});

test.each([
  'ws:rig',
  'ws://::1:80/x',
  'ws://rig:99999/',
  'ws://me@rig/',
  'ws://rig/100%',
  'ws://rig/a#b',
])('%s is refused without repeating the token', (text) =>
  expect(() => parseRemoteAddress(`${text}?token=hidden`)).toThrow(/^(?!.*hidden)/),
);
