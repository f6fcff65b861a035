import { basename } from 'node:path';
import type { inspectMethods } from '../../core/api/inspect.ts';
import type { Handlers } from '../../core/api/method.ts';
import { MemspanError } from '../../core/errors.ts';
import { readCut } from '../../core/frames/cut.ts';
import { checkLayout } from '../../core/frames/layout.ts';
import type { PatchHistory, PatchState } from '../../core/memory/patch.ts';
import { gapsWithin, resolveRange } from '../../core/memory/source.ts';
import { formatAddress } from '../../core/numbers.ts';
import { checkQuery } from '../../core/search/check.ts';
import { EASE_MILLISECONDS, RESULT_LIMIT } from '../../core/search/query.ts';
import { formatSize } from '../../core/units.ts';
import { exportFrame } from '../frames/export.ts';
import { patchedSource, patchingOf } from '../patched-source.ts';
import { search } from '../search/search.ts';
import { byteHistogram } from '../statistics/histogram.ts';
import { sampleMap } from '../statistics/map.ts';
import { NODE_TOOLS } from '../verify/tools.ts';
import { bookmarkHandlers } from './bookmarks.ts';
import type { EngineContext } from './context.ts';

export function inspectHandlers(context: EngineContext): Handlers<typeof inspectMethods> {
  const { sources, jobs, emit } = context;
  let eased = { id: '', until: 0 };

  /** Takes effect before it first waits, so that changes apply in the order they were asked for. */
  async function changePatch(
    id: string,
    edit: (history: PatchHistory) => void,
  ): Promise<PatchState> {
    const patching = patchingOf(sources.get(id));
    edit(patching.history);
    const patch = patching.history.state;
    const replaced = sources.replace(id, patchedSource(patching));
    emit({ type: 'patch', id, patch });
    await replaced;
    return patch;
  }

  return {
    ...bookmarkHandlers(context),

    async startSearch({ id, token, query, range }) {
      checkQuery(query);
      const options = {
        at: range?.address,
        size: range?.size,
        limit: RESULT_LIMIT,
        isEased: () => eased.id === id && performance.now() < eased.until,
        onMatches: (matches: Uint8Array) => emit({ type: 'matches', token, matches }),
      };
      return jobs.start('search', sources.get(id).name, (control) =>
        sources.get(id).use((source) => search(source, query, { ...options, ...control })),
      );
    },

    async easeSearches({ id }) {
      eased = { id, until: performance.now() + EASE_MILLISECONDS };
    },

    async startMap({ id, token, thorough }) {
      const onCells = (cells: Uint8Array): void => emit({ type: 'map', token, cells });
      return jobs.start('map', sources.get(id).name, (control) =>
        sources.get(id).use(async (source) => ({
          exact: await sampleMap(source, { ...control, thorough, onCells }),
        })),
      );
    },

    startHistogram: async ({ id, range }) =>
      jobs.start('histogram', sources.get(id).name, (control) =>
        sources.get(id).use((source) => byteHistogram(source, range, control)),
      ),

    async readFrame({ id, layout, cut }) {
      checkLayout(layout);
      const { pixels, missing } = await sources
        .get(id)
        .use((source) => readCut(source, layout, cut, NODE_TOOLS.allocate));
      return { pixels, missing };
    },

    async exportFrame({ id, layout, format, destination, force }) {
      const source = sources.get(id);
      return jobs.start('save', basename(destination), (control) =>
        exportFrame(source, layout, format, destination, { force, ...control }),
      );
    },

    describePatch: async ({ id }) => patchingOf(sources.get(id)).history.state,

    async patch({ id, range, pattern, amend }) {
      const { regions } = sources.get(id);
      const [gap] = gapsWithin(
        regions,
        resolveRange(regions, { at: range.address, size: range.size }),
      );
      if (gap) {
        const lost = `${formatSize(gap.size)} at ${formatAddress(gap.address)}`;
        throw new MemspanError('gaps', `Only bytes that can be read can be patched, not ${lost}.`);
      }
      return changePatch(id, (history) => history.write(range, new Uint8Array(pattern), amend));
    },

    revisePatch: ({ id, action }) => changePatch(id, (history) => history[action]()),
  };
}
