import { basename, resolve } from 'node:path';
import { MemspanError } from '../../core/errors.ts';
import { NO_DETAILS } from '../../core/formats/details.ts';
import { wholeNumber } from '../../core/memory/source.ts';
import { toSafeNumber } from '../../core/numbers.ts';
import { os } from '../../native/os/index.ts';
import { callLibrary, type LibraryCall } from '../../native/process/library/call.ts';
import { spanSource } from '../../native/sources/native-source.ts';
import { Source, type OpenSourceOptions } from '../sources/source.ts';

/** Opens `lib:PATH#SYMBOL`: a copy of the buffer from one call. Reopening calls again. */
export async function openLibrary(rest: string, options: OpenSourceOptions): Promise<Source> {
  const [, path, symbol] = /^([^\0]+)#([\w$@?.]+)$/s.exec(rest) ?? [];
  if (!path || !symbol) {
    throw new MemspanError(
      'invalid-argument',
      `"lib:${rest}" names no function. Write lib:PATH#SYMBOL, such as lib:./libcamera.so#grab.`,
    );
  }
  const { at = 0, size } = options;
  const end =
    size === undefined ? undefined : wholeNumber(at, 'address') + wholeNumber(size, 'size');
  const call = {
    path: await findLibrary(path),
    symbol,
    size: end === undefined ? undefined : toSafeNumber(end, 'The size'),
  };
  return librarySource(call, options.signal);
}

async function librarySource(call: LibraryCall, signal: AbortSignal | undefined): Promise<Source> {
  const { span, printed } = await callLibrary(call, signal);
  return new Source({
    name: `${basename(call.path)}#${call.symbol}`,
    spec: `lib:${call.path}#${call.symbol}`,
    details: { ...NO_DETAILS, warnings: printed },
    bytes: spanSource(span),
    reopen: (reopenSignal) => librarySource(call, reopenSignal),
  });
}

/** A bare name that is not a file of the current folder is left to the system's loader to find. */
async function findLibrary(path: string): Promise<string> {
  if (await os.status(path, { followLinks: true })) return resolve(path);
  if (basename(path) === path) return path;
  throw new MemspanError('not-found', `There is no library at ${path}.`);
}
