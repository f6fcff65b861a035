import { homedir, tmpdir } from 'node:os';
import { dirname, sep } from 'node:path';
import type { OpenedSource } from '../core/api/sources.ts';
import { parseSpec } from '../core/sources/kinds.ts';
import { stateFolder } from '../engine/facade.ts';

/** Where answers hold paths. All other text may be a source's own, and must stay exact. */
const SPEC_KEYS = new Set(['spec', 'source']);
const TEXT_KEYS = new Set([
  'message',
  'reason',
  'savePart',
  'notes',
  'warnings',
  'title',
  'output',
  'destination',
  'partial',
  'receipt',
  'file',
  'expectedName',
  'actualName',
  'facts',
  'fix',
]);

export type Redact = <Value>(value: Value) => Value;

/** Puts what a client calls them in the place of the host's own paths. */
export function redactor(root: string | undefined, named: readonly OpenedSource[]): Redact {
  const folders = [
    [root, ''],
    [stateFolder(), `…${sep}`],
    [tmpdir(), `…${sep}`],
    [homedir(), `…${sep}`],
  ] as const;
  const substitutes = new Map<string, string>();
  for (const { spec, name } of named) {
    if (spec === undefined) continue;
    const { path, remote } = parseSpec(spec);
    if (path !== 'none' || remote) substitutes.set(spec, name);
  }
  for (const [folder, short] of folders) {
    if (folder && folder !== dirname(folder) && !substitutes.has(folder + sep)) {
      substitutes.set(folder + sep, short);
    }
  }
  const paths = [...substitutes.keys()].sort((a, b) => b.length - a.length);
  const escaped = paths.map((path) => path.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
  const anyPath = new RegExp(`(?<![\\w.-])(?:${escaped.join('|')})`, 'g');

  function text(value: string, key: string): string {
    if (!SPEC_KEYS.has(key) && !TEXT_KEYS.has(key)) return value;
    const own =
      SPEC_KEYS.has(key) && substitutes.has(value) && named.find(({ spec }) => spec === value);
    return own ? own.id : value.replace(anyPath, (path) => substitutes.get(path) ?? path);
  }

  function walk(value: unknown, key: string): unknown {
    if (typeof value === 'string') return text(value, key);
    if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return value;
    if (Array.isArray(value)) return value.map((item) => walk(item, key));
    return Object.fromEntries(
      Object.entries(value).map(([name, item]) => [name, walk(item, name)]),
    );
  }
  return (value) => walk(value, '') as typeof value;
}
