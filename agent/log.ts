import { once } from 'node:events';
import { destination, pino, stdTimeFunctions, type Logger } from 'pino';
import { MiB } from '../core/units.ts';

const LAST_LINES_MILLISECONDS = 500;

export interface Log {
  at(level: string): Logger;
  /** Waits a moment for the last lines to get out. */
  close(): Promise<void>;
}

/** JSON lines on standard error. If nobody reads them they are dropped, and the agent goes on. */
export function openLog(token: string): Log {
  const stream = destination({ dest: 2, sync: false, maxLength: MiB });
  let open = true;
  stream.on('error', () => (open = false));
  const logger = pino(
    {
      base: undefined,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
    },
    // The token is blanked out everywhere, since a client could send it as a name.
    { write: (line) => open && stream.write(line.replaceAll(token, '[token]')) },
  );
  return {
    at: (level) => logger.child({}, { level }),
    async close() {
      if (!open) return;
      open = false;
      stream.end();
      const signal = AbortSignal.timeout(LAST_LINES_MILLISECONDS);
      await once(stream, 'close', { signal }).catch(() => {});
    },
  };
}
