import { unlessCancelled } from '../core/cancel.ts';
import { hostAndPort } from './addresses.ts';
import { Catalog } from './catalog.ts';
import type { Instance } from './config/schema.ts';
import type { AgentContext } from './context.ts';
import { Downloads } from './downloads.ts';
import { listenForClients } from './http-endpoint.ts';
import { Intake } from './intake.ts';
import type { Listener } from './listener.ts';
import { openLog } from './log.ts';
import { Metrics } from './metrics.ts';
import { listenForBuffers } from './receive/endpoint.ts';
import { redactor } from './redact.ts';
import { Root } from './root.ts';
import { Sessions } from './socket/sessions.ts';
import { obtainToken } from './token.ts';
import { Work } from './work.ts';

/** For aborted saves to delete their partial files. A stuck disk is not waited for. */
const CLEAN_UP_MILLISECONDS = 3000;

const REACHED_AT: Record<string, string> = { '0.0.0.0': '127.0.0.1', '::': '::1' };

export interface Agent {
  readonly token: string;
  readonly sources: { id: string; name: string; size: bigint }[];
  /** In the order of the instance's, where an `http` one is first. */
  readonly endpoints: { type: 'http' | 'receive'; url: string; port: number }[];
  /** Waits for the saves under way until the deadline or `hurry`. Resolves to how many it cut. */
  stop(hurry: AbortSignal): Promise<number>;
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
  const work = new Work();
  const metrics = new Metrics();
  const listeners: Listener[] = [];
  const endpoints: Agent['endpoints'] = [];
  const logs = openLog(token);
  let sessions: Sessions | undefined;

  async function close(): Promise<void> {
    work.abort();
    for (const listener of listeners) listener.close();
    const cleanedUp = Promise.all([sessions?.closeAll(), work.drain()]);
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
      work,
      metrics,
      log,
      intake: new Intake(settings, metrics, work.aborted),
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
    async stop(hurry) {
      for (const listener of listeners) listener.close();
      log.info({ underWay: work.count }, 'Ending.');
      const deadline = AbortSignal.timeout(Math.ceil(settings.shutdownSeconds * 1000));
      await unlessCancelled(unlessCancelled(work.drain(), deadline), hurry).catch(() => {});
      const cut = work.count;
      await close();
      await logs.close();
      return cut;
    },
  };
}
