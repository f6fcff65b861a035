// destination.ts decides how the output is written: through a partial file (transaction.ts,
// commit.ts), in place (in-place.ts) or as a stream (to-stream.ts). All three use one `Transfer` to
// write, hash and read back. docs/architecture.md follows a save through these files.
import { throwIfCancelled } from '../../core/async.ts';
import { bytesSource } from '../../core/memory/source.ts';
import { rangeStream } from '../../core/memory/stream.ts';
import type { SaveResult } from '../../core/save/result.ts';
import { KiB } from '../../core/units.ts';
import { ProgressMeter } from '../progress-meter.ts';
import type { Content } from '../sources/content.ts';
import { resolveDestination } from './destination.ts';
import { saveFailure } from './failure.ts';
import { saveInPlace } from './in-place.ts';
import type { SaveOptions } from './options.ts';
import { saveToStream } from './to-stream.ts';
import { saveAtomically } from './transaction.ts';
import { Transfer } from './transfer.ts';

/** Every file that memspan makes is written by this function. */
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

    const { reader, stats, readBackFrom: readBack } = transfer;
    const { format, sha256, hash, gaps, notes, ...rest } = reader.summary;
    return {
      output,
      format,
      bytes: transfer.bytesOut,
      sha256,
      hash,
      verified: readBack !== 'none',
      readBack,
      inPlace: destination.kind !== 'transaction',
      writeCalls: stats.writeCalls,
      shortWrites: stats.shortWrites,
      resumedBytes: transfer.resumedBytes,
      gaps,
      seconds: (performance.now() - started) / 1000,
      ...rest,
      notes: [...notes, ...transfer.notes],
    };
  } catch (error) {
    const progress = { bytesOut: transfer?.bytesOut ?? 0, total: content.stream.size };
    throw saveFailure(error, output, progress, transfer?.onDisk, transfer?.setAside);
  } finally {
    meter.stop();
    await (transfer ? transfer.reader.close() : content.release?.());
  }
}

export function textContent(text: string): Content {
  const bytes = Buffer.from(text);
  const range = { address: 0n, size: BigInt(bytes.length) };
  return { stream: rangeStream(bytesSource(bytes), range), text: true };
}

export async function saveText(text: string, path: string, force: boolean): Promise<void> {
  // Small buffers, since an agent may write hundreds of receipts at once.
  await saveContent(textContent(text), path, { force, hash: 'none', chunk: 64 * KiB, depth: 1 });
}
