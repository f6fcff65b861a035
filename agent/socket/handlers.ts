import type { agentMethods } from '../../core/api/agent.ts';
import type { Handlers } from '../../core/api/method.ts';
import { Semaphore } from '../../core/async.ts';
import { arrivalsInto, type Source } from '../../engine/facade.ts';
import { report } from '../context.ts';
import { adopt, type Scope } from './scope.ts';

export function agentHandlers(scope: Scope): Handlers<typeof agentMethods> {
  const { catalog, root, streams, engine } = scope;
  const { sources, closing } = engine.context;
  let following: Promise<void> | undefined;
  return {
    listOffers: async () => ({
      sources: catalog.named.map(({ id, name, size }) => ({ id, name, size })),
      files: await root.list(),
    }),
    attach: async ({ name, ...format }) => adopt(scope, await catalog.open(name, format, closing)),
    hasChanged: async ({ id }) => (await sources.get(id).file?.hasChanged()) ?? false,
    follow: () => (following ??= follow(scope)),
    openStream: async ({ streamId, id, options }) =>
      streams.open(streamId, sources.get(id), options),
    pullStream: async ({ streamId, piece }) => streams.get(streamId).pull(piece),
    finishStream: async ({ streamId }) => streams.get(streamId).finish(),
    closeStream: ({ streamId }) => streams.close(streamId),
  };
}

async function follow(scope: Scope): Promise<void> {
  const { catalog, engine } = scope;
  const { sources, closing } = engine.context;
  const inOrder = new Semaphore(1);
  const show = (name: string, take: (source: Source) => unknown): Promise<unknown> =>
    inOrder
      .run(async () => take(await catalog.open(name)))
      .catch((error: unknown) => report(scope, error, {}));
  const arrive = arrivalsInto(engine.context);
  const present = [
    ...catalog.named.map(({ id }) => show(id, (source) => sources.add(source))),
    ...catalog.received.map((name) => show(name, arrive)),
  ];
  closing.addEventListener(
    'abort',
    catalog.onReceived((name) => void show(name, arrive)),
  );
  await Promise.all(present);
}
