import { unlessCancelledWithGrace } from '../../core/async.ts';
import { MemspanError } from '../../core/errors.ts';
import { os } from '../../native/os/index.ts';
import { openStream } from '../../native/writer/open-path.ts';
import type { Transfer } from './transfer.ts';

/** Writes a pipe, a device or a descriptor in order, from where it stands. */
export async function saveToStream(target: string | number, transfer: Transfer): Promise<void> {
  const { signal } = transfer.options;
  if (typeof target === 'string') transfer.meter.enter('waiting');
  const file = typeof target === 'number' ? os.borrow(target) : await openStream(target, signal);
  try {
    const { kind, identity } = await file.status();
    if (kind === 'terminal' && !transfer.content.text) {
      throw new MemspanError(
        'terminal-output',
        'It is a terminal, which binary data would garble. Redirect it, or look with "memspan hex".',
      );
    }
    if (identity === transfer.content.origin?.file.identity) {
      throw new MemspanError('invalid-argument', 'It is the source itself. Choose another.');
    }
    await unlessCancelledWithGrace(transfer.write(file, undefined, false), signal).catch(
      (error: unknown) => {
        if (transfer.stats.pendingWrites > 0) {
          transfer.onDisk = {
            state: 'A write is stuck, and may have added more.',
            uncertain: true,
          };
        }
        throw error;
      },
    );
    const what = typeof target === 'number' ? 'An open descriptor' : `A ${kind}`;
    transfer.notes.push(
      `${target === 1 ? 'Standard output' : what} is written in place and not read back.`,
    );
  } finally {
    await unlessCancelledWithGrace(file.close(), signal).catch(() => {});
  }
}
