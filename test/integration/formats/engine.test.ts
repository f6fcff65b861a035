import { appendFileSync, closeSync, openSync, writeSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { decodeDump } from '../../../core/formats/decode.ts';
import { bytesSource } from '../../../core/memory/source.ts';
import { Engine } from '../../../engine/api/engine.ts';
import { openSource } from '../../../engine/open/open.ts';
import { expectSameBytes, seededBytes } from '../../support/bytes.ts';
import { hex, lime } from '../../support/dump-builders.ts';
import { tempFolder } from '../../support/folder.ts';

const DUMP = lime([[0x1000, hex('0102')]]);

function startEngine() {
  const engine = new Engine();
  onTestFinished(() => engine.shutdown());
  return engine.api;
}

test('switches to the raw file and back under one id, and a refresh keeps the choice', async () => {
  const api = startEngine();
  const path = tempFolder().write('dump', DUMP);
  const { id, format } = await api.openSource({ spec: path });
  expect(format).toBe('lime');
  expect(await api.switchFormat({ id, as: 'raw' })).toMatchObject({
    id,
    format: 'raw',
    detectedFormat: 'lime',
    size: 34n,
  });
  appendFileSync(path, lime([[0x2000, hex('03')]]));
  expect(await api.refreshSource({ id })).toMatchObject({
    format: 'raw',
    detectedFormat: 'lime',
    size: 67n,
  });
  expect(await api.switchFormat({ id, as: 'lime' })).toMatchObject({ format: 'lime', size: 3n });
  expect(await api.refreshSource({ id })).toMatchObject({ format: 'lime', size: 3n });
  expect(await api.read({ id, address: 0x2000n, size: 1 })).toEqual({
    bytes: Uint8Array.of(3),
    gaps: [],
  });
});

test('a switch that fails leaves the source as it was', async () => {
  const api = startEngine();
  const { id } = await api.openSource({ spec: tempFolder().write('dump', DUMP) });
  await expect(api.switchFormat({ id, as: 'minidump' })).rejects.toMatchObject({ code: 'damaged' });
  expect((await api.read({ id, address: 0x1000n, size: 2 })).bytes).toEqual(Uint8Array.of(1, 2));
});

test('a buffer is decoded only when that is asked for', async () => {
  const api = startEngine();
  expect(await api.openBytes({ name: 'a', bytes: DUMP })).toMatchObject({ format: 'raw' });
  const pasted = await api.openBytes({
    name: 'b',
    bytes: Buffer.from('0x10:\t0x01'),
    as: 'hex-text',
  });
  expect(await api.refreshSource(pasted)).toMatchObject({
    format: 'hex-text',
    regions: [{ address: 0x10n, size: 1n }],
  });
});

test('a text larger than its cache is decoded again on demand, and a change to it is noticed', async () => {
  const data = Buffer.alloc(26 * 2 ** 20, seededBytes(65_537));
  const path = tempFolder().write('digits', data.toString('hex'));
  const source = await openSource(path, { as: 'hex-text' });
  onTestFinished(() => source.close());
  const tail = Buffer.alloc(2 ** 20 + 3);
  await source.read(BigInt(data.length - tail.length), tail);
  expectSameBytes(tail, data.subarray(-tail.length));

  const at = 24.5 * 2 ** 20;
  const file = openSync(path, 'r+');
  writeSync(file, Buffer.of(~data[at]!).toString('hex'), at * 2);
  closeSync(file);
  await expect(source.read(BigInt(at), Buffer.alloc(1))).rejects.toMatchObject({
    code: 'source-changed',
  });
});

test('decoding lets the event loop run, and can be cancelled', async () => {
  const text = Buffer.from(`@0\n${'00 01 02 03 04 05 06 07\n'.repeat(1_000_000)}q\n`);
  const stop = new AbortController();
  const source = bytesSource(text);
  const file = {
    ...source,
    read: (address: bigint, into: Uint8Array) => (
      setTimeout(() => stop.abort()),
      source.read(address, into)
    ),
  };
  await expect(decodeDump(file, 'ti-txt', { signal: stop.signal })).rejects.toMatchObject({
    code: 'cancelled',
  });
});

test('a stream refuses a fill that is not a byte', async () => {
  const source = await openSource(DUMP, { as: 'lime' });
  onTestFinished(() => source.close());
  expect(() => source.createReadable({ fill: 256 })).toThrow(/must be a byte/);
});
