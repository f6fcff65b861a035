import { toErrorInfo } from '../../core/errors.ts';
import { openSource, readPageFile } from '../../engine/facade.ts';
import { sendBytes } from './bytes.ts';
import type { Exchange } from './exchange.ts';
import { asQuery, jsonAnswer, send } from './respond.ts';
import { upload } from './upload.ts';

export interface Route {
  /** For the log, which must not get a secret that is part of the path. */
  readonly label: string;
  readonly pattern: RegExp;
  /** Needs no token. */
  readonly open?: boolean;
  readonly methods: Record<string, (exchange: Exchange) => Promise<void>>;
}

const readable = (get: Route['methods'][string]): Route['methods'] => ({ GET: get, HEAD: get });

export const ROUTES: readonly Route[] = [
  { label: '/api/sources', pattern: /^\/api\/sources\/?$/, methods: readable(listSources) },
  {
    label: '/api/sources/ID/bytes',
    pattern: /^\/api\/sources\/(.+)\/bytes$/,
    methods: readable((exchange) => {
      const { catalog, inFlight } = exchange.context;
      return inFlight.run(() =>
        sendBytes(exchange, (format) => catalog.open(exchange.name, format)),
      );
    }),
  },
  {
    label: '/api/files',
    pattern: /^\/api\/files\/?$/,
    methods: readable(async ({ context, response }) =>
      send(response, jsonAnswer(200, { files: (await context.root.list()) ?? [] })),
    ),
  },
  {
    label: '/api/files/NAME',
    pattern: /^\/api\/files\/(.+)$/,
    methods: {
      ...readable((exchange) => {
        const { root, inFlight } = exchange.context;
        return inFlight.run(() =>
          sendBytes(exchange, async ({ as = 'raw', ...format }) =>
            openSource(await root.locate(exchange.name), { as, ...format }),
          ),
        );
      }),
      PUT: (exchange) => exchange.context.inFlight.run(() => upload(exchange)),
    },
  },
  {
    label: '/metrics',
    pattern: /^\/metrics$/,
    methods: readable(async ({ context, response }) => {
      const { registry } = context.metrics;
      const headers = { 'Content-Type': registry.contentType };
      send(response, { status: 200, headers, body: await registry.metrics() });
    }),
  },
  {
    label: '/downloads/TICKET',
    pattern: /^\/downloads\/(\w+)$/,
    open: true,
    methods: {
      GET: async ({ context, name, response }) => context.downloads.handOver(name, response),
    },
  },
  { label: '/', pattern: /^\/(assets\/\w[\w.-]*)?$/, open: true, methods: readable(sendPage) },
];

/** The window's own files hold nothing secret. */
async function sendPage({ response, name }: Exchange): Promise<void> {
  send(response, { status: 200, ...(await readPageFile(name || 'index.html')) });
}

/** The sources named at the start as they are now, then the last buffers received. */
async function listSources({ context, response }: Exchange): Promise<void> {
  const { catalog, redact } = context;
  const sources = [];
  for (const id of [...catalog.named.map((source) => source.id), ...catalog.received]) {
    try {
      const { name, format, size, live, regions } = await catalog.describe(id);
      sources.push({ id, name, format, size, live, regions });
    } catch (error) {
      if (!catalog.received.includes(id)) sources.push({ id, error: toErrorInfo(error, asQuery) });
    }
  }
  send(response, jsonAnswer(200, redact({ sources })));
}
