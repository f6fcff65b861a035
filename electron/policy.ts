// The page shows untrusted data, so it is trusted no further than the user has pointed. It may
// read any source, but it writes only to a path from a save dialog, and runs a library only if the
// user named it on a command line or agreed in a native dialog, which the page cannot answer.
import type { HostApi } from '../core/api/host.ts';
import type { EngineApi } from '../core/api/index.ts';
import { guard, type Policy } from '../core/api/policy.ts';
import { MemspanError } from '../core/errors.ts';
import type { UnfinishedSave } from '../core/save/result.ts';
import { parseSpec } from '../core/sources/kinds.ts';

type WindowApi = EngineApi & HostApi;

/** Asks the user whether a SOURCE may run its code. */
export type Confirm = (spec: string) => Promise<boolean>;

/** What the user has agreed to since the app started. */
class Grants {
  /** Each path, and whether a file that is there may be replaced. */
  readonly destinations = new Map<string, boolean>();
  readonly #specs = new Set<string>();
  readonly #api: WindowApi;
  readonly #confirm: Confirm;
  #lastQuestion: Promise<unknown> = Promise.resolve();

  constructor(api: WindowApi, confirm: Confirm) {
    this.#api = api;
    this.#confirm = confirm;
  }

  /** Notes sources that the user named outside the page. */
  addSpecs(specs: string[]): string[] {
    for (const spec of specs) this.#specs.add(spec);
    return specs;
  }

  async checkSource(spec: string | undefined): Promise<void> {
    if (spec === undefined || !parseSpec(spec).runsCode || this.#specs.has(spec)) return;
    // One question at a time. The answer to an earlier one may settle this one.
    const answer = this.#lastQuestion.then(async () => {
      if (this.#specs.has(spec) || (await this.#confirm(spec))) this.#specs.add(spec);
      else throw denied('The library was not run, because you did not allow it.');
    });
    this.#lastQuestion = answer.catch(() => {});
    await answer;
  }

  /** A save also writes its partial file and its receipt, which are named after the destination. */
  checkDestination(destination: string, force = false): void {
    const mayReplace = this.destinations.get(destination);
    if (mayReplace === undefined) throw denied('That destination was not chosen in a save dialog.');
    if (force && !mayReplace) throw denied('Replacing that file was not agreed in a save dialog.');
  }

  async unfinishedSave(destination: string): Promise<UnfinishedSave> {
    const saves = await this.#api.listUnfinishedSaves({});
    const save = saves.find((candidate) => candidate.destination === destination);
    if (!save) throw denied(`There is no unfinished save to ${destination}.`);
    return save;
  }
}

function denied(message: string): MemspanError {
  return new MemspanError('permission-denied', message);
}

function toChosenPath<Args extends { destination: string; force?: boolean }, Result>(
  grants: Grants,
  args: Args,
  next: (args: Args) => Result,
): Result {
  grants.checkDestination(args.destination, args.force);
  return next(args);
}

/** `allow` is for a method that neither opens a SOURCE nor writes to a path of the page's choice. */
const POLICY: Policy<Grants, WindowApi> = {
  async openSource(grants, args, next) {
    await grants.checkSource(args.spec);
    return next(args);
  },
  openBytes: 'allow',
  // It calls a library again, but only one that was allowed when it was opened.
  refreshSource: 'allow',
  switchFormat: 'allow',
  listSources: 'allow',
  closeSource: 'allow',
  read: 'allow',

  listJobs: 'allow',
  cancelJob: 'allow',
  dismissJob: 'allow',

  startSave(grants, args, next) {
    grants.checkDestination(args.destination, args.settings?.force);
    return next(args);
  },
  listUnfinishedSaves: 'allow',
  async resumeSave(grants, args, next) {
    const { source, destination } = await grants.unfinishedSave(args.destination);
    await grants.checkSource(source);
    // For "Show in folder" on the result.
    if (!grants.destinations.has(destination)) grants.destinations.set(destination, false);
    return next(args);
  },
  async discardUnfinishedSave(grants, args, next) {
    await grants.unfinishedSave(args.destination);
    return next(args);
  },

  listProcesses: 'allow',
  estimateDump: 'allow',

  startCompare: 'allow',
  startHash: 'allow',
  // Both are opened as SOURCEs. The file that a receipt itself names is always taken as a path.
  async startReceiptCheck(grants, args, next) {
    await grants.checkSource(args.receipt);
    await grants.checkSource(args.file);
    return next(args);
  },
  saveReport: toChosenPath,

  startSearch: 'allow',
  easeSearches: 'allow',
  startMap: 'allow',
  startHistogram: 'allow',
  readFrame: 'allow',
  exportFrame: toChosenPath,
  // Bookmarks are kept in the state folder, under a name that the page does not choose.
  listBookmarks: 'allow',
  putBookmark: 'allow',
  removeBookmark: 'allow',
  importBookmarks: 'allow',
  exportBookmarks: toChosenPath,
  describePatch: 'allow',
  patch: 'allow',
  revisePatch: 'allow',

  takeLaunchRequests: async (grants, args, next) => grants.addSpecs(await next(args)),
  // A real dialog gives only paths. `AppDriver.open` stands in for it, and gives any SOURCE.
  pickFiles: async (grants, args, next) => grants.addSpecs(await next(args)),
  async pickDestination(grants, args, next) {
    const picked = await next(args);
    if (picked) grants.destinations.set(picked.destination, picked.replaces);
    return picked;
  },
  async confirmReplace(grants, args, next) {
    const isAgreed = await toChosenPath(grants, args, next);
    if (isAgreed) grants.destinations.set(args.destination, true);
    return isAgreed;
  },
  showInFolder: toChosenPath,
  readClipboard: 'allow',
  writeClipboard: 'allow',
  editField: 'allow',
  loadSettings: 'allow',
  // The page can put anything among the recent files, so that list grants nothing.
  changeSettings: 'allow',
  setMenu: 'allow',
};

/** The engine's and the desktop's handlers as the page may use them. */
export function guardedApi(api: WindowApi, confirm: Confirm): WindowApi {
  return guard('The window', api, POLICY, new Grants(api, confirm));
}
