import type { Handlers } from '../../core/api/method.ts';
import type { sourceMethods } from '../../core/api/sources.ts';
import { spanSource } from '../../native/sources/span-source.ts';
import { Span } from '../../native/span.ts';
import { arrivalsInto } from '../remote/arrivals.ts';
import { decodeIfAsked, switchFormat } from '../sources/decode.ts';
import { openSource, reopenSource } from '../sources/open.ts';
import { Source } from '../sources/source.ts';
import type { EngineContext } from './context.ts';

export function sourceHandlers(context: EngineContext): Handlers<typeof sourceMethods> {
  const { sources, closing } = context;
  const onArrival = arrivalsInto(context);
  return {
    openSource: async ({ spec, ...options }) =>
      sources.add(await openSource(spec, { ...options, onArrival, signal: closing })),

    async openBytes({ name, bytes, ...options }) {
      const span = Span.allocate(bytes.length);
      span.write(0, bytes);
      const buffer = new Source({ name, bytes: spanSource(span) });
      return sources.add(await decodeIfAsked(buffer, { ...options, signal: closing }));
    },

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
  };
}
