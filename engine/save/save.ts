import { throwIfCancelled } from '../../core/cancel.ts';
import type { SaveResult } from '../../core/save.ts';
import { ProgressMeter } from '../progress-meter.ts';
import { openInput, type SourceLike } from '../sources/open.ts';
import { contentOf, type Content } from './content.ts';
import { resolveDestination } from './destination.ts';
import { saveFailure } from './failure.ts';
import { saveInPlace } from './in-place.ts';
import { checkSaveOptions, type SaveOptions } from './options.ts';
import { saveToStream } from './to-stream.ts';
import { saveAtomically } from './transaction.ts';
import { Transfer } from './transfer.ts';

/**
 * Saves a source, or a range of it, to `output` (`-` is standard output): atomic, flushed, hashed
 * and read back. A failure is a `MemspanError` whose `bytesWritten` says how many bytes got out.
 */
export async function save(
  source: SourceLike,
  output: string,
  options: SaveOptions = {},
): Promise<SaveResult> {
  checkSaveOptions(options);
  const input = await openInput(source, options);
  try {
    const { receipt } = options;
    const writeReceipt =
      receipt !== undefined &&
      (await (
        await import('../receipts/write.ts')
      ).prepareReceipt(receipt, output, options, input));
    const content = await contentOf(input, options);
    const result = await saveContent(content, output, options);
    if (!writeReceipt) return result;
    await writeReceipt(result, content);
    return { ...result, receipt };
  } finally {
    // By now the file has its name, or there is a better error to report.
    await input.close().catch(() => {});
  }
}

/** The way out for every file that memspan makes. */
export async function saveContent(
  content: Content,
  output: string,
  options: SaveOptions,
): Promise<SaveResult> {
  const started = performance.now();
  const meter = new ProgressMeter(options.onProgress, content.onProgress);
  let transfer: Transfer | undefined;
  try {
    throwIfCancelled(options.signal);
    meter.enter('starting');
    const destination = await resolveDestination(output, content, options);
    const readsBack =
      options.verify !== false &&
      destination.kind !== 'stream' &&
      destination.existing?.kind !== 'disk';
    transfer = new Transfer(content, options, meter, readsBack);
    if (destination.kind === 'stream') await saveToStream(destination.target, transfer);
    else if (destination.kind === 'in-place') await saveInPlace(destination, transfer);
    else await saveAtomically(destination, transfer);

    const { hash, stats } = transfer;
    const { pausedSeconds } = content;
    return {
      output,
      format: content.format ?? 'raw',
      bytes: transfer.bytesOut,
      sha256: hash?.algorithm === 'sha256' ? hash.digest : null,
      hash,
      verified: transfer.readBackFrom !== 'none',
      readBack: transfer.readBackFrom,
      inPlace: destination.kind !== 'transaction',
      writeCalls: stats.writeCalls,
      shortWrites: stats.shortWrites,
      resumedBytes: transfer.resumedBytes,
      gaps: [...(content.stream.gaps ?? [])],
      seconds: (performance.now() - started) / 1000,
      ...(pausedSeconds !== undefined && { pausedSeconds }),
      notes: [...(content.notes ?? []), ...transfer.notes],
    };
  } catch (error) {
    const progress = { bytesOut: transfer?.bytesOut ?? 0, total: content.stream.size };
    throw saveFailure(error, output, progress, transfer?.aftermath);
  } finally {
    meter.stop();
    await Promise.all([content.release?.(), transfer?.close()]);
  }
}
