import { promises as fs } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { z } from 'zod';
import { MemspanError } from '../../core/errors.ts';
import { parseJsonFile } from '../../core/json.ts';
import { parseSpec } from '../../core/sources/kinds.ts';
import { viaNode } from '../../engine/facade.ts';
import { CONFIG_VERSION, configSchema, parseWith, type Instance } from './schema.ts';

/** One instance of a configuration file. The name may be left out if there is only one. */
export async function readInstance(path: string, name: string | undefined): Promise<Instance> {
  const explain = (cause: unknown): never => {
    const error = MemspanError.from(cause);
    throw error.with({ message: `Cannot use ${path}: ${error.message.replace(/\.?$/, '.')}` });
  };
  const given = parseJsonFile(await viaNode(fs.readFile(path)).catch(explain), path);
  try {
    const { version = 0 } = z.object({ version: z.number() }).safeParse(given).data ?? {};
    if (version > CONFIG_VERSION) {
      throw new MemspanError(
        'unsupported',
        `version: ${version} is from a later memspan; this one reads version ${CONFIG_VERSION}.`,
      );
    }
    const { instances } = parseWith(
      configSchema,
      given,
      (keys) => z.core.toDotPath(keys) || 'The top level',
    );
    return withPathsFrom(dirname(path), choose(instances, name));
  } catch (error) {
    return explain(error);
  }
}

function choose(instances: Record<string, Instance>, name: string | undefined): Instance {
  const names = Object.keys(instances);
  const chosen = name ?? (names.length === 1 ? names[0] : undefined);
  if (chosen !== undefined && names.includes(chosen)) return instances[chosen]!;
  const missing = name === undefined ? '' : `There is no "${name}". `;
  const remedy = names.length > 0 ? `Choose with --instance: ${names.join(', ')}.` : 'Add one.';
  throw new MemspanError('usage', `instances: ${missing}${remedy}`);
}

/** A service starts in any folder, so paths count from the file's own. */
function withPathsFrom(folder: string, instance: Instance): Instance {
  const { root, tokenFile, sources, endpoints } = instance;
  for (const filter of endpoints.flatMap(({ filters }) => filters)) {
    if (filter.type !== 'tls') continue;
    filter.cert = resolve(folder, filter.cert);
    filter.key = resolve(folder, filter.key);
  }
  return {
    ...instance,
    root: root && resolve(folder, root),
    tokenFile: tokenFile && resolve(folder, tokenFile),
    sources: sources.map((spec) => {
      const { path, prefix, rest } = parseSpec(spec);
      return path === 'file' ? prefix + resolve(folder, rest) : spec;
    }),
  };
}
