import type { EngineApi } from '../../core/api/index.ts';
import { MemspanError } from '../../core/errors.ts';
import type { UnfinishedSave } from '../../core/save/result.ts';
import { DEFAULT_CHUNK, DEFAULT_DEPTH } from '../../core/save/settings.ts';
import { formatRoundedSize } from '../../core/units.ts';
import { recordFor } from '../../engine/facade.ts';
import { downloadNamed, saveAsDownload } from './download.ts';
import { checkRoomForJob, type Scope } from './scope.ts';

export async function startSave(
  scope: Scope,
  request: Parameters<EngineApi['startSave']>[0],
): Promise<{ jobId: string }> {
  const { id, destination, range, settings = {}, receipt } = request;
  const { engine, root } = scope;
  const name = downloadNamed(destination);
  if (name !== undefined) {
    checkRoomForJob(scope);
    const source = engine.context.sources.get(id);
    const options = { ...settings, at: range?.address, size: range?.size, receipt };
    return engine.context.jobs.start('save', name, (control) =>
      source.use((held) => saveAsDownload(scope, held, name, { ...options, ...control })),
    );
  }
  const { chunk = DEFAULT_CHUNK, depth = DEFAULT_DEPTH } = settings;
  const most = Math.max(scope.settings.poolSize, DEFAULT_CHUNK * DEFAULT_DEPTH);
  if (chunk * depth > most) {
    const limit = formatRoundedSize(most);
    throw new MemspanError(
      'too-large',
      `On this agent, chunk times depth may be at most ${limit}.`,
    );
  }
  const path = await root.locateOutput(destination);
  checkRoomForJob(scope);
  return engine.api.startSave({ ...request, destination: path });
}

/** Hides the unfinished saves that the agent's user began outside the agent. */
export async function listResumable(scope: Scope): Promise<UnfinishedSave[]> {
  const saves = [];
  for (const save of await scope.engine.api.listUnfinishedSaves({})) {
    if (await isWithinReach(scope, save.destination).catch(() => false)) saves.push(save);
  }
  return saves;
}

/** The path of an unfinished save that a client could have begun itself. */
export async function resumable(scope: Scope, name: string): Promise<string> {
  const path = await scope.root.locateOutput(name);
  if (await isWithinReach(scope, path).catch(() => false)) return path;
  throw new MemspanError('not-found', `There is no unfinished save to ${name}.`);
}

async function isWithinReach({ root, catalog }: Scope, destination: string): Promise<boolean> {
  const isInside = async (path: string): Promise<boolean> =>
    root.holds(path) && root.holds(await root.locate(root.nameOf(path)));
  if (!(await isInside(destination))) return false;
  const { source, options } = await recordFor(destination);
  if (options.receipt !== undefined && !(await isInside(options.receipt))) return false;
  return (
    source === undefined || catalog.isNamed(source) || catalog.isSample(source) || isInside(source)
  );
}
