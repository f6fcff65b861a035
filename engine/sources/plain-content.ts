import { MemspanError } from '../../core/errors.ts';
import { NO_DETAILS } from '../../core/formats/details.ts';
import { FORMATS, type ExportFormat } from '../../core/formats/table.ts';
import { extentOf, resolveRange, type ByteSource } from '../../core/memory/source.ts';
import { AVOID_GAPS, FILL_GAPS, rangeStream, type ByteStream } from '../../core/memory/stream.ts';
import { advised, notesOf, remedy, type Note } from '../../core/remedy.ts';
import type { Content, ContentOptions } from './content.ts';
import { decodedFormatOf, formatOptionsOf } from './decode.ts';
import { sliceStream, spool, type SequentialInput } from './sequential.ts';
import { Source } from './source.ts';

const KEEP_GAPS = remedy('use a format that keeps addresses ({format})', { format: 'elf-core' });
const SAVE_FILE = remedy('save the file itself ({as})', { as: 'raw' });

export async function contentOf(
  input: Source | SequentialInput,
  options: ContentOptions,
): Promise<Content> {
  if (input instanceof Source) return (input.parts.content ?? plainContent)(input, options);
  refusePause(options);
  const { format = 'raw' } = options;
  if (format === 'raw')
    return { stream: sliceStream(input.stream, options), from: { name: input.name } };
  return exportPipe(input, format, options);
}

/** A range of a source by plain reads, in the format that was asked for. */
export async function plainContent(input: Source, options: ContentOptions): Promise<Content> {
  refusePause(options);
  const { bytes, live, spec, container, details } = input.parts;
  const { format = 'raw', fill } = options;
  const range = resolveRange(input.regions, options);
  const isPlain = format === 'raw';
  const advice = advised('', AVOID_GAPS, FILL_GAPS, KEEP_GAPS, ...(container ? [SAVE_FILE] : []));
  const readAgain = async (): Promise<ByteStream> => {
    if (isPlain) return rangeStream(input, range, fill, advice);
    const { exportStream } = await import('../../core/formats/encode.ts');
    return exportStream(input, range, format, { fill, advice, details });
  };
  const whole = isPlain && !container && range.size === input.size;
  return {
    stream: await readAgain(),
    span: isPlain ? bytes.span?.slice(Number(range.address), Number(range.size)) : undefined,
    live,
    text: FORMATS[format].isText,
    format,
    origin: bytes.file && { file: bytes.file, whole },
    readAgain,
    canChangeUnseen: await canChangeUnseen(input),
    spec,
    readAs: formatOptionsOf(input.parts),
    from: { name: spec ?? input.name, range },
    notes: notesOn(input, options),
  };
}

/**
 * Whether the bytes could change with no sign. So can a caller's own buffer. Live bytes are
 * expected to change, and are not checked.
 */
export async function canChangeUnseen({ parts: { bytes, spec, live } }: Source): Promise<boolean> {
  if (live) return false;
  if (bytes.file) return (await bytes.file.canChangeUnseen?.()) ?? false;
  return bytes.span !== undefined && spec === undefined;
}

function notesOn({ name, parts }: Source, options: ContentOptions): Note[] {
  const details = parts.details ?? NO_DETAILS;
  const format = decodedFormatOf(parts);
  const notes = notesOf(details);
  // Nobody who meant to copy a file should get the memory in it without being told.
  if (format && format === parts.detectedFormat && options.as === undefined) {
    notes.unshift(
      advised(
        `${name} was read as ${FORMATS[format].label}, by address.`,
        remedy('for its own bytes, use {as}', { as: 'raw' }),
      ),
    );
  }
  if (options.format === 'elf-core' && details.threads.length > 0) {
    notes.push('The core holds memory only, without the threads and their registers.');
  }
  return notes;
}

function refusePause({ pause }: ContentOptions): void {
  const leaveOut = remedy('{pause} is for live processes (pid:)', { pause: false });
  if (pause) throw new MemspanError('usage', advised('', leaveOut));
}

/** Formats that keep addresses need the size first, so for those the pipe is spooled. */
async function exportPipe(
  input: SequentialInput,
  format: ExportFormat,
  options: ContentOptions,
): Promise<Content> {
  const { encodeStream, exportStream } = await import('../../core/formats/encode.ts');
  const slice = sliceStream(input.stream, options);
  const facts = { format, text: FORMATS[format].isText, from: { name: input.name } };
  if (!FORMATS[format].keepsAddresses)
    return { ...facts, stream: await encodeStream(slice, format) };

  const held = await spool({ ...input, stream: slice }, options.signal);
  const at = BigInt(options.at ?? 0);
  const memory: ByteSource = {
    regions: held.regions.map((region) => ({ ...region, address: at })),
    read: (address, into) => held.read(address - at, into),
  };
  let closed: Promise<void> | undefined;
  const release = (): Promise<void> => (closed ??= held.close());
  try {
    const stream = await exportStream(memory, extentOf(memory.regions), format);
    return { ...facts, stream, release };
  } catch (error) {
    await release();
    throw error;
  }
}
