import { MemspanError } from '../../core/errors.ts';
import type { HexTextOptions } from '../../core/formats/hex-text/options.ts';
import {
  FORMAT_LABELS,
  TEXT_EXPORTS,
  type ExportFormat,
  type SourceFormat,
} from '../../core/formats/names.ts';
import type { HashValue } from '../../core/hashes.ts';
import type { JobControl } from '../../core/progress.ts';
import type { Range } from '../../core/range.ts';
import { advised, notesOf, remedy, type Note } from '../../core/remedy.ts';
import { NO_DETAILS, resolveRange } from '../../core/source.ts';
import { AVOID_GAPS, FILL_GAPS, rangeStream, type ByteStream } from '../../core/stream.ts';
import type { SourceFile } from '../../native/sources/types.ts';
import type { Span } from '../../native/span.ts';
import { decodedFormatOf } from '../sources/decode.ts';
import { sliceStream, type SequentialInput } from '../sources/sequential.ts';
import { Source } from '../sources/source.ts';
import type { SaveOptions } from './options.ts';
import type { KnownFile } from './same-file.ts';

/** What a save writes, whatever it came from. */
export interface Content {
  readonly stream: ByteStream;
  /** The same bytes where they lie in memory, to be written with no copy. */
  readonly span?: Span;
  /** The bytes may change from one read to the next. */
  readonly live?: boolean;
  /** Plain text, which a terminal may show. */
  readonly text?: boolean;
  /** The file that the bytes come from. */
  readonly origin?: {
    readonly file: SourceFile;
    /** Whether the content is all that the source has of that file, as it is. */
    readonly whole: boolean;
  };
  /** The same bytes read afresh, to find out whether they changed during the save. */
  readAgain?(): ByteStream;
  /** Only `readAgain` can show a change: no file's time would. */
  readonly canChangeUnseen?: boolean;
  /** The SOURCE that gives these bytes again, for resuming later. */
  readonly spec?: string;
  /** How `spec` must be read to give them. */
  readonly as?: SourceFormat;
  readonly hexText?: HexTextOptions;
  /** What was saved, for the result and the receipt. */
  readonly from?: { readonly name: string; readonly range?: Range };
  /** Default `raw`. */
  readonly format?: ExportFormat;
  /** Whole sentences for the result. They are taken after the last byte has been read. */
  readonly notes?: readonly Note[];
  /** How long the source was held still. It is taken after `release`. */
  readonly pausedSeconds?: number | undefined;
  /** Is told how the save is getting on. */
  readonly onProgress?: JobControl['onProgress'];
  /** Called as soon as the last byte has been read, and again however the save ends. */
  release?(): Promise<void>;
  /** The source's last word on what was hashed, before the file takes its name. Rejects to refuse. */
  confirm?(hash: HashValue | null): Promise<void>;
}

const KEEP_GAPS = remedy('use a format that keeps addresses ({format})', { format: 'elf-core' });
const SAVE_FILE = remedy('save the file itself ({as})', { as: 'raw' });

export async function contentOf(
  input: Source | SequentialInput,
  options: SaveOptions,
): Promise<Content> {
  if (input instanceof Source) return (input.parts.content ?? plainContent)(input, options);
  refusePause(options);
  const { format = 'raw' } = options;
  if (format === 'raw')
    return { stream: sliceStream(input.stream, options), from: { name: input.name } };
  return (await import('./export-pipe.ts')).exportPipe(input, { ...options, format });
}

/** A range of a source by plain reads, in the format that was asked for. */
export async function plainContent(input: Source, options: SaveOptions): Promise<Content> {
  refusePause(options);
  const { bytes, live, spec, container, details } = input.parts;
  const { format = 'raw', fill } = options;
  const range = resolveRange(input.regions, options);
  const isPlain = format === 'raw';
  const advice = advised('', AVOID_GAPS, FILL_GAPS, KEEP_GAPS, ...(container ? [SAVE_FILE] : []));
  let readAgain = (): ByteStream => rangeStream(input, range, fill, advice);
  if (!isPlain) {
    const { exportStream } = await import('../../core/formats/export/index.ts');
    readAgain = () => exportStream(input, range, format, { fill, advice, details });
  }
  const whole = isPlain && !container && range.size === input.size;
  return {
    stream: readAgain(),
    span: isPlain ? bytes.span?.slice(Number(range.address), Number(range.size)) : undefined,
    live,
    text: TEXT_EXPORTS.includes(format),
    format,
    origin: bytes.file && { file: bytes.file, whole },
    readAgain,
    canChangeUnseen: await canChangeUnseen(input),
    spec,
    as: decodedFormatOf(input.parts) ?? (bytes.file && 'raw'),
    hexText: details?.hexText?.given,
    from: { name: spec ?? input.name, range },
    notes: notesOn(input, options),
  };
}

/** Memory that no SOURCE names is the caller's, who may write to it. Live bytes are meant to change. */
export async function canChangeUnseen({ parts: { bytes, spec, live } }: Source): Promise<boolean> {
  if (live) return false;
  if (bytes.file) return (await bytes.file.canChangeUnseen?.()) ?? false;
  return bytes.span !== undefined && spec === undefined;
}

/** The file that the bytes come from, to keep a save from destroying it. */
export function originOf({ origin, spec }: Content): KnownFile | undefined {
  return origin && { identity: origin.file.identity, path: spec };
}

function notesOn({ name, parts }: Source, options: SaveOptions): Note[] {
  const details = parts.details ?? NO_DETAILS;
  const format = decodedFormatOf(parts);
  const notes = notesOf(details);
  // Nobody who meant to copy a file should get the memory in it without being told.
  if (format && options.as === undefined) {
    notes.unshift(
      advised(
        `${name} was read as ${FORMAT_LABELS[format]}, by address.`,
        remedy('for its own bytes, use {as}', { as: 'raw' }),
      ),
    );
  }
  if (options.format === 'elf-core' && details.threads.length > 0) {
    notes.push('The core holds memory only, without the threads and their registers.');
  }
  return notes;
}

function refusePause({ pause }: SaveOptions): void {
  const leaveOut = remedy('{pause} is for live processes (pid:)', { pause: false });
  if (pause) throw new MemspanError('usage', advised('', leaveOut));
}
