import type { BufferLike } from '../../core/buffers.ts';
import { MemspanError } from '../../core/errors.ts';
import { checkHexTextOptions } from '../../core/formats/hex-text/options.ts';
import { SOURCE_FORMATS, type FormatOptions, type SourceFormat } from '../../core/formats/names.ts';
import { parsePattern } from '../../core/patterns.ts';
import { spanSource } from '../../native/sources/span-source.ts';
import type { Span } from '../../native/span.ts';
import { holdOn } from '../../native/writer/write-all.ts';
import { decodeFile, decodeIfAsked, formatOptionsOf } from './decode.ts';
import { openFile, openStandardInput } from './files.ts';
import { peekForDump } from './peek.ts';
import { spool, type SequentialInput } from './sequential.ts';
import { Source } from './source.ts';

/** A SOURCE as on the command line, a source that is open already, or memory. */
export type SourceLike = string | Source | Span | BufferLike;

export interface OpenSourceOptions extends FormatOptions {
  signal?: AbortSignal;
  /** With `at`, how much there is of a `lib:` buffer whose function gives no size. */
  size?: bigint | number;
  at?: bigint | number;
  /** @internal Takes over each buffer that the source's agent receives while the source is open. */
  onArrival?: (source: Source) => void;
}

type Opener = (rest: string, options: OpenSourceOptions) => Promise<Source>;

/** The sources named `SCHEME:REST`. Each loads its code on first use, to keep start-up short. */
const SCHEMES: Record<string, Opener> = {
  async pattern(rest, { signal }) {
    const { allocatePattern } = await import('../../native/sources/pattern.ts');
    const bytes = spanSource(await allocatePattern(parsePattern(rest), signal));
    return new Source({ name: `pattern:${rest}`, spec: `pattern:${rest}`, bytes });
  },
  pid: async (rest) => (await import('../capture/process.ts')).openProcess(rest),
  shm: async (rest) => (await import('../capture/shared-memory.ts')).openSharedMemory(rest),
  lib: async (rest, options) => (await import('../capture/library.ts')).openLibrary(rest, options),
  ws: async (rest, options) =>
    (await import('../remote/open.ts')).openRemote(`ws:${rest}`, options),
  wss: async (rest, options) =>
    (await import('../remote/open.ts')).openRemote(`wss:${rest}`, options),
};

function splitScheme(spec: string): [scheme: string, rest: string] {
  const [, scheme = '', rest = ''] = /^([a-z]+):(.*)$/is.exec(spec) ?? [];
  return [scheme.toLowerCase(), rest];
}

/** Whether opening this SOURCE runs native code that it names. */
export function runsCode(spec: string): boolean {
  return splitScheme(spec)[0] === 'lib';
}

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
    const buffer = new Source({ name: 'buffer', bytes: spanSource(holdOn(input)) });
    return decodeIfAsked(buffer, options);
  }
  const [name, rest] = splitScheme(input);
  if (Object.hasOwn(SCHEMES, name)) {
    const source = await SCHEMES[name]!(rest, options);
    // An agent decodes on its own side.
    return name.startsWith('ws') ? source : decodeIfAsked(source, options);
  }
  if (/^https?:\/\//i.test(input)) {
    const remedy = 'A source on an agent is ws://HOST:PORT/ID, or wss:// with TLS.';
    throw new MemspanError('invalid-argument', `memspan opens no web address. ${remedy}`);
  }
  const { signal } = options;
  const file = await (input === '-' ? openStandardInput(signal) : openFile(input, signal));
  if (file instanceof Source) return decodeFile(file, options);
  const peeked = await peekForDump(file, options);
  return peeked.isDump ? spooled(peeked.input, options) : peeked.input;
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
  const { spec, bytes, reopen } = source.parts.container?.parts ?? source.parts;
  const options = { ...formatOptionsOf(source.parts), signal };
  if (reopen) return decodeIfAsked(await reopen(signal), options);
  return spec === undefined || !bytes.file ? source.retain() : openSource(spec, options);
}
