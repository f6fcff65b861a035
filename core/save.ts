import type { ExportFormat } from './formats/names.ts';
import type { HashAlgorithm, HashValue } from './hashes.ts';
import type { Range } from './range.ts';
import { KiB, MiB } from './units.ts';

/** How a save is done. Each setting is the command-line flag of the same name. */
export interface SaveSettings {
  /** Replace an existing file. */
  force?: boolean;
  /** Read the file back past the page cache before it takes its name. Default true. */
  verify?: boolean;
  /** Default `sha256`. */
  hash?: HashAlgorithm | 'none';
  /** Default `raw`; for a whole process, its system's dump format. */
  format?: ExportFormat;
  /** The byte that stands in for those that cannot be read. */
  fill?: number;
  /** Hold all threads of a live process for the copy. */
  pause?: boolean;
  /** Keep what an earlier partial file has right, and write the rest. */
  resume?: boolean;
  /** Add to the end of the file, in place. */
  append?: boolean;
  /** Write at this offset of the file, in place. */
  seek?: bigint | number;
  /** Bytes in one write. */
  chunk?: number;
  /** Writes that may be pending at once. */
  depth?: number;
  /** Write past the page cache. */
  direct?: boolean;
  /** Each write returns only once it is on the device. */
  writeThrough?: boolean;
  /** Extend the file ahead of the writes. Default true. */
  preallocate?: boolean;
  /** At most this many bytes a second. */
  rate?: number;
  /** Hand the OS at most this many bytes a call, so that the write loop must go round. */
  maxWrite?: number;
  /** A plan of faults to inject into the writes, for tests. */
  inject?: string;
}

export const RECEIPT_SUFFIX = '.receipt.json';

export const DEFAULT_CHUNK = 4 * MiB;
export const DEFAULT_DEPTH = 4;
export const CHUNK_LIMIT = 256 * MiB;
export const DEPTH_LIMIT = 64;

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
