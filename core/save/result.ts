import type { ExportFormat } from '../formats/table.ts';
import type { HashValue } from '../hashes.ts';
import type { Range } from '../memory/range.ts';
import type { NoteRemedy } from '../remedy.ts';
import { KiB } from '../units.ts';

export const RECEIPT_SUFFIX = '.receipt.json';

/** A failed save keeps a partial file for resuming only when it holds at least this much. */
export const WORTH_RESUMING = 64 * KiB;

/** Where a read-back got its bytes. `cache`: the file system gives no way past its own memory. */
export type ReadBack = 'device' | 'cache' | 'none';

export interface SaveResult {
  /** The destination as it was given. */
  output: string;
  format: ExportFormat;
  bytes: number;
  /** Null when another hash, or none, was asked for. */
  sha256: string | null;
  hash: HashValue | null;
  /** True only when the bytes were read back from the file and matched. */
  verified: boolean;
  readBack: ReadBack;
  /** The destination was written directly, with no partial file and rename. */
  inPlace: boolean;
  writeCalls: number;
  shortWrites: number;
  /** Bytes of an earlier partial file that matched the source and were kept. */
  resumedBytes: number;
  /** Source ranges that could not be read. */
  gaps: Range[];
  seconds: number;
  /** How long the process was held, after a save with `pause`. */
  pausedSeconds?: number;
  /** Whole sentences to show with the result: a fallback taken, why nothing was read back. */
  notes: string[];
  /** What the notes advise, if anything. */
  remedies?: NoteRemedy[];
  /** The receipt's path as it was given, if one was written. */
  receipt?: string;
}

/** A partial file that a killed or failed save left behind. */
export interface UnfinishedSave {
  /** Absolute. */
  destination: string;
  partial: string;
  /** Its size, which is not how much of it is written: a file is extended ahead of the writes. */
  partialBytes: number;
  totalBytes?: number;
  /** The source's name as `openSource` takes it; missing when it cannot be opened again. */
  source?: string;
  /** ISO 8601. */
  startedAt: string;
}
