import { MemspanError } from '../../core/errors.ts';
import type { Piece } from '../../core/memory/patch.ts';
import type { ByteStream } from '../../core/memory/stream.ts';
import { advised, remedy } from '../../core/remedy.ts';
import { processLabel } from '../../native/process/errors.ts';
import type { DumpOptions, LiveProcess } from '../../native/process/types.ts';
import type { Content, ContentOptions } from '../sources/content.ts';
import { plainContent } from '../sources/plain-content.ts';
import type { Source } from '../sources/source.ts';
import { PauseWatchdog } from './pause-watchdog.ts';

const PAUSED = 'All threads of the process were paused for the copy.';
const NOT_PAUSED = advised(
  'The process was not paused, so its memory may have changed during the copy.',
  remedy('see {pause}', { pause: true }),
);

/**
 * A whole process becomes its system's kind of dump; anything else is read as from any source.
 * `patches` are for a dump alone.
 */
export async function processContent(
  live: LiveProcess,
  reopen: () => Promise<Source>,
  options: ContentOptions,
  patches?: readonly Piece[],
): Promise<Content> {
  const watchdog = new PauseWatchdog(processLabel(live.pid, live.name));
  const content = await (isDump(live, options)
    ? dumpContent(live, watchdog, { ...options, patches })
    : rangeContent(await reopen(), watchdog, options));
  return {
    ...content,
    stream: withRead(content.stream, (into) => watchdog.read(() => content.stream.read(into))),
    // By the time of a later resume, the pid may be another process's.
    spec: undefined,
    get notes() {
      return [options.pause ? PAUSED : NOT_PAUSED, ...(content.notes ?? [])];
    },
    get pausedSeconds() {
      return watchdog.seconds;
    },
    onProgress: options.pause ? (progress) => watchdog.onProgress(progress) : undefined,
  };
}

export function isDump(live: LiveProcess, options: ContentOptions): boolean {
  const { at, size, region, format = live.dumpFormat } = options;
  const whole = at === undefined && size === undefined && region === undefined;
  return whole && format === live.dumpFormat;
}

async function dumpContent(
  live: LiveProcess,
  watchdog: PauseWatchdog,
  options: DumpOptions,
): Promise<Content> {
  const dump = await live.dump(options);
  if (dump.pause) watchdog.begin(dump.pause);
  async function release(): Promise<void> {
    await watchdog.end();
    await dump.release();
  }
  const { stream, notes } = dump;
  const from = { name: `pid:${live.pid}` };
  return { stream, notes, release, from, live: true, format: live.dumpFormat };
}

/** Takes over `fresh`. The pause begins at the first read, when the destination is ready. */
async function rangeContent(
  fresh: Source,
  watchdog: PauseWatchdog,
  options: ContentOptions,
): Promise<Content> {
  const content = await plainContent(fresh, { ...options, pause: false }).catch(
    async (error: unknown) => {
      await fresh.close();
      throw error;
    },
  );
  const live = fresh.parts.bytes as LiveProcess;
  let pausing: Promise<void> | undefined;
  let released = false;
  const stream = withRead(content.stream, async (into) => {
    if (released) throw new MemspanError('released', `${fresh.name} has been closed.`);
    if (options.pause) {
      await (pausing ??= live.pause(options.signal).then((pause) => watchdog.begin(pause)));
    }
    return content.stream.read(into);
  });
  async function release(): Promise<void> {
    released = true;
    await pausing?.catch(() => {});
    await watchdog.end();
    await content.release?.();
    await fresh.close();
  }
  return { ...content, stream, release };
}

function withRead(stream: ByteStream, read: ByteStream['read']): ByteStream {
  return {
    size: stream.size,
    get gaps() {
      return stream.gaps;
    },
    read,
  };
}
