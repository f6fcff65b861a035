import { readFileSync } from 'node:fs';
import { MemspanError } from '../../core/errors.ts';
import { Link } from '../../core/websocket/link.ts';
import { TOKEN_PATTERN } from '../../core/websocket/wire.ts';
import type { RemoteAddress } from './address.ts';
import { dial } from './dial.ts';

/** One link for all the open sources of an agent. */
export interface SharedLink {
  readonly link: Link;
  holds: number;
  onReceived?: (name: string) => void;
}

const links = new Map<string, SharedLink>();

/**
 * Tokens that were given in a `ws://` address. A source's spec omits the token, and must still
 * reopen.
 */
const knownTokens = new Map<string, string>();

/** Every call must be paired with `releaseLink`. */
export function holdLink(address: RemoteAddress): SharedLink {
  const { agent } = address;
  const token = tokenFor(address);
  const key = `${token} ${agent}`;
  let shared = links.get(key);
  if (!shared) {
    const ca = agent.startsWith('wss:') ? trustedCertificate() : undefined;
    const link = new Link({
      token,
      dial: (protocols, events) => dial(agent, ca, protocols, events),
      isRepeatable: () => true,
      onEvent(event) {
        if (event.type === 'received') links.get(key)?.onReceived?.(event.name);
      },
      onState(state) {
        if (state === 'open' && address.token) knownTokens.set(agent, token);
        if (state === 'closed') links.delete(key);
      },
    });
    links.set(key, (shared = { link, holds: 0 }));
  }
  shared.holds++;
  return shared;
}

export function releaseLink(shared: SharedLink): void {
  if (--shared.holds === 0) shared.link.close();
}

function tokenFor(address: RemoteAddress): string {
  const token = (
    address.token ??
    knownTokens.get(address.agent) ??
    process.env.MEMSPAN_TOKEN
  )?.trim();
  if (token && TOKEN_PATTERN.test(token)) return token;
  throw new MemspanError(
    'permission-denied',
    `${token ? 'That is not a token' : 'An agent needs its token'}. Put the one that it printed ` +
      'in MEMSPAN_TOKEN, or add ?token=… to the address.',
  );
}

function trustedCertificate(): Buffer | undefined {
  const path = process.env.MEMSPAN_CA;
  try {
    return path ? readFileSync(path) : undefined;
  } catch (error) {
    const reason = MemspanError.from(error).message;
    throw new MemspanError('invalid-argument', `Cannot read MEMSPAN_CA: ${reason}.`);
  }
}
