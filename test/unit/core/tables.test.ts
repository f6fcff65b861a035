import { describe, expect, test } from 'vitest';
import { detectFormat, mayBeDump } from '../../../core/formats/detect.ts';
import { exportStream } from '../../../core/formats/encode.ts';
import { FORMATS, formatsWith } from '../../../core/formats/table.ts';
import { bytesSource, extentOf } from '../../../core/memory/source.ts';
import { parseSpec, SOURCE_KINDS } from '../../../core/sources/kinds.ts';
import { seededBytes } from '../../support/bytes.ts';
import { decode, drain } from '../../support/dumps.ts';

describe('source kinds', () => {
  const schemes = Object.entries(SOURCE_KINDS).flatMap(([kind, row]) =>
    row.schemes.map((scheme) => ({ kind, scheme })),
  );

  test.for(schemes)('$scheme: names a $kind in either letter case', ({ kind, scheme }) => {
    for (const spelling of [scheme, scheme.toUpperCase()]) {
      const parsed = parseSpec(`${spelling}:A:b\n`);
      expect(parsed).toMatchObject({ kind, prefix: `${scheme}:`, rest: 'A:b\n' });
    }
  });

  test.for(['C:\\frame.raw', './pid:1', 'pid', 'pids:1', 'constructor:1', '--', ''])(
    '"%s" is a path',
    (spec) => expect(parseSpec(spec)).toMatchObject({ kind: 'file', rest: spec }),
  );

  test('an agent guards every kind that runs code or reaches another agent', () => {
    const risky = Object.values(SOURCE_KINDS).filter((row) => row.runsCode || row.remote);
    expect(risky.map((row) => row.privileged)).toEqual([true, true]);
  });
});

describe('formats', () => {
  const bytes = seededBytes(300, 1);
  const source = bytesSource(bytes);

  test.for(formatsWith('write'))('%s is told by its content, and reads back', async (format) => {
    const file = await drain(await exportStream(source, extentOf(source.regions), format));
    expect(detectFormat(file)).toEqual({ format });
    expect(await (await decode(file, format)).runs()).toEqual({
      '0x0': Buffer.from(bytes).toString('hex'),
    });
    // A pipe is read on for as long as its start may be a dump's.
    for (let size = 0; size < 40; size++) expect(mayBeDump(file.subarray(0, size))).toBe(true);
    expect(FORMATS[format].isText).toBe(file.every((byte) => byte >= 0x0a && byte < 0x7f));
  });
});
