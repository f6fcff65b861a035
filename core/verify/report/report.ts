import { HASH_LABELS } from '../../hashes.ts';
import { totalSize, type Range } from '../../memory/range.ts';
import { formatAddress } from '../../numbers.ts';
import { formatCount, formatExactSize, formatQuantity, formatSize } from '../../units.ts';
import { hexByte } from '../bytes.ts';
import type { Excerpt, ExcerptRow } from '../excerpt.ts';
import type { Diagnosis, Difference, ReceiptResult, VerifyResult } from '../result.ts';

/** What every form of report says. Its names are untrusted. */
export interface Report {
  expectedName: string;
  actualName: string;
  /** One sentence. */
  verdict: string;
  /** Null if the check passed. */
  diagnosis: Diagnosis | null;
  facts: [label: string, value: string][];
  ranges: readonly Difference[];
  excerpts: readonly Excerpt[];
}

export interface Comparison {
  result: VerifyResult;
  /** The ranges that were compared. */
  expected: Range;
  actual: Range;
  report: Report;
}

export function comparisonReport(
  expectedName: string,
  actualName: string,
  result: VerifyResult,
  excerpts: readonly Excerpt[],
): Report {
  const { expectedSize, actualSize, firstDifference, diagnosis, ranges } = result;
  return {
    expectedName,
    actualName,
    verdict:
      firstDifference === null
        ? `Identical: ${formatSize(expectedSize)} compared.`
        : `Different, first at ${formatAddress(firstDifference)}.`,
    diagnosis,
    facts: [
      ['Expected', `${expectedName}, ${formatSize(expectedSize)}`],
      ['Actual', `${actualName}, ${formatSize(actualSize)}`],
    ],
    ranges,
    excerpts,
  };
}

export function receiptReport(receiptName: string, result: ReceiptResult): Report {
  const { file, expectedHash, actualHash, gaps, diagnosis } = result;
  const label = HASH_LABELS[expectedHash.algorithm];
  const facts: Report['facts'] = [
    ['File', `${file}, ${formatSize(result.actualSize)}`],
    ['Saved', result.source === null ? result.savedAt : `${result.savedAt}, from ${result.source}`],
    [result.identical ? label : `Receipt’s ${label}`, expectedHash.digest],
  ];
  if (actualHash && actualHash.digest !== expectedHash.digest) {
    facts.push([`File’s ${label}`, actualHash.digest]);
  }
  if (gaps.length > 0) {
    const lost = `${formatSize(totalSize(gaps))} in ${formatQuantity(gaps.length, 'gap')}`;
    facts.push(['Gaps', `${lost} could not be read when it was saved`]);
  }
  const verdict = diagnosis
    ? 'The file does not match its receipt.'
    : 'The file matches its receipt.';
  return {
    expectedName: receiptName,
    actualName: file,
    verdict,
    diagnosis,
    facts,
    ranges: [],
    excerpts: [],
  };
}

/** `3 bytes missing`, `2 bytes became 5`. */
export function describeDifference({ kind, size, expectedSize, actualSize }: Difference): string {
  if (kind === 'several') return `differences within ${formatExactSize(size)}`;
  if (kind !== 'changed' || expectedSize === actualSize) return `${formatExactSize(size)} ${kind}`;
  return `${formatExactSize(expectedSize)} became ${formatCount(actualSize)}`;
}

/** `1,171 ranges`, or `Over 1,000 ranges` when some were merged. */
export function describeRangeCount(ranges: readonly Difference[]): string {
  const listed = ranges.findIndex(({ kind }) => kind === 'several');
  return listed < 0
    ? formatQuantity(ranges.length, 'range')
    : `Over ${formatQuantity(listed, 'range')}`;
}

export function cellText({ value }: ExcerptRow['cells'][number]): string {
  return value === null ? '??' : hexByte(value);
}

export function rowAddress({ address }: ExcerptRow): string {
  return address.toString(16).padStart(8, '0');
}
