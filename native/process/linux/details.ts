import { posix } from 'node:path';
import { forEachYielding } from '../../../core/cancel.ts';
import { rangeEnd } from '../../../core/range.ts';
import type { Module, Region } from '../../../core/source.ts';
import type { Mapping } from './mappings.ts';

export function regionOf({ address, size, readable, permissions, name }: Mapping): Region {
  return name
    ? { address, size, readable, permissions, name }
    : { address, size, readable, permissions };
}

/** Programs and libraries: each run of mappings of one file, if some of it is code. */
export async function modulesOf(mappings: readonly Mapping[]): Promise<Module[]> {
  const runs: { first: Mapping; end: bigint; hasCode: boolean }[] = [];
  await forEachYielding(mappings, (mapping) => {
    if (mapping.file === '' || mapping.permissions.endsWith('s')) return;
    const last = runs.at(-1);
    const hasCode = mapping.permissions.includes('x');
    if (last?.first.file === mapping.file && last.first.name === mapping.name) {
      last.end = rangeEnd(mapping);
      last.hasCode ||= hasCode;
    } else {
      runs.push({ first: mapping, end: rangeEnd(mapping), hasCode });
    }
  });
  return runs
    .filter((run) => run.hasCode)
    .map(({ first, end }) => ({
      name: posix.basename(first.name),
      path: first.name,
      base: first.address,
      size: end - first.address,
    }));
}
