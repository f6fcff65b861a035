import { basename, dirname, join, resolve } from 'node:path';
import { MemspanError } from '../../core/errors.ts';
import type { HashValue } from '../../core/hashes.ts';
import { formatAddress } from '../../core/numbers.ts';
import type { JobControl } from '../../core/progress.ts';
import { advised, remedy } from '../../core/remedy.ts';
import { formatExactSize } from '../../core/units.ts';
import type { Receipt } from '../../core/verify/receipt.ts';
import { receiptReport } from '../../core/verify/report/report.ts';
import type { Diagnosis, ReceiptResult } from '../../core/verify/result.ts';
import { os } from '../../native/os/index.ts';
import { openSource } from '../open/open.ts';
import { readReceiptJson } from '../save/read-receipt.ts';
import { assertUnchanged } from '../sources/unchanged.ts';
import { hashSource } from './hash.ts';
import { prepareReports, type ReportPaths } from './reports.ts';

export interface VerifyReceiptOptions extends JobControl {
  /** The saved file. Default: the one that the receipt names. */
  file?: string;
  /** Where to write a report: `.html`, or `.xml` for JUnit. */
  report?: ReportPaths;
}

/** Checks a saved file against its receipt. A file that does not match is no error. */
export async function verifyReceipt(
  path: string,
  options: VerifyReceiptOptions = {},
): Promise<ReceiptResult> {
  const { signal, onProgress } = options;
  const { parseReceipt } = await import('../../core/verify/receipt.ts');
  const receipt = parseReceipt(await readReceiptJson(path, signal), path);
  const file = options.file ?? (await findSavedFile(path, receipt));
  const writeReports = await prepareReports(options.report, [path, file]);
  const source = await openSource(file, { as: 'raw', signal });
  try {
    const { size, offset, hash: expectedHash, savedAt, gaps } = receipt;
    const at = offset ?? 0n;
    const there = Math.max(0, Number(source.size - at));
    const actualSize = offset === null ? there : Math.min(there, size);
    let actualHash: HashValue | null = null;
    if (there >= size) {
      const range = size > 0 ? { at, size } : { size };
      actualHash = (
        await hashSource(source, [expectedHash.algorithm], { ...range, signal, onProgress })
      ).hashes[0]!;
    }
    await assertUnchanged(source);
    const diagnosis = explain(receipt, actualSize, actualHash);
    const result = {
      identical: diagnosis === null,
      file,
      expectedSize: size,
      actualSize,
      expectedHash,
      actualHash,
      source: receipt.source,
      savedAt,
      gaps,
      diagnosis,
    };
    await writeReports(receiptReport(path, result));
    return result;
  } finally {
    await source.close();
  }
}

/** Where the receipt says, or else beside it. A receipt is untrusted: it can name only a local file. */
async function findSavedFile(path: string, { file }: Receipt): Promise<string> {
  const nameIt = remedy('name the file too: {file}', { file: path });
  if (file === null) {
    throw new MemspanError(
      'usage',
      advised(`${path} is for bytes that went to a pipe or standard output.`, nameIt),
    );
  }
  const folder = dirname(await os.resolveLinks(path));
  const onAnotherHost = /^[\\/]{2}/.test(file);
  const beside = join(folder, basename(file));
  const candidates = onAnotherHost ? [beside] : [resolve(folder, file), beside];
  for (const candidate of candidates) {
    const kind = (await os.status(candidate, { followLinks: true }))?.kind;
    if (kind === 'file' || kind === 'disk') return candidate;
  }
  throw new MemspanError(
    'not-found',
    advised(`The saved file is not at ${candidates[0]}.`, nameIt),
  );
}

function explain(receipt: Receipt, size: number, hash: HashValue | null): Diagnosis | null {
  const sameHash = hash?.digest === receipt.hash.digest;
  if (sameHash && size === receipt.size) return null;
  if (sameHash) {
    return {
      kind: 'padded',
      message: `The first ${formatExactSize(receipt.size)} match, with ${formatExactSize(size - receipt.size)} more after them.`,
      fix: 'Find what added to the file after it was saved, or cut it back to that length.',
    };
  }
  const from = receipt.offset === null ? '' : ` from ${formatAddress(receipt.offset)} on`;
  return {
    kind: 'unknown',
    message:
      size === receipt.size
        ? `The size is right, but the bytes${from} have another hash.`
        : `The file has ${formatExactSize(size)}${from}, where ${formatExactSize(receipt.size)} were saved.`,
    fix: 'A hash cannot show what changed. Compare the file with a good copy, or save it again.',
  };
}
