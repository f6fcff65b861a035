import type { EngineApi } from '../../core/api/index.ts';
import { guard, type Policy } from '../../core/api/policy.ts';
import { decodeIfAsked, openCopy } from '../../engine/facade.ts';
import { checkReceipt, exportBookmarks, exportFrame, saveReport } from './files.ts';
import { listResumable, resumable, startSave } from './saves.ts';
import { adopt, checkRoomForJob, type Scope } from './scope.ts';

/** The rule for a method that could be allowed, but starts a job. */
export function asJob<Args, Result>(
  scope: Scope,
  args: Args,
  next: (args: Args) => Result,
): Result {
  checkRoomForJob(scope);
  return next(args);
}

/** `allow` is for a method that takes no path, and works on the session's own sources and jobs. */
export const POLICY: Policy<Scope, EngineApi> = {
  openSource: async (scope, { spec, size: _size, ...format }) =>
    adopt(scope, await scope.catalog.open(spec, format, scope.engine.context.closing)),
  async openBytes(scope, { name, bytes, ...format }) {
    const buffer = await scope.catalog.allocate(bytes.length, async () => openCopy(name, bytes));
    return adopt(
      scope,
      await decodeIfAsked(buffer, { ...format, signal: scope.engine.context.closing }),
    );
  },
  async refreshSource({ engine, root, catalog }, { id }) {
    const source = engine.context.sources.get(id);
    const { spec } = source.describe();
    // The file's name may have become a link since.
    if (spec && source.file && !catalog.isNamed(spec)) await root.locate(root.nameOf(spec));
    return engine.api.refreshSource({ id });
  },
  switchFormat: 'allow',
  listSources: 'allow',
  closeSource: 'allow',
  read: 'allow',

  listJobs: 'allow',
  cancelJob: 'allow',
  dismissJob: 'allow',

  startSave,
  listUnfinishedSaves: listResumable,
  async resumeSave(scope, { destination }) {
    const path = await resumable(scope, destination);
    checkRoomForJob(scope);
    return scope.engine.api.resumeSave({ destination: path });
  },
  discardUnfinishedSave: async (scope, { destination }) =>
    scope.engine.api.discardUnfinishedSave({ destination: await resumable(scope, destination) }),

  listProcesses: 'refuse',
  estimateDump: 'allow',

  startCompare: asJob,
  startHash: asJob,
  startReceiptCheck: checkReceipt,
  saveReport,

  startSearch: asJob,
  easeSearches: 'allow',
  startMap: asJob,
  startHistogram: asJob,
  readFrame: 'allow',
  exportFrame,
  // A file's bookmarks are kept in the agent's state folder, under a name that no client chooses.
  listBookmarks: 'allow',
  putBookmark: 'allow',
  removeBookmark: 'allow',
  importBookmarks: 'allow',
  exportBookmarks,
  // A patch lies over the session's own view of a source, and is never written to it.
  describePatch: 'allow',
  patch: 'allow',
  revisePatch: 'allow',
};

/** The engine's handlers as a client may use them. */
export function guardedApi(scope: Scope): EngineApi {
  return guard('An agent', scope.engine.api, POLICY, scope);
}
