import type { z } from 'zod';
import { MemspanError } from '../../core/errors.ts';
import { checkExposure } from './exposure.ts';
import { readInstance } from './file.ts';
import { instanceSchema, parseWith, type Endpoint, type Instance } from './schema.ts';

/** The keys of an instance that a flag of the same name sets. */
type InstanceFlags = Omit<z.input<typeof instanceSchema>, 'sources' | 'endpoints'>;

export interface ServeFlags extends InstanceFlags {
  config?: string;
  instance?: string;
  host?: string;
  port?: number;
  tlsCert?: string;
  tlsKey?: string;
  allowOrigin?: string[];
  allowHost?: string[];
  receivePort?: number;
  receiveHost?: string;
  framing?: string;
  filter?: string[];
  allowPeer?: string[];
  logLevel?: string;
}

const FLAG_BY_KEY: Record<string, string> = {
  origins: 'allow-origin',
  hostNames: 'allow-host',
  peers: 'allow-peer',
  filters: 'filter',
  bytesPerSecond: 'filter',
  cert: 'tls-cert',
  key: 'tls-key',
};

/** The instance of the file, if one is named, with the flags laid over it. It is safe to start. */
export async function configure(sources: string[], flags: ServeFlags): Promise<Instance> {
  const { config, instance: name, host, logLevel, receivePort, framing, filter, allowPeer } = flags;
  if (config === undefined && name !== undefined) {
    throw new MemspanError('usage', '--instance needs --config.');
  }
  const base = config === undefined ? instanceSchema.parse({}) : await readInstance(config, name);
  const tls = tlsFilter(flags);
  const [http, ...moreHttp] = base.endpoints.filter(({ type }) => type === 'http');
  const [receive, ...moreReceive] = base.endpoints.filter(({ type }) => type === 'receive');
  const endpoints = [
    overlay(http, {
      type: 'http',
      host,
      port: flags.port,
      filters: tls && [tls],
      origins: flags.allowOrigin,
      hostNames: flags.allowHost,
    }),
    ...moreHttp,
  ];
  if (receive || receivePort !== undefined) {
    const own = {
      type: 'receive',
      host: flags.receiveHost ?? (receive ? undefined : host),
      port: receivePort,
      filters: filterChain(receive, tls, filter),
      framing,
      peers: allowPeer,
    };
    endpoints.push(overlay(receive, own), ...moreReceive);
  } else if (framing ?? filter ?? allowPeer ?? flags.receiveHost) {
    throw new MemspanError(
      'usage',
      '--framing, --filter, --allow-peer and --receive-host need --receive-port.',
    );
  }
  const sameNamed = Object.entries(flags).filter(([key]) => key in instanceSchema.shape);
  const given = overlay(base, {
    ...Object.fromEntries(sameNamed),
    sources: [...base.sources, ...sources],
    endpoints: endpoints.map((endpoint) => overlay(endpoint, { logLevel })),
  });
  const instance = parseWith(instanceSchema, given, (path) => flagAt(path, 1 + moreHttp.length));
  checkExposure(instance);
  return instance;
}

function overlay(base: object | undefined, given: object): object {
  const set = Object.entries(given).filter(([, value]) => value !== undefined);
  return { ...base, ...Object.fromEntries(set) };
}

function tlsFilter({ tlsCert: cert, tlsKey: key }: ServeFlags): object | undefined {
  if (cert === undefined && key === undefined) return undefined;
  if (cert !== undefined && key !== undefined) return { type: 'tls', cert, key };
  throw new MemspanError('usage', '--tls-cert and --tls-key go together.');
}

/** `--filter` replaces the file's filters, but never takes its TLS away. */
function filterChain(base: Endpoint | undefined, tls?: object, names?: string[]): object[] {
  const first = tls ?? base?.filters.find(({ type }) => type === 'tls');
  const rest = names?.map((text) => {
    const [type, bytesPerSecond] = text.toLowerCase().split('=');
    if (type === 'gunzip' && bytesPerSecond === undefined) return { type };
    if (type === 'rate-limit' && bytesPerSecond) return { type, bytesPerSecond };
    throw new MemspanError('usage', `--filter takes gunzip or rate-limit=N, not "${text}".`);
  });
  const kept = base?.filters.filter(({ type }) => type !== 'tls') ?? [];
  return [...(first ? [first] : []), ...(rest ?? kept)];
}

function flagAt(path: PropertyKey[], receiveIndex: number): string {
  const key = path.findLast((step) => typeof step === 'string') ?? '';
  if (path[1] === receiveIndex && (key === 'port' || key === 'host')) return `--receive-${key}`;
  return `--${FLAG_BY_KEY[key] ?? key.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
}
