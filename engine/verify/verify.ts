import { MemspanError } from '../../core/errors.ts';
import { hexTextOptionsOf } from '../../core/formats/hex-text-options.ts';
import { formatNamed, formatUnlessDecoded, type SourceFormat } from '../../core/formats/table.ts';
import { formatRange, rangeBetween, rangeEnd, type Range } from '../../core/memory/range.ts';
import { extentOf, resolveRange, type RangeRequest } from '../../core/memory/source.ts';
import { minBigInt } from '../../core/numbers.ts';
import { withoutToken } from '../../core/sources/kinds.ts';
import { formatCount } from '../../core/units.ts';
import { compare } from '../../core/verify/compare.ts';
import { excerptsOf } from '../../core/verify/excerpt.ts';
import { comparisonReport, type Comparison } from '../../core/verify/report/report.ts';
import {
  DEFAULT_MAX_RANGES,
  MAX_RANGES_LIMIT,
  type VerifyResult,
} from '../../core/verify/result.ts';
import type { SourceLike } from '../open/open.ts';
import { ProgressMeter } from '../progress-meter.ts';
import type { Source } from '../sources/source.ts';
import { assertUnchanged } from '../sources/unchanged.ts';
import { openSide, type ReadOptions } from './inputs.ts';
import { prepareReports, type ReportPaths } from './reports.ts';
import { NODE_TOOLS } from './tools.ts';

/** `at`, `size`, `region` and `as` are for the expected source. */
export interface VerifyOptions extends ReadOptions {
  /** With `actualSize`, selects from the actual source. */
  actualAt?: bigint | number;
  actualSize?: bigint | number;
  /** The format of the actual source. Default: told by its content, if the expected one is decoded. */
  actualAs?: SourceFormat;
  /** How many differences are listed one by one; the rest are merged. Default 1,000. */
  maxRanges?: number;
  /** Where to write a report: `.html`, or `.xml` for JUnit. */
  report?: ReportPaths;
}

/** Compares two sources and, if they differ, says where and why. A difference is no error. */
export async function verify(
  expected: SourceLike,
  actual: SourceLike,
  options: VerifyOptions = {},
): Promise<VerifyResult> {
  return (await compareSources(expected, actual, options)).result;
}

export async function compareSources(
  expected: SourceLike,
  actual: SourceLike,
  options: VerifyOptions,
): Promise<Comparison> {
  if (expected === '-' && actual === '-') {
    throw new MemspanError('usage', 'Only one of the two sources can be standard input.');
  }
  checkMaxRanges(options);
  // The options for hex text go to each side that is hex text.
  const isActualText = options.actualAs === 'hex-text';
  const expectedOptions =
    isActualText && options.as !== 'hex-text'
      ? { ...options, wordOrder: undefined, valueRadix: undefined, addressColumn: undefined }
      : options;
  const actualOptions = {
    ...(isActualText && hexTextOptionsOf(options)),
    at: options.actualAt,
    size: options.actualSize,
    as: options.actualAs,
    decode: formatUnlessDecoded(options) !== 'raw',
  };
  const opened: Source[] = [];
  const givingUp = new AbortController();
  const signal = AbortSignal.any([givingUp.signal, ...(options.signal ? [options.signal] : [])]);
  const open = async (input: SourceLike, own: ReadOptions): Promise<Source> => {
    const source = await openSide(input, { ...own, signal });
    opened.push(source);
    await options.onOpened?.(source);
    return source;
  };
  // Opens both at once, since one program may be feeding two pipes.
  const opening = [open(expected, expectedOptions), open(actual, actualOptions)] as const;
  try {
    const preparing = prepareReports(options.report, [expected, actual]);
    const [left, right, writeReports] = await Promise.all([...opening, preparing]);
    const names = [nameOf(expected, left), nameOf(actual, right)] as const;
    const comparison = await compareOpen(left, right, names, options);
    await writeReports(comparison.report);
    return comparison;
  } catch (error) {
    givingUp.abort();
    await Promise.allSettled(opening);
    throw error;
  } finally {
    await Promise.all(opened.map((source) => source.close()));
  }
}

function checkMaxRanges({ maxRanges = 1 }: VerifyOptions): void {
  if (!Number.isInteger(maxRanges) || maxRanges < 1 || maxRanges > MAX_RANGES_LIMIT) {
    const allowed = `from 1 to ${formatCount(MAX_RANGES_LIMIT)}`;
    throw new MemspanError(
      'invalid-argument',
      `The most ranges to list must be ${allowed}, not ${maxRanges}.`,
    );
  }
}

function nameOf(input: SourceLike, source: Source): string {
  return typeof input === 'string' && input !== '-' ? withoutToken(input) : source.name;
}

async function compareOpen(
  left: Source,
  right: Source,
  names: readonly [string, string],
  options: VerifyOptions,
): Promise<Comparison> {
  const [expectedRange, actualRange] = rangesToCompare(left, right, options);
  const expected = { source: left, range: expectedRange };
  const actual = { source: right, range: actualRange };
  const meter = new ProgressMeter(options.onProgress);
  const result = await compare(expected, actual, {
    tools: NODE_TOOLS,
    maxRanges: options.maxRanges ?? DEFAULT_MAX_RANGES,
    everyByte: options.size !== undefined || options.actualSize !== undefined,
    signal: options.signal,
    enter: (stage, done, total) => meter.enter(stage, done, total),
  }).finally(() => meter.stop());
  const excerpts = await excerptsOf(expected, actual, result.ranges);
  await Promise.all([assertUnchanged(left), assertUnchanged(right)]);

  const label = (name: string, { source, range }: typeof expected): string =>
    range.size < extentOf(source.regions).size ? `${name} (${formatRange(range)})` : name;
  const labels = [label(names[0], expected), label(names[1], actual)] as const;
  const report = comparisonReport(...labels, result, excerpts);
  return { result, expected: expectedRange, actual: actualRange, report };
}

/** Two memories are compared address for address. A plain file has none, and counts from its start. */
function rangesToCompare(expected: Source, actual: Source, options: VerifyOptions): [Range, Range] {
  const actualRequest = { at: options.actualAt, size: options.actualSize };
  const left = resolveRange(expected.regions, options);
  const right = resolveRange(actual.regions, actualRequest);
  if (selects(actualRequest) || !hasAddresses(expected) || !hasAddresses(actual))
    return [left, right];
  if (selects(options)) return [left, left];
  const start = minBigInt(left.address, right.address);
  return [rangeBetween(start, rangeEnd(left)), rangeBetween(start, rangeEnd(right))];
}

function selects(request: RangeRequest): boolean {
  return [request.at, request.size, request.region].some((part) => part !== undefined);
}

function hasAddresses({ parts: { format = 'raw' }, regions: [first] }: Source): boolean {
  return (
    first !== undefined && (first.address > 0n || (formatNamed(format)?.keepsAddresses ?? true))
  );
}
