import { startAgent, type Agent } from '../agent/agent.ts';
import { configure, type ServeFlags } from '../agent/config/flags.ts';
import { toJson } from '../core/json.ts';
import { printable } from '../core/text.ts';
import { formatQuantity, formatRoundedSize } from '../core/units.ts';
import { os } from '../engine/facade.ts';
import { printLines, table, tell } from './output.ts';

const INTERRUPTED = 130;
const TROUBLE = 2;

/** Sooner than this, a second Ctrl-C is the same key press, passed on by npm or another parent. */
const SAME_PRESS_MILLISECONDS = 250;

/** Serves until a signal comes, and then ends the process. */
export async function runAgent(
  sources: string[],
  flags: ServeFlags & { json?: boolean },
): Promise<void> {
  const instance = await configure(sources, flags);
  const agent = await startAgent(instance, flags.config);
  const force = new AbortController();
  const signalled = new Promise<NodeJS.Signals>((resolve) => {
    let firstAt: number | undefined;
    for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP'] as const) {
      process.on(signal, () => {
        const wait = signal === 'SIGINT' ? SAME_PRESS_MILLISECONDS : 0;
        if (firstAt !== undefined && performance.now() - firstAt >= wait) force.abort();
        firstAt ??= performance.now();
        resolve(signal);
      });
    }
  });
  // A service's output goes to a log, so a token that is kept in a file is not printed.
  const token = instance.tokenFile === undefined ? agent.token : undefined;
  await printLines(flags.json ? [summary(agent, token)] : greeting(agent, token)).catch(
    async (error: unknown) => {
      await agent.stop(AbortSignal.abort());
      throw error;
    },
  );

  const signal = await signalled;
  const cut = await agent.stop(force.signal);
  if (cut > 0) await tell(`memspan: ${formatQuantity(cut, 'transfer')} had to be cut short.`);
  // A write that is stuck on another thread would hold up a normal exit.
  os.exitNow(signal === 'SIGINT' ? INTERRUPTED : cut > 0 ? TROUBLE : 0);
}

function summary({ endpoints, sources }: Agent, token: string | undefined): string {
  const { url } = endpoints[0]!;
  const receivePort = endpoints.find(({ type }) => type === 'receive')?.port;
  return toJson({ url, token, link: linkTo(url, token), receivePort, sources, endpoints });
}

function greeting({ endpoints, sources }: Agent, token: string | undefined): string[] {
  const socket = endpoints[0]!.url.replace(/^http/, 'ws');
  return [
    ...endpoints.map(({ type, url }) =>
      type === 'http' ? `Open in a browser:  ${linkTo(url, token)}` : `Send buffers to:    ${url}`,
    ),
    '',
    token ? `For commands, export MEMSPAN_TOKEN=${token}` : 'The token is in the token file.',
    ...table(
      sources.map(({ id, name, size }) => [
        `  ${socket}/${id}`,
        printable(name),
        formatRoundedSize(size),
      ]),
      [2],
    ),
    '',
    'Press Ctrl-C to stop.',
  ];
}

/** A fragment is never sent, so the token reaches no proxy's log. */
function linkTo(url: string, token: string | undefined): string {
  return token ? `${url}/#token=${token}` : `${url}/`;
}
