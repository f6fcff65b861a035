import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import {
  expect,
  test,
  type ExpectMatcherState,
  type MatcherReturnType,
  type TestInfo,
} from '@playwright/test';
import { MemspanError } from '../core/errors.ts';
import { reportLines } from '../core/verify/report/text.ts';
import { compareSources } from '../engine/facade.ts';
import { save, type SourceLike } from '../engine/index.ts';
import { toSourceLike, type BytesLike } from './bytes-like.ts';
import { attachReport, outcome } from './match-bytes.ts';

const UPDATE = 'If the new bytes are right, run with --update-snapshots.';

export async function toMatchByteSnapshot(
  this: ExpectMatcherState,
  received: BytesLike,
  name?: string,
): Promise<MatcherReturnType> {
  const info = test.info();
  const path = info.snapshotPath(name ?? unnamedSnapshot(info));
  const result = (pass: boolean, ...lines: string[]): MatcherReturnType =>
    outcome(this, 'toMatchByteSnapshot', pass, lines);
  if (info.project.ignoreSnapshots) return result(!this.isNot);
  const actual = await toSourceLike(received);
  const mode = updateMode(info);

  if (!existsSync(path)) {
    const missing = `There is no snapshot at ${path}.`;
    if (this.isNot) throw new MemspanError('not-found', missing);
    // Write it only in the last attempt, or the next retry would pass against it.
    if (mode === 'none' || (mode === 'default' && info.retry < info.project.retries)) {
      return result(false, missing, UPDATE);
    }
    await writeSnapshot(actual, path);
    // Soft, so that one run writes all of a test's snapshots.
    expect
      .soft(mode !== 'default', `${missing} It has been written: check it, and run again.`)
      .toBe(true);
    return result(true);
  }

  const {
    result: { identical },
    report,
  } = await compareSources(path, actual, {});
  if (identical || this.isNot) return result(identical, ...reportLines(report));
  if (mode === 'all' || mode === 'changed') {
    await writeSnapshot(actual, path);
    return result(true);
  }
  await attachReport(report);
  return result(false, ...reportLines(report), '', UPDATE);
}

/** Older Playwrights call their default `missing`, and fail a test that writes a snapshot under it. */
function updateMode({
  config: { updateSnapshots, version },
}: TestInfo): TestInfo['config']['updateSnapshots'] {
  const older = version.localeCompare('1.66', 'en', { numeric: true }) < 0;
  return older && updateSnapshots === 'missing' ? 'default' : updateSnapshots;
}

async function writeSnapshot(actual: SourceLike, path: string): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  await save(actual, path, { as: 'raw', format: 'raw', force: true, hash: 'none' });
}

const LONGEST_STEM = 80;

const counts = new WeakMap<TestInfo, number>();

/** The test's title and a count, plus a hash if the title had to be cut or changed to be a file name. */
function unnamedSnapshot(info: TestInfo): string {
  const count = (counts.get(info) ?? 0) + 1;
  counts.set(info, count);
  const title = info.titlePath.slice(1).join(' ');
  const stem = title
    .replace(/[^A-Za-z\d]+/g, '-')
    .replace(/^-|-$/g, '')
    .slice(0, LONGEST_STEM);
  const exact = stem.replaceAll('-', ' ') === title;
  const tag = exact ? '' : `-${createHash('sha256').update(title).digest('hex').slice(0, 6)}`;
  return `${stem}${tag}-${count}.bin`;
}
