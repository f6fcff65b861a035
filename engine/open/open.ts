import type { BufferLike } from '../../core/buffers.ts';
import { MemspanError } from '../../core/errors.ts';
import { checkHexTextOptions } from '../../core/formats/hex-text-options.ts';
import { SOURCE_FORMATS, type SourceFormat } from '../../core/formats/table.ts';
import { flatRegions } from '../../core/memory/source.ts';
import { parseSpec, type ParsedSpec, type SourceKindName } from '../../core/sources/kinds.ts';
import { parsePattern } from '../../core/sources/patterns.ts';
import { spanSource, type NativeSource } from '../../native/sources/native-source.ts';
import { Span } from '../../native/span.ts';
import { retainAsSpan } from '../../native/writer/write-all.ts';
import {
  decodeFile,
  decodeIfAsked,
  formatOptionsOf,
  switchFormat,
  type DecodeOptions,
} from '../sources/decode.ts';
import { spool, type SequentialInput } from '../sources/sequential.ts';
import { Source, type OpenSourceOptions } from '../sources/source.ts';
import { openFile, openStandardInput, peekForDump } from './files.ts';

/** A SOURCE as on the command line, a source that is open already, or memory. */
export type SourceLike = string | Source | Span | BufferLike;

type Opener = (spec: ParsedSpec, options: OpenSourceOptions) => Promise<Source | SequentialInput>;

/** Each loads its code on first use, to keep start-up short. */
const OPENERS: Record<SourceKindName, Opener> = {
  file({ rest }, { signal }) {
    if (!/^https?:\/\//i.test(rest)) return openFile(rest, signal);
    const remedy = 'A source on an agent is ws://HOST:PORT/ID, or wss:// with TLS.';
    throw new MemspanError('invalid-argument', `memspan opens no web address. ${remedy}`);
  },
  stdin: (_spec, { signal }) => openStandardInput(signal),
  async pattern({ prefix, rest }, { signal }) {
    const { allocatePattern } = await import('../../native/sources/pattern.ts');
    const bytes = spanSource(await allocatePattern(parsePattern(rest), signal));
    return new Source({ name: prefix + rest, spec: prefix + rest, bytes });
  },
  process: async ({ rest }) => (await import('../capture/process.ts')).openProcess(rest),
  sharedMemory: async ({ rest }) =>
    (await import('../capture/shared-memory.ts')).openSharedMemory(rest),
  library: async ({ rest }, options) =>
    (await import('../capture/library.ts')).openLibrary(rest, options),
  agent: async ({ prefix, rest }, options) =>
    (await import('../remote/open.ts')).openRemote(prefix + rest, options),
};

/**
 * Opens a source in the way it comes: a pipe stays sequential, so that it needs no room, unless it
 * carries a dump. A source that is open already keeps its format.
 */
export async function openInput(
  input: SourceLike,
  options: OpenSourceOptions = {},
): Promise<Source | SequentialInput> {
  if (input instanceof Source) return input.retain();
  checkFormat(options.as);
  checkHexTextOptions(options, options.as);
  if (typeof input !== 'string') {
    const buffer = new Source({ name: 'buffer', bytes: spanSource(retainAsSpan(input)) });
    return decodeIfAsked(buffer, options);
  }
  const spec = parseSpec(input);
  const opened = await OPENERS[spec.kind](spec, options);
  if (!(opened instanceof Source)) {
    const peeked = await peekForDump(opened, options);
    return peeked.isDump ? spooled(peeked.input, options) : peeked.input;
  }
  if (spec.remote) return opened;
  // Memory is raw unless a format is asked for. A file's content tells its format.
  return (spec.prefix === '' || spec.path === 'file' ? decodeFile : decodeIfAsked)(opened, options);
}

/** Opens a source for reading at any address. Close it when done. */
export async function openSource(
  input: SourceLike,
  options: OpenSourceOptions = {},
): Promise<Source> {
  const opened = await openInput(input, options);
  return opened instanceof Source ? opened : spooled(opened, options);
}

async function spooled(input: SequentialInput, options: OpenSourceOptions): Promise<Source> {
  const bytes = await spool(input, options.signal).finally(() => input.close());
  return decodeFile(new Source({ name: input.name, bytes }), options);
}

function checkFormat(as: SourceFormat | undefined): void {
  if (as === undefined || SOURCE_FORMATS.includes(as)) return;
  throw new MemspanError(
    'invalid-argument',
    `A source can be read as ${SOURCE_FORMATS.join(', ')}, but not as "${as}".`,
  );
}

/** The same source in the same format, with its regions taken afresh where they can change. */
export async function reopenSource(source: Source, signal?: AbortSignal): Promise<Source> {
  // Before the container's way, which knows nothing of patches.
  if (source.parts.reopen) return source.parts.reopen(signal);
  const { spec, bytes, reopen } = source.parts.container?.parts ?? source.parts;
  const options = { ...formatOptionsOf(source.parts), signal };
  if (reopen) return decodeIfAsked(await reopen(signal), options);
  return spec === undefined || !bytes.file ? source.retain() : openSource(spec, options);
}

/** What `source` was opened from, as it is now and read as `options` say. */
export async function openAfresh(source: Source, options: DecodeOptions): Promise<Source> {
  const { spec, live, reopen } = source.parts;
  if (!live && source.file && spec !== undefined) return openSource(spec, options);
  const { signal, ...format } = options;
  const fresh = live || reopen ? await reopenSource(source, signal) : source.retain();
  if (Object.values(format).every((value) => value === undefined)) return fresh;
  return switchFormat(fresh, options).finally(() => fresh.close());
}

/** A source of `size` bytes that is opened only when it is first read. */
export function openLazily(spec: string, size: number): Source {
  let opened: Promise<Source> | undefined;
  const bytes: NativeSource = {
    regions: flatRegions(BigInt(size)),
    read: async (address, into) => (await (opened ??= openSource(spec))).read(address, into),
    close: async () => (await opened)?.close(),
  };
  return new Source({ name: spec, spec, bytes });
}

/** A copy of `bytes` in a new unmanaged buffer. */
export function openCopy(name: string, bytes: Uint8Array): Source {
  const span = Span.allocate(bytes.length);
  span.write(0, bytes);
  return new Source({ name, bytes: spanSource(span) });
}
