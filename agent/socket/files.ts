import { promises as fs } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import type { EngineApi } from '../../core/api/index.ts';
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

type Started = Promise<{ jobId: string }>;

export async function saveReport(
  scope: Scope,
  { jobId, destination }: Parameters<EngineApi['saveReport']>[0],
): Promise<void> {
  const write = (path: string): Promise<void> =>
    scope.engine.api.saveReport({ jobId, destination: path });
  const name = downloadNamed(destination);
  if (name === undefined) return write(await scope.root.locate(destination));
  await downloadVia(scope, name, { signal: scope.engine.context.closing, onProgress() {} }, write);
}

export async function exportFrame(
  scope: Scope,
  request: Parameters<EngineApi['exportFrame']>[0],
): Started {
  const { id, layout, format, destination } = request;
  return startExport(
    scope,
    destination,
    (path) => scope.engine.api.exportFrame({ ...request, destination: path }),
    (path, control) =>
      writeFrame(scope.engine.context.sources.get(id), layout, format, path, control),
  );
}

export async function exportBookmarks(
  scope: Scope,
  request: Parameters<EngineApi['exportBookmarks']>[0],
): Started {
  const { api, context } = scope.engine;
  const { id, destination } = request;
  return startExport(
    scope,
    destination,
    (path) => api.exportBookmarks({ ...request, destination: path }),
    async (path, control) => {
      const { bookmarks } = await api.listBookmarks({ id });
      return saveBookmarks(context.sources.get(id).name, bookmarks, path, control);
    },
  );
}

/**
 * For a destination under the root, starts the engine's job. For a download, starts a job that ends
 * with the download.
 */
async function startExport(
  scope: Scope,
  destination: string,
  start: (path: string) => Started,
  write: (path: string, control: JobControl) => Promise<unknown>,
): Started {
  checkRoomForJob(scope);
  const name = downloadNamed(destination);
  if (name === undefined) return start(await scope.root.locate(destination));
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
  names: { receipt: string; file?: string },
): Started {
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
