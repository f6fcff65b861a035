import { basename } from 'node:path';
import type { inspectMethods } from '../../core/api/inspect.ts';
import type { Handlers } from '../../core/api/method.ts';
import { readCut } from '../../core/frames/cut.ts';
import { checkLayout } from '../../core/frames/layout.ts';
import { checkQuery } from '../../core/search/check.ts';
import { EASE_MILLISECONDS, RESULT_LIMIT } from '../../core/search/query.ts';
import { exportFrame } from '../frames/export.ts';
import { search } from '../search/search.ts';
import { byteHistogram } from '../statistics/histogram.ts';
import { sampleMap } from '../statistics/map.ts';
import { NODE_TOOLS } from '../verify/tools.ts';
import { bookmarkHandlers } from './bookmarks.ts';
import type { EngineContext } from './context.ts';
import { patchHandlers } from './patches.ts';

export function inspectHandlers(context: EngineContext): Handlers<typeof inspectMethods> {
  const { sources, jobs, emit } = context;
  let eased = { id: '', until: 0 };

  return {
    ...bookmarkHandlers(context),
    ...patchHandlers(context),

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
  };
}
