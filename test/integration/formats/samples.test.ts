import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openSource } from '../../../engine/open/open.ts';
import { sha256 } from '../../support/bytes.ts';
import { lacks } from '../../support/needs.ts';

interface Expected {
  format: string;
  arch?: string;
  threads?: number;
  modules?: { name: string; base: string; size: number }[];
  ranges: { address: string; size: number; sha256: string }[];
}

const folder = process.env.MEMSPAN_SAMPLES;
const samples: Record<string, Expected> = folder
  ? JSON.parse(readFileSync(join(folder, 'expected.json'), 'utf8'))
  : {};

if (lacks('MEMSPAN_SAMPLES, a folder of real dumps', Boolean(folder))) test.skip('real dumps');

test.each(Object.entries(samples))(
  '%s holds exactly the expected memory',
  async (name, expected) => {
    const source = await openSource(join(folder!, name));
    try {
      const { format, arch, modules, threads, size, warnings } = source.describe();
      expect(format).toBe(expected.format);
      // A LiME file does not say what machine it came from.
      if (format !== 'lime') expect(arch).toBe(expected.arch);
      if (expected.threads !== undefined) expect(threads.length).toBe(expected.threads);
      if (expected.modules) {
        expect(
          modules.map((module) => ({
            name: module.name,
            base: `0x${module.base.toString(16)}`,
            size: Number(module.size),
          })),
        ).toEqual(expected.modules);
      }
      for (const range of expected.ranges) {
        const bytes = new Uint8Array(range.size);
        expect(
          [await source.read(BigInt(range.address), bytes), sha256(bytes)],
          range.address,
        ).toEqual([[], range.sha256]);
      }
      expect([Number(size), warnings]).toEqual([
        expected.ranges.reduce((sum, range) => sum + range.size, 0),
        [],
      ]);
    } finally {
      await source.close();
    }
  },
);
