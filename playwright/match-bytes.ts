import { test, type ExpectMatcherState, type MatcherReturnType } from '@playwright/test';
import { htmlReport } from '../core/verify/report/html.ts';
import type { Report } from '../core/verify/report/report.ts';
import { reportLines } from '../core/verify/report/text.ts';
import { compareSources } from '../engine/facade.ts';
import type { VerifyOptions } from '../engine/index.ts';
import { toSourceLike, type BytesLike } from './bytes-like.ts';

export async function toMatchBytes(
  this: ExpectMatcherState,
  actual: BytesLike,
  expected: BytesLike,
  options: VerifyOptions = {},
): Promise<MatcherReturnType> {
  const [left, right] = await Promise.all([toSourceLike(expected), toSourceLike(actual)]);
  const { result, report } = await compareSources(left, right, options);
  if (!result.identical && !this.isNot) await attachReport(report);
  return outcome(this, 'toMatchBytes', result.identical, reportLines(report));
}

export function outcome(
  state: ExpectMatcherState,
  name: string,
  pass: boolean,
  lines: string[],
): MatcherReturnType {
  const hint = state.utils.matcherHint(name, 'actual', 'expected', { isNot: state.isNot });
  return { name, pass, message: () => [hint, '', ...lines].join('\n') };
}

export async function attachReport(report: Report): Promise<void> {
  let info;
  try {
    info = test.info();
  } catch {
    // Outside a test there is nothing to attach it to.
    return;
  }
  const body = htmlReport(report, new Date());
  await info.attach('memspan-report.html', { body, contentType: 'text/html' });
}
