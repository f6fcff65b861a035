import { createHash } from 'node:crypto';
import { promises as fs } from 'node:fs';
import { join, resolve } from 'node:path';
import { formatAddress } from '../../core/numbers.ts';
import { stateFolder } from '../state-folder.ts';
import type { Transfer } from './transfer.ts';

export const RECORD_VERSION = 1;

export function recordFolder(): string {
  return join(stateFolder(), 'unfinished');
}

export function recordPathOf(destination: string): string {
  const name = createHash('sha256').update(destination).digest('hex').slice(0, 32);
  return join(recordFolder(), `${name}.json`);
}

/**
 * Notes that a partial file exists, so that it can be listed and resumed after a kill. The save does
 * not depend on it: `--resume` needs the partial file alone.
 */
export async function writeRecord(
  destination: string,
  transfer: Transfer,
  marks: { onlyCopy?: true } = {},
): Promise<void> {
  const { content, options } = transfer;
  const hex = (value: bigint | number | undefined): string | undefined =>
    value === undefined ? undefined : formatAddress(BigInt(value));
  const record = {
    version: RECORD_VERSION,
    destination,
    ...marks,
    startedAt: new Date().toISOString(),
    totalBytes: content.stream.size,
    source: content.live ? undefined : content.spec,
    // Functions and the signal do not reach the JSON; the reader takes only what it knows.
    options: {
      ...options,
      ...content.readAs,
      at: hex(options.at),
      size: hex(options.size),
      receipt: options.receipt && resolve(options.receipt),
      signal: undefined,
    },
  };
  try {
    await fs.mkdir(recordFolder(), { recursive: true, mode: 0o700 });
    await fs.writeFile(recordPathOf(destination), JSON.stringify(record), { mode: 0o600 });
  } catch {
    // A read-only or full home folder must not stop a save to another disk.
  }
}

/** Whether the partial file was kept as the only whole copy of its bytes, after a failed rename. */
export async function isOnlyCopy(destination: string): Promise<boolean> {
  try {
    return JSON.parse(await fs.readFile(recordPathOf(destination), 'utf8')).onlyCopy === true;
  } catch {
    return false;
  }
}

export async function removeRecord(destination: string): Promise<void> {
  await fs.unlink(recordPathOf(destination)).catch(() => {});
}
