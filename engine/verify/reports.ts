import { extname } from 'node:path';
import { MemspanError } from '../../core/errors.ts';
import { htmlReport } from '../../core/verify/report/html.ts';
import { junitReport } from '../../core/verify/report/junit.ts';
import type { Report } from '../../core/verify/report/report.ts';
import { os } from '../../native/os/index.ts';
import type { SourceLike } from '../open/open.ts';
import { fileOf, isSameFile, type KnownFile } from '../save/same-file.ts';
import { saveText } from '../save/save-content.ts';

export type ReportPaths = string | readonly string[];

const EXTENSIONS = ['.html', '.htm', '.xml'];

/** Refuses reports that must not be written, before the work. Resolves to what writes them. */
export async function prepareReports(
  request: ReportPaths | undefined,
  inputs: readonly SourceLike[],
): Promise<(report: Report) => Promise<void>> {
  const started = performance.now();
  const paths = [request ?? []].flat();
  for (const path of paths) {
    if (!EXTENSIONS.includes(extname(path).toLowerCase())) {
      throw new MemspanError(
        'usage',
        `The report ${path} must end in .html, or in .xml for JUnit.`,
      );
    }
    const status = await os.status(path, { followLinks: true }).catch(() => undefined);
    const isInput = async (input: SourceLike): Promise<boolean> =>
      isSameFile(await fileBehind(input), path, status);
    if (status && (await Promise.all(inputs.map(isInput))).includes(true)) {
      throw new MemspanError(
        'invalid-argument',
        `The report would replace ${path}, which is being checked.`,
      );
    }
  }
  return async (report) => {
    const seconds = (performance.now() - started) / 1000;
    for (const path of paths) {
      const isXml = extname(path).toLowerCase() === '.xml';
      const now = new Date();
      const text = isXml ? junitReport(report, seconds, now) : htmlReport(report, now);
      await saveText(text, path, true);
    }
  };
}

async function fileBehind(input: SourceLike): Promise<KnownFile | undefined> {
  if (typeof input !== 'string') return 'parts' in input ? fileOf(input) : undefined;
  const asking = input === '-' ? os.borrow(0).status() : os.status(input, { followLinks: true });
  // Not every source is a path.
  const status = await asking.catch(() => undefined);
  return status && { identity: status.identity, path: input === '-' ? undefined : input };
}
