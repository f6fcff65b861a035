import type { HashValue } from '../hashes.ts';
import type { Range } from '../memory/range.ts';

/** Scripts match on the keys: add new ones, never rename. */
export const DIAGNOSIS_LABELS = {
  truncated: 'Cut short',
  padded: 'Extra bytes at the end',
  'text-mode': 'Written in text mode',
  'text-mode-read': 'Read in text mode',
  'pointer-not-advanced': 'Pointer not advanced',
  'dropped-bytes': 'Bytes dropped',
  'inserted-bytes': 'Bytes inserted',
  'byte-swap': 'Byte order swapped',
  'text-encoding': 'Passed through a string',
  'zeroed-blocks': 'Blocks zeroed',
  'row-stride': 'Row padding',
  'bit-flips': 'Bits flipped',
  unknown: 'Cause unknown',
} as const;

export type DiagnosisKind = keyof typeof DIAGNOSIS_LABELS;

export interface Diagnosis {
  /** Other than `unknown` only if that fault turns all of the expected bytes into the actual ones. */
  kind: DiagnosisKind;
  /** The evidence. */
  message: string;
  /** The usual fix. */
  fix: string;
}

/** `several` stands for a stretch with any number of differences, once the list is full. */
export type DifferenceKind = 'changed' | 'missing' | 'extra' | 'unreadable' | 'several';

/** `address` is in the expected source, and `size` is the larger of the two sides' sizes. */
export interface Difference extends Range {
  readonly kind: DifferenceKind;
  readonly expectedSize: bigint;
  readonly actualAddress: bigint;
  readonly actualSize: bigint;
}

export interface VerifyResult {
  /** True only when every byte of both sides was read and compared. */
  identical: boolean;
  expectedSize: number;
  actualSize: number;
  /** An address in the expected source. */
  firstDifference: bigint | null;
  /** In order. All bytes outside them are equal. */
  ranges: Difference[];
  /** Bytes that could not be read on one side or both. */
  unreadableBytes: number;
  diagnosis: Diagnosis | null;
}

export const DEFAULT_MAX_RANGES = 1000;
export const MAX_RANGES_LIMIT = 100_000;

export interface ReceiptResult {
  /** True only when every byte was read, and the size and the hash are the receipt's. */
  identical: boolean;
  /** The file that was checked. */
  file: string;
  expectedSize: number;
  actualSize: number;
  expectedHash: HashValue;
  /** Null when there are too few bytes to hash. With too many, it is of the receipt's size. */
  actualHash: HashValue | null;
  /** What was saved, and when. */
  source: string | null;
  savedAt: string;
  /** Source ranges that the save could not read. */
  gaps: Range[];
  diagnosis: Diagnosis | null;
}
