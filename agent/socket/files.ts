import { promises as fs } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import type { EngineApi } from '../../core/api/index.ts';
import type { Started } from '../../core/api/method.ts';
import { MemspanError } from '../../core/errors.ts';
import type { JobControl } from '../../core/progress.ts';
import type { SaveResult } from '../../core/save/result.ts';
import { parseReceipt } from '../../core/verify/receipt.ts';
import {
  exportFrame as writeFrame,
  openSource,
  readReceiptJson,
  saveBookmarks,
} from '../../engine/facade.ts';
import { downloadNamed, saveAsDownload } from './download.ts';
import { checkRoomForJob, type Scope } from './scope.ts';

type Request<Name extends keyof EngineApi> = Parameters<EngineApi[Name]>[0];

export async function saveReport(scope: Scope, request: Request<'saveReport'>): Promise<void> {
  const { api, context } = scope.engine;
  const write = (destination: string): Promise<void> => api.saveReport({ ...request, destination });
  const name = downloadNamed(request.destination);
  if (name === undefined) return write(await scope.root.locate(request.destination));
  await downloadVia(scope, name, { signal: context.closing, onProgress() {} }, write);
}

export function exportFrame(scope: Scope, request: Request<'exportFrame'>): Promise<Started> {
  const { api, context } = scope.engine;
  const { id, layout, format } = request;
  return startExport(scope, request, api.exportFrame, (path, control) =>
    writeFrame(context.sources.get(id), layout, format, path, control),
  );
}

export function exportBookmarks(
  scope: Scope,
  request: Request<'exportBookmarks'>,
): Promise<Started> {
  const { api, context } = scope.engine;
  const { id } = request;
  return startExport(scope, request, api.exportBookmarks, async (path, control) => {
    const { bookmarks } = await api.listBookmarks({ id });
    return saveBookmarks(context.sources.get(id).name, bookmarks, path, control);
  });
}

/**
 * For a destination under the root, starts the engine's job. For a download, starts a job that ends
 * with the download.
 */
async function startExport<Export extends { destination: string }>(
  scope: Scope,
  request: Export,
  start: (request: Export) => Promise<Started>,
  write: (path: string, control: JobControl) => Promise<unknown>,
): Promise<Started> {
  checkRoomForJob(scope);
  const name = downloadNamed(request.destination);
  if (name === undefined) {
    return start({ ...request, destination: await scope.root.locate(request.destination) });
  }
  return scope.engine.context.jobs.start('save', name, (control) =>
    downloadVia(scope, name, control, (path) => write(path, control)),
  );
}

/** Has `write` make the file in a private folder, and sends it from there. */
async function downloadVia(
  scope: Scope,
  name: string,
  control: Required<JobControl>,
  write: (path: string) => Promise<unknown>,
): Promise<SaveResult> {
  const folder = await fs.mkdtemp(join(tmpdir(), 'memspan-'));
  try {
    // The file's extension may choose the format.
    const path = join(folder, `file${/\.\w+$/.exec(name)?.[0] ?? ''}`);
    await write(path);
    const file = await openSource(path, { as: 'raw' });
    return await saveAsDownload(scope, file, name, control).finally(() => file.close());
  } finally {
    await fs.rm(folder, { recursive: true, force: true });
  }
}

/** A client can upload a receipt, so the file that one names is confined like any other. */
export async function checkReceipt(
  scope: Scope,
  names: Request<'startReceiptCheck'>,
): Promise<Started> {
  const { root, engine } = scope;
  const receipt = await root.locate(names.receipt);
  let name = names.file;
  if (name === undefined) {
    const { file } = parseReceipt(await readReceiptJson(receipt), receipt);
    if (file === null) throw new MemspanError('usage', 'The receipt names no file. Choose one.');
    name = root.nameOf(resolve(dirname(receipt), file));
  }
  const file = await root.locate(name);
  checkRoomForJob(scope);
  return engine.api.startReceiptCheck({ receipt, file });
}
