import type { Handlers } from '../../core/api/method.ts';
import type { sourceMethods } from '../../core/api/sources.ts';
import { estimateDump, listProcesses } from '../capture/processes.ts';
import { openCopy, openSource, reopenSource } from '../open/open.ts';
import { decodeIfAsked, switchFormat } from '../sources/decode.ts';
import { Source } from '../sources/source.ts';
import type { EngineContext } from './context.ts';

export function sourceHandlers(context: EngineContext): Handlers<typeof sourceMethods> {
  const { sources, closing } = context;
  const onArrival = arrivalsInto(context);
  return {
    openSource: async ({ spec, ...options }) =>
      sources.add(await openSource(spec, { ...options, onArrival, signal: closing })),

    openBytes: async ({ name, bytes, ...options }) =>
      sources.add(await decodeIfAsked(openCopy(name, bytes), { ...options, signal: closing })),

    switchFormat: async ({ id, ...options }) =>
      sources.replace(id, await switchFormat(sources.get(id), { ...options, signal: closing })),

    listSources: async () => sources.list(),

    refreshSource: async ({ id }) =>
      sources.replace(id, await reopenSource(sources.get(id), closing)),

    closeSource: ({ id }) => sources.close(id),

    async read({ id, address, size }) {
      const bytes = new Uint8Array(size);
      return { bytes, gaps: await sources.get(id).read(address, bytes) };
    },

    listProcesses,

    estimateDump: async ({ id }) => estimateDump(sources.get(id)),
  };
}

/** A device may send thousands of buffers: a window keeps only this many of them open. */
export const ARRIVALS_SHOWN = 20;

/** Gives the function that takes over a received buffer and shows it in the engine's windows. */
export function arrivalsInto({ sources, closing, emit }: EngineContext): (source: Source) => void {
  const shown: string[] = [];
  return (source) => {
    if (closing.aborted) return void source.close().catch(() => {});
    shown.push(sources.add(source).id);
    if (shown.length > ARRIVALS_SHOWN) sources.close(shown.shift()!).catch(() => {});
    emit({ type: 'sources' });
  };
}
