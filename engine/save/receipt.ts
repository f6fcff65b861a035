import { dirname, relative, sep } from 'node:path';
import { MemspanError } from '../../core/errors.ts';
import { toJson } from '../../core/json.ts';
import { advised, remedy } from '../../core/remedy.ts';
import type { SaveResult } from '../../core/save/result.ts';
import { isLaterReceipt, RECEIPT_VERSION, type Receipt } from '../../core/verify/receipt.ts';
import { os } from '../../native/os/index.ts';
import type { Content } from '../sources/content.ts';
import type { SequentialInput } from '../sources/sequential.ts';
import { Source } from '../sources/source.ts';
import { resolveDestination, type Destination, type FileDestination } from './destination.ts';
import { saveFailure } from './failure.ts';
import type { SaveOptions } from './options.ts';
import { partialPathOf } from './partial-file.ts';
import { readReceiptJson } from './read-receipt.ts';
import { fileOf, isSameFile, type KnownFile } from './same-file.ts';
import { saveText, textContent } from './save-content.ts';

export interface Saved {
  content: Content;
  result: SaveResult;
}

/** The file was saved, and its receipt was not. */
export class ReceiptError extends MemspanError {
  readonly result: SaveResult;

  constructor(result: SaveResult, cause: MemspanError) {
    const message = `${result.output} was saved, but its receipt was not. ${cause.message}`;
    super(cause.code, message, { systemCode: cause.systemCode, bytesWritten: result.bytes, cause });
    this.result = result;
  }
}

/** Runs a save and writes its receipt to `path`. One that cannot be written is refused beforehand. */
export async function withReceipt(
  path: string,
  output: string,
  options: SaveOptions,
  save: () => Promise<Saved>,
  input?: Source | SequentialInput,
): Promise<SaveResult> {
  if (options.hash === 'none') {
    throw new MemspanError(
      'usage',
      advised(
        'A receipt needs a hash.',
        remedy('leave out {hash}', { hash: 'none' }),
        remedy('{receipt}', { receipt: false }),
      ),
    );
  }
  // A bad output is reported first, by the save itself, and a bad receipt path only after that.
  const located = locate(output, true);
  const saved = await located.catch(() => undefined);
  const place = await placeFor(path, saved, input, options).catch(async (cause: unknown) => {
    await located.catch((first: unknown) => {
      throw saveFailure(first, output, { bytesOut: 0, total: undefined }, undefined);
    });
    const error = MemspanError.from(cause);
    const reason = error.message.replace(/\.?$/, '.');
    throw error.with({ message: `Cannot write the receipt ${path}: ${reason} Nothing was saved.` });
  });
  const file = saved?.kind === 'stream' ? undefined : saved;

  const { result, content } = await save();
  try {
    // On a file system that ignores letter case, this shows only once the output exists.
    if (file && (await leadToOneFile(path, file.path))) throw isTheOutput();
    const receipt: Receipt = {
      version: RECEIPT_VERSION,
      file: file ? relative(dirname(place.path), file.path).replaceAll(sep, '/') : null,
      offset: file && result.inPlace ? await offsetIn(file, result, options) : null,
      size: result.bytes,
      hash: result.hash!,
      format: result.format,
      source: content.from?.name ?? null,
      range: content.from?.range ?? null,
      gaps: result.gaps,
      savedAt: new Date().toISOString(),
      verified: result.verified,
      writeCalls: result.writeCalls,
      shortWrites: result.shortWrites,
      resumedBytes: result.resumedBytes,
    };
    await saveText(`${toJson(receipt, 2)}\n`, path, options.force === true);
  } catch (cause) {
    throw new ReceiptError(result, MemspanError.from(cause));
  }
  return { ...result, receipt: path };
}

function locate(path: string, force: boolean): Promise<Destination> {
  return resolveDestination(path, textContent(''), { force });
}

async function placeFor(
  path: string,
  saved: Destination | undefined,
  input: Source | SequentialInput | undefined,
  { force = false }: SaveOptions,
): Promise<FileDestination> {
  const place = await locate(path, true);
  if (place.kind !== 'transaction') throw new MemspanError('usage', 'A receipt must be a file.');
  if (saved && saved.kind !== 'stream' && saved.path === place.path) throw isTheOutput();
  await os.checkWritable(dirname(place.path));
  const origin = input instanceof Source ? fileOf(input) : undefined;
  const partial = partialPathOf(place.path);
  const leftOver = await os.status(partial, { followLinks: false });
  if (
    (await isSameFile(origin, place.path, place.existing)) ||
    (await isSameFile(origin, partial, leftOver))
  ) {
    throw new MemspanError(
      'invalid-argument',
      'It would replace the source itself. Choose another name.',
    );
  }
  if (saved && saved.kind !== 'stream' && saved.path === partial) throw isTheOutput();
  if (!place.existing) return place;

  if (saved && (await isSameFile(await fileAt(saved), place.path, place.existing)))
    throw isTheOutput();
  if (isLaterReceipt(await readReceiptJson(place.path).catch(() => undefined))) {
    throw new MemspanError(
      'exists',
      'A receipt from a later version of memspan is there. Choose another name.',
    );
  }
  await locate(path, force);
  return place;
}

/** The file that the output is, or that its descriptor is open on. */
async function fileAt(saved: Destination): Promise<KnownFile | undefined> {
  if (saved.kind !== 'stream') {
    return saved.existing && { identity: saved.existing.identity, path: saved.path };
  }
  return typeof saved.target === 'number' ? os.borrow(saved.target).status() : undefined;
}

async function leadToOneFile(first: string, second: string): Promise<boolean> {
  const [x, y] = await Promise.all(
    [first, second].map((path) => os.status(path, { followLinks: true })),
  );
  return isSameFile(x && { identity: x.identity, path: first }, second, y);
}

function isTheOutput(): MemspanError {
  return new MemspanError('invalid-argument', 'It is the output itself. Choose another name.');
}

async function offsetIn(
  file: FileDestination,
  result: SaveResult,
  options: SaveOptions,
): Promise<bigint> {
  if (!options.append) return BigInt(options.seek ?? 0);
  const before = file.existing?.size ?? 0n;
  const now = await os.status(file.path, { followLinks: true });
  if (now?.size === before + BigInt(result.bytes)) return before;
  throw new MemspanError(
    'busy',
    'Another program changed its size meanwhile, so the offset is not known.',
  );
}
