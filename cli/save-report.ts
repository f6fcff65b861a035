import { HASH_LABELS } from '../core/hashes.ts';
import { formatRange, totalSize } from '../core/memory/range.ts';
import { inWords, listed, notesOf } from '../core/remedy.ts';
import type { ReadBack, SaveResult } from '../core/save/result.ts';
import { printable } from '../core/text.ts';
import {
  formatCount,
  formatElapsed,
  formatQuantity,
  formatRate,
  formatSize,
} from '../core/units.ts';
import { painter, printJson, tell, type Channel } from './output.ts';
import { asFlags } from './remedies.ts';
import { numberWarnings } from './warnings.ts';

const GAPS_SHOWN = 8;

const PROOFS: Record<ReadBack, string> = {
  device: 'Verified: read back from disk',
  cache: "Verified: read back from the file system's cache",
  none: 'Not read back',
};

/** Where JSON goes: to standard error when standard output carries the saved bytes. */
export function jsonChannelFor(output: string | undefined): Channel {
  return /^(-|\/dev\/stdout|\/(dev|proc\/self)\/fd\/1)$/.test(output ?? '') ? 'stderr' : 'stdout';
}

/** The result of any command that saves a file. */
export function printSaveJson(
  result: Pick<SaveResult, 'output' | 'notes' | 'remedies'>,
): Promise<void> {
  const notes = listed('notes', [...numberWarnings, ...notesOf(result)], asFlags);
  return printJson({ ...result, remedies: undefined, ...notes }, jsonChannelFor(result.output));
}

export async function reportSave(result: SaveResult, json: boolean | undefined): Promise<void> {
  if (json) return printSaveJson(result);
  const paint = painter('stderr');
  const { bytes, hash, seconds, resumedBytes, gaps, pausedSeconds } = result;
  const name = result.output === '-' ? 'standard output' : printable(result.output);
  const proof = paint(result.verified ? 'green' : 'yellow', PROOFS[result.readBack]);
  const facts = [
    `${formatQuantity(result.writeCalls, 'write')}, ${formatCount(result.shortWrites)} short`,
    `${seconds.toFixed(2)} s`,
    ...(seconds >= 0.1 ? [formatRate(bytes / seconds)] : []),
    ...(pausedSeconds === undefined ? [] : [`paused for ${formatElapsed(pausedSeconds)}`]),
  ];
  const details = [[proof, ...facts].join(' · ')];
  if (hash) details.push(`${HASH_LABELS[hash.algorithm]} ${hash.digest}`);
  if (resumedBytes > 0)
    details.push(`Resumed: ${formatSize(resumedBytes)} matched the source and were kept.`);
  if (gaps.length > 0) {
    const heading = `${formatSize(totalSize(gaps))} in ${formatQuantity(gaps.length, 'gap')} could not be read:`;
    details.push(
      paint('yellow', heading),
      ...gaps.slice(0, GAPS_SHOWN).map((gap) => `  ${formatRange(gap)}`),
    );
    if (gaps.length > GAPS_SHOWN) details.push('  … --json lists them all.');
  }
  if (result.receipt !== undefined) details.push(`Receipt: ${printable(result.receipt)}`);
  details.push(...notesOf(result).map((note) => printable(inWords(note, asFlags))));
  await tell(
    `Saved ${formatSize(bytes)} to ${paint('bold', name)}`,
    ...details.map((line) => `  ${line}`),
  );
}
