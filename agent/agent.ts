// An agent is a set of endpoints over one `AgentContext`. The HTTP endpoint serves the page and the
// routes (http/), and upgrades to WebSocket sessions (socket/), each with an engine of its own. A
// receiving endpoint (receive/) saves what a device sends. Clients reach only what `Catalog` and
// `Root` allow.
import { unlessCancelled } from '../core/async.ts';
import { hostAndPort } from './addresses.ts';
import { Catalog } from './catalog.ts';
import type { Instance } from './config/schema.ts';
import type { AgentContext } from './context.ts';
import { Downloads } from './downloads.ts';
import { listenForClients } from './http-endpoint.ts';
import { InFlight } from './in-flight.ts';
import type { Listener } from './listener.ts';
import { openLog } from './log.ts';
import { Metrics } from './metrics.ts';
import { listenForBuffers } from './receive/endpoint.ts';
import { Receiver } from './receiver.ts';
import { redactor } from './redact.ts';
import { Root } from './root.ts';
import { Sessions } from './socket/session.ts';
import { obtainToken } from './token.ts';

/** How long aborted saves get to delete their partial files. A stuck disk is not waited for. */
const CLEAN_UP_MILLISECONDS = 3000;

const REACHED_AT: Record<string, string> = { '0.0.0.0': '127.0.0.1', '::': '::1' };

export interface Agent {
  readonly token: string;
  readonly sources: { id: string; name: string; size: bigint }[];
  /** In the order of the configured endpoints, with an `http` one first. */
  readonly endpoints: { type: 'http' | 'receive'; url: string; port: number }[];
  /**
   * Waits for running saves until the deadline, or until `force` aborts. Resolves to how many it
   * cut off.
   */
  stop(force: AbortSignal): Promise<number>;
}

/** Resolves once every endpoint listens. The instance must have passed `configure`. */
export async function startAgent(settings: Instance, configFile?: string): Promise<Agent> {
  const token = await obtainToken(settings.tokenFile);
  const tlsFiles = settings.endpoints.flatMap(({ filters: [first] }) =>
    first?.type === 'tls' ? [first.cert, first.key] : [],
  );
  const ownFiles = [configFile, settings.tokenFile, ...tlsFiles].filter(
    (file) => file !== undefined,
  );
  const root = await Root.open(settings.root, ownFiles);
  const catalog = new Catalog(root);
  const inFlight = new InFlight();
  const metrics = new Metrics();
  const listeners: Listener[] = [];
  const endpoints: Agent['endpoints'] = [];
  const logs = openLog(token);
  let sessions: Sessions | undefined;

  async function close(): Promise<void> {
    inFlight.abort();
    for (const listener of listeners) listener.close();
    const cleanedUp = Promise.all([sessions?.closeAll(), inFlight.drain()]);
    await unlessCancelled(cleanedUp, AbortSignal.timeout(CLEAN_UP_MILLISECONDS)).catch(() => {});
    for (const listener of listeners) listener.hangUp();
    await catalog.close();
  }

  const log = logs.at(settings.endpoints[0]!.logLevel);
  try {
    await catalog.offer(settings.sources);
    const context: AgentContext = {
      settings,
      token,
      root,
      catalog,
      inFlight,
      metrics,
      log,
      receiver: new Receiver(settings, metrics, inFlight.aborted),
      downloads: new Downloads(),
      redact: redactor(root.path, catalog.named),
    };
    sessions = new Sessions(context);
    for (const endpoint of settings.endpoints) {
      const own = { ...context, log: logs.at(endpoint.logLevel) };
      const listener = await (endpoint.type === 'http'
        ? listenForClients(own, endpoint, sessions)
        : listenForBuffers(own, endpoint));
      listeners.push(listener);
      const { address, port } = listener;
      const [plain, secure] = endpoint.type === 'http' ? ['http', 'https'] : ['tcp', 'tls'];
      const scheme = endpoint.filters[0]?.type === 'tls' ? secure : plain;
      const url = `${scheme}://${hostAndPort(REACHED_AT[address] ?? address, port)}`;
      endpoints.push({ type: endpoint.type, url, port });
    }
  } catch (error) {
    await close();
    throw error;
  }

  return {
    token,
    endpoints,
    sources: catalog.named.map(({ id, name, size }) => ({ id, name, size })),
    async stop(force) {
      for (const listener of listeners) listener.close();
      log.info({ underWay: inFlight.count }, 'Ending.');
      const deadline = AbortSignal.timeout(Math.ceil(settings.shutdownSeconds * 1000));
      await unlessCancelled(unlessCancelled(inFlight.drain(), deadline), force).catch(() => {});
      const cut = inFlight.count;
      await close();
      await logs.close();
      return cut;
    },
  };
}
