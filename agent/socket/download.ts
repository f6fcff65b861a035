import { DOWNLOAD_PREFIX } from '../../core/api/agent.ts';
import { hasCode, MemspanError } from '../../core/errors.ts';
import type { JobControl } from '../../core/progress.ts';
import type { SaveResult } from '../../core/save.ts';
import { createHasher } from '../../engine/digest/hasher.ts';
import { ProgressMeter } from '../../engine/progress-meter.ts';
import { contentOf } from '../../engine/save/content.ts';
import type { SaveOptions } from '../../engine/save/options.ts';
import type { Source } from '../../engine/sources/source.ts';
import { sendStream } from '../http/bytes.ts';
import { conclude } from './conclude.ts';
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

/** A save that streams to the session's browser, and needs no room on the agent's disk. */
export async function saveAsDownload(
  scope: Scope,
  open: Source,
  name: string,
  {
    receipt,
    ...options
  }: Omit<SaveOptions, 'receipt'> & Required<JobControl> & { receipt?: boolean },
): Promise<SaveResult> {
  const { signal, hash: algorithm = 'sha256' } = options;
  const source = open.retain();
  const started = performance.now();
  const hasher = algorithm === 'none' ? undefined : createHasher(algorithm);
  const result: SaveResult = {
    output: DOWNLOAD_PREFIX + name,
    format: 'raw',
    bytes: 0,
    sha256: null,
    hash: null,
    verified: false,
    readBack: 'none',
    inPlace: true,
    writeCalls: 0,
    shortWrites: 0,
    resumedBytes: 0,
    gaps: [],
    seconds: 0,
    notes: [],
  };
  const content = await contentOf(source, options).catch(async (error: unknown) => {
    await source.close();
    throw error;
  });
  const meter = new ProgressMeter(options.onProgress, content.onProgress);
  try {
    meter.enter('waiting');
    const response = await scope.downloads.expect(
      (path) => scope.tell({ type: 'download', path }),
      signal,
    );
    signal.addEventListener('abort', () => response.destroy());
    meter.enter('writing', () => result.bytes, content.stream.size);
    await sendStream(scope, response, content.stream, {
      status: 200,
      headers: { 'Content-Disposition': `attachment; filename*=UTF-8''${percentEncoded(name)}` },
      onPiece(bytes) {
        hasher?.update(bytes);
        result.bytes += bytes.length;
        result.writeCalls++;
      },
      async beforeLast() {
        await content.release?.();
        if (algorithm !== 'none') result.hash = { algorithm, digest: hasher!.digest() };
        if (algorithm === 'sha256') result.sha256 = result.hash!.digest;
        const { gaps, notes, pausedSeconds } = await conclude(content, result.hash);
        Object.assign(result, {
          gaps,
          pausedSeconds,
          notes: [...notes, NOT_READ_BACK, ...(receipt ? [NO_RECEIPT] : [])],
        });
      },
    }).catch((error: unknown) => {
      response.destroy();
      throw error;
    });
    const seconds = (performance.now() - started) / 1000;
    return { ...result, format: content.format ?? 'raw', seconds };
  } catch (cause) {
    if (signal.aborted || hasCode(cause, 'cancelled')) {
      throw new MemspanError('cancelled', `The download of ${name} was cancelled.`);
    }
    const error = MemspanError.from(cause);
    throw error.with({ message: `Cannot download ${name}: ${error.message}` });
  } finally {
    meter.stop();
    await content.release?.();
    await source.close();
  }
}

function percentEncoded(name: string): string {
  return Buffer.from(name).toString('hex').replace(/../g, '%$&');
}
