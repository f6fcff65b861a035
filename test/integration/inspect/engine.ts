import { onTestFinished } from 'vitest';
import { dispatch, unwrap } from '../../../core/api/dispatch.ts';
import { engineApi } from '../../../core/api/index.ts';
import { Engine } from '../../../engine/api/engine.ts';

/** An engine with one source open, called as a front end calls it. `call` adds the source's id. */
export async function engineWith(spec: string) {
  const engine = new Engine();
  const events = [];
  engine.subscribe((event) => events.push(event));
  onTestFinished(() => engine.shutdown());
  const { id } = await engine.api.openSource({ spec });
  const call = async (name: string, args = {}) =>
    unwrap(await dispatch(engineApi, engine.api, name, { id, ...args }));

  /** The job's result, or its error thrown. */
  const ended = ({ jobId }) =>
    new Promise((resolve, reject) => {
      const check = () => {
        const job = engine.context.jobs.list().find((candidate) => candidate.id === jobId);
        if (job.state === 'done') resolve(job.result);
        if (job.state === 'failed') reject(job.error);
      };
      engine.subscribe(check);
      check();
    });

  const job = async (name: string, args = {}) => ended(await call(name, args));
  return { engine, events, call, ended, job };
}

export const range = (address: number, size: number) => ({
  address: BigInt(address),
  size: BigInt(size),
});
