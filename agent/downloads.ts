import type { ServerResponse } from 'node:http';
import { unlessCancelled } from '../core/async.ts';
import { MemspanError } from '../core/errors.ts';
import { randomSecret } from './token.ts';

const PATIENCE_MILLISECONDS = 30_000;

/** A browser's download can send no token, so each has a secret path that works once. */
export class Downloads {
  readonly #waiting = new Map<string, (response: ServerResponse) => void>();

  /** Tells `announce` the path, and resolves to the response when it is fetched. */
  async expect(announce: (path: string) => void, signal: AbortSignal): Promise<ServerResponse> {
    const ticket = randomSecret();
    let timer: NodeJS.Timeout | undefined;
    const fetched = new Promise<ServerResponse>((resolve, reject) => {
      this.#waiting.set(ticket, resolve);
      const failure = new MemspanError('connection', 'The browser did not begin the download.');
      timer = setTimeout(reject, PATIENCE_MILLISECONDS, failure);
    });
    announce(`/downloads/${ticket}`);
    return unlessCancelled(fetched, signal).finally(() => {
      clearTimeout(timer);
      this.#waiting.delete(ticket);
    });
  }

  handOver(ticket: string, response: ServerResponse): void {
    const take = this.#waiting.get(ticket);
    if (!take) throw new MemspanError('not-found', 'That download is over. Save again.');
    this.#waiting.delete(ticket);
    take(response);
  }
}
