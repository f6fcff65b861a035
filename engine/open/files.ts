import { promises as fs } from 'node:fs';
import { basename, isAbsolute, resolve, sep } from 'node:path';
import { detectFormat, DETECTION_SIZE, mayBeDump } from '../../core/formats/detect.ts';
import type { SourceFormat } from '../../core/formats/table.ts';
import type { RangeRequest } from '../../core/memory/source.ts';
import { withPrefix } from '../../core/memory/stream.ts';
import { os } from '../../native/os/index.ts';
import { readAt } from '../../native/os/read.ts';
import type { FileStatus, OsFile } from '../../native/os/types.ts';
import { openForReading } from '../../native/source-file.ts';
import { fileSource, hasTrueSize } from '../../native/sources/file-source.ts';
import { pipeStream } from '../../native/sources/pipe-stream.ts';
import type { SequentialInput } from '../sources/sequential.ts';
import { Source } from '../sources/source.ts';

const STANDARD_INPUT = 'standard input';

export async function openFile(
  path: string,
  signal?: AbortSignal,
): Promise<Source | SequentialInput> {
  const { file, status } = await openForReading(path);
  if (!(await hasTrueSize(file, status))) {
    const pid = status.kind === 'file' ? await ownerOfMemory(path) : undefined;
    if (pid === undefined) return sequential(file, status, path, signal);
    await file.close();
    return (await import('../capture/process.ts')).openProcess(pid);
  }
  return new Source({
    name: basename(path),
    spec: absolutePath(path),
    bytes: fileSource(file, status, path),
  });
}

/** A file redirected to standard input is read in place, from its position on. */
export async function openStandardInput(signal?: AbortSignal): Promise<Source | SequentialInput> {
  const file = os.borrow(0);
  const status = await file.status();
  if (!(await hasTrueSize(file, status))) return sequential(file, status, STANDARD_INPUT, signal);
  const bytes = fileSource(file, status, STANDARD_INPUT, file.position() ?? 0n);
  return new Source({ name: STANDARD_INPUT, bytes });
}

/** The pid, if `path` leads to /proc/PID/mem. Its offsets are addresses, most of them unmapped. */
async function ownerOfMemory(path: string): Promise<string | undefined> {
  if (process.platform !== 'linux') return undefined;
  const real = await fs.realpath(path).catch(() => '');
  return /^\/proc\/(\d+)(?:\/task\/\d+)?\/mem$/.exec(real)?.[1];
}

function sequential(
  file: OsFile,
  status: FileStatus,
  name: string,
  signal: AbortSignal | undefined,
): SequentialInput {
  return {
    name,
    stream: { ...pipeStream(file, name, signal), skip: skipperOf(file, status) },
    endless: status.kind === 'device' && name !== STANDARD_INPUT,
    close: () => file.close(),
  };
}

/** Some files without a size have far more before an offset than could be read: /proc/PID/pagemap. */
function skipperOf(file: OsFile, { kind }: FileStatus): SequentialInput['stream']['skip'] {
  const start = kind === 'file' ? file.position() : undefined;
  if (start === undefined) return undefined;
  return async (count) => {
    // A seek past the end would succeed, and hide where the end is.
    const found = await readAt(file, new Uint8Array(8), start + count).catch(() => 0);
    if (found > 0) file.setPosition(start + count);
    return found > 0;
  };
}

/** As `resolve`, but leaves `..` to the system, since after a symbolic link it means another folder. */
function absolutePath(path: string): string {
  if (process.platform === 'win32' || !path.split(sep).includes('..')) return resolve(path);
  return isAbsolute(path) ? path : process.cwd() + sep + path;
}

/**
 * Finds out whether a pipe carries a dump, and gives it back with no byte missing. It waits for
 * more, and reads past the range that was asked for, only while the start could still be a dump's.
 */
export async function peekForDump(
  input: SequentialInput,
  options: RangeRequest & { as?: SourceFormat },
): Promise<{ input: SequentialInput; isDump: boolean }> {
  const { as, at = 0, size = DETECTION_SIZE } = options;
  if (as !== undefined || input.endless || input.stream.skip)
    return { input, isDump: (as ?? 'raw') !== 'raw' };
  const buffer = new Uint8Array(DETECTION_SIZE);
  let head = buffer.subarray(0, 0);
  try {
    let room = buffer.subarray(0, Math.max(1, Number(at) + Number(size)));
    while (room.length > 0 && mayBeDump(head)) {
      const count = await input.stream.read(room);
      if (count === 0) break;
      head = buffer.subarray(0, head.length + count);
      room = buffer.subarray(head.length);
    }
  } catch (error) {
    await input.close();
    throw error;
  }
  return {
    input: { ...input, stream: { size: input.stream.size, ...withPrefix(head, input.stream) } },
    isDump: detectFormat(head).format !== undefined,
  };
}
