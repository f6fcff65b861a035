// Answers arrive late and out of order. All work whose answer can go stale runs as a `Task`: in a
// component through `useAsync`, and for a tab, whether it is showing or not, through its `tabStore`.

import { useEffect, useEffectEvent, useState } from 'react';
import { toErrorInfo, type ErrorInfo } from '../../core/errors.ts';
import { toJson } from '../../core/json.ts';

export interface Task<State> {
  readonly signal: AbortSignal;
  /** Publishes changes. Once the task is stale it drops them, and returns false. */
  update(changes: Partial<State>): boolean;
  /** Aborts the work. The task may still publish how far it got. */
  cancel(): void;
  /** Aborts the work, and makes the task stale. */
  discard(): void;
}

export function createTask<State>(publish: (changes: Partial<State>) => void): Task<State> {
  const controller = new AbortController();
  let isStale = false;
  return {
    signal: controller.signal,
    update(changes) {
      if (!isStale) publish(changes);
      return !isStale;
    },
    cancel: () => controller.abort(),
    discard() {
      isStale = true;
      controller.abort();
    },
  };
}

/** Neither `value` nor `error` is set while it is loading. */
export interface AsyncResult<Value> {
  value?: Value;
  error?: ErrorInfo;
  /** The engine's job that is working it out, if there is one. */
  jobId?: string;
}

/**
 * Runs `load` whenever the contents of `key` change, and discards the run before. Without a key,
 * nothing is loaded.
 *
 * With `keepPrevious`, a run ends before the next one starts, and the last result stays meanwhile:
 * a picture then neither flashes nor queues up reads while it is scrolled.
 */
export function useAsync<Value>(
  key: readonly unknown[] | undefined,
  load: (task: Task<{ jobId: string }>) => Promise<Value>,
  { keepPrevious = false } = {},
): AsyncResult<Value> & { isCurrent: boolean } {
  const wanted = key && toJson(key);
  const [state, setState] = useState<AsyncResult<Value> & { started?: string; ended?: string }>({});
  const { started, ended, ...result } = state;
  const mustWait = keepPrevious && started !== ended;
  if (started !== wanted && !mustWait) setState({ ...(keepPrevious && state), started: wanted });

  const run = useEffectEvent(load);
  useEffect(() => {
    if (started === undefined) return undefined;
    const task = createTask<typeof state>((next) => setState({ ...next, started }));
    run(task).then(
      (value) => task.update({ value, ended: started }),
      (error: unknown) => task.update({ error: toErrorInfo(error), ended: started }),
    );
    return task.discard;
  }, [started]);
  return { ...result, isCurrent: ended === wanted };
}
