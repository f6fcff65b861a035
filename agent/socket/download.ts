import { DOWNLOAD_PREFIX, PIECE_SIZE } from '../../core/api/agent.ts';
import { hasCode, MemspanError } from '../../core/errors.ts';
import { piecesStream } from '../../core/memory/stream.ts';
import type { JobControl } from '../../core/progress.ts';
import type { SaveResult } from '../../core/save/result.ts';
import {
  BufferPool,
  contentOf,
  ContentReader,
  ProgressMeter,
  type SaveOptions,
  type Source,
} from '../../engine/facade.ts';
import { sendStream } from '../http/bytes.ts';
import type { Scope } from './scope.ts';

const NOT_READ_BACK =
  'The browser writes a download, so it was not read back. Compare the hash with that of the file.';

const NO_RECEIPT = 'A download has no receipt.';

/** Undefined for a destination that is a file under the root. */
export function downloadNamed(destination: string): string | undefined {
  return destination.startsWith(DOWNLOAD_PREFIX)
    ? destination.slice(DOWNLOAD_PREFIX.length)
    : undefined;
}

type DownloadOptions = Omit<SaveOptions, 'receipt'> & Required<JobControl> & { receipt?: boolean };

/** A save that streams to the session's browser, and needs no room on the agent's disk. */
export async function saveAsDownload(
  scope: Scope,
  source: Source,
  name: string,
  { receipt, ...options }: DownloadOptions,
): Promise<SaveResult> {
  const { signal } = options;

  const started = performance.now();
  const content = await contentOf(source, options);
  const meter = new ProgressMeter(options.onProgress, content.onProgress);
  const reader = new ContentReader(content, options, 'hash');
  const pool = BufferPool.fitted(PIECE_SIZE, 3);
  const chunks = reader.chunks(pool);
  async function* pieces(): AsyncGenerator<Uint8Array> {
    for await (const { bytes } of chunks) yield bytes;
  }
  const sent = { bytes: 0, writeCalls: 0 };
  const notes: string[] = [];
  try {
    meter.enter('waiting');
    const response = await scope.downloads.expect(
      (path) => scope.tell({ type: 'download', path }),
      signal,
    );
    signal.addEventListener('abort', () => response.destroy());
    meter.enter('writing', () => sent.bytes, content.stream.size);
    await sendStream(scope, response, piecesStream(pieces(), content.stream.size), {
      status: 200,
      headers: { 'Content-Disposition': `attachment; filename*=UTF-8''${percentEncoded(name)}` },
      onPiece(size) {
        sent.bytes += size;
        sent.writeCalls++;
      },
      async beforeLast() {
        // A source on another agent sends its hash and its gaps only when it is read past its end.
        if (!(await chunks.next()).done)
          throw new MemspanError('source-changed', 'The source gave more than it promised.');
        await content.release?.();
        notes.push(...(await reader.finish()), NOT_READ_BACK, ...(receipt ? [NO_RECEIPT] : []));
        await reader.checkUnseenChanges();
      },
    }).catch((error: unknown) => {
      response.destroy();
      throw error;
    });
    const { summary } = reader;
    return {
      ...summary,
      ...sent,
      output: DOWNLOAD_PREFIX + name,
      verified: false,
      readBack: 'none',
      inPlace: true,
      shortWrites: 0,
      resumedBytes: 0,
      seconds: (performance.now() - started) / 1000,
      notes: [...summary.notes, ...notes],
    };
  } catch (cause) {
    if (signal.aborted || hasCode(cause, 'cancelled')) {
      throw new MemspanError('cancelled', `The download of ${name} was cancelled.`);
    }
    const error = MemspanError.from(cause);
    throw error.with({ message: `Cannot download ${name}: ${error.message}` });
  } finally {
    meter.stop();
    // A read that is still under way gives its buffer back when it ends.
    chunks.return(undefined).catch(() => {});
    pool.close();
    await reader.close();
  }
}

function percentEncoded(name: string): string {
  return Buffer.from(name).toString('hex').replace(/../g, '%$&');
}
