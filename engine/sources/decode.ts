import { hasCode, MemspanError } from '../../core/errors.ts';
import { NO_DETAILS } from '../../core/formats/details.ts';
import { detectFormat, DETECTION_SIZE } from '../../core/formats/detect.ts';
import { checkHexTextOptions } from '../../core/formats/hex-text-options.ts';
import { FORMATS, type DumpFormat, type FormatOptions } from '../../core/formats/table.ts';
import { advised, listed, remedy } from '../../core/remedy.ts';
import { Source, type SourceParts } from './source.ts';

export interface DecodeOptions extends FormatOptions {
  signal?: AbortSignal;
}

/** Reads a file as `as`, or else as what its content shows. Takes over the hold on `file`. */
export async function decodeFile(file: Source, options: DecodeOptions): Promise<Source> {
  const { as } = options;
  try {
    const head = new Uint8Array(Math.min(DETECTION_SIZE, Number(file.size)));
    // A disk whose first sector is bad can still be read further on.
    const { format, hint } = await file.read(0n, head).then(
      () => detectFormat(head),
      () => ({ format: undefined, hint: undefined }),
    );
    const warnings = hint !== undefined && as === undefined ? [hint] : [];
    const raw = file.with({
      detectedFormat: format,
      details: { ...NO_DETAILS, ...listed('warnings', warnings) },
    });
    return await decodeIfAsked(raw, { ...options, as: as ?? format });
  } finally {
    await file.close();
  }
}

/** Takes over the hold on `source`. */
export async function decodeIfAsked(source: Source, options: DecodeOptions): Promise<Source> {
  const { as = 'raw' } = options;
  try {
    checkHexTextOptions(options, as);
    return as === 'raw' ? source : await decoded(source, as, options);
  } catch (error) {
    await source.close();
    throw error;
  }
}

/** The bytes under `source` in another format, with a hold of their own. */
export async function switchFormat(source: Source, options: DecodeOptions): Promise<Source> {
  if (source.parts.patched) {
    throw new MemspanError(
      'usage',
      'The source has patches, which another format would not show. Undo or discard them first.',
    );
  }
  return decodeIfAsked((source.parts.container ?? source).retain(), options);
}

/** Undefined for a source that was not decoded from a file or a buffer. */
export function decodedFormatOf(parts: SourceParts): DumpFormat | undefined {
  return parts.container && (parts.format as DumpFormat);
}

/** What reads the bytes under a source as that source does. */
export function formatOptionsOf(parts: SourceParts): FormatOptions {
  return { as: decodedFormatOf(parts) ?? 'raw', ...parts.details?.hexText?.given };
}

async function decoded(
  container: Source,
  format: DumpFormat,
  options: DecodeOptions,
): Promise<Source> {
  const { name, spec, detectedFormat, live, bytes } = container.parts;
  const failure = `Cannot read ${name} as ${FORMATS[format].label}.`;
  if (container.regions.some((region) => region.address !== 0n || !region.readable)) {
    throw new MemspanError(
      'usage',
      advised(`${failure} It has addresses of its own.`, remedy('leave out {as}', { as: false })),
    );
  }
  const { decodeDump } = await import('../../core/formats/decode.ts');
  const { details, memory } = await decodeDump(bytes, format, options).catch((error: unknown) => {
    if (!hasCode(error, 'damaged', 'too-large')) throw error;
    const advice = error.remedies ? 'open it as raw ({as})' : 'it still opens as raw ({as})';
    throw error.with({
      message: `${failure} ${error.message}`,
      remedies: [...(error.remedies ?? []), remedy(advice, { as: 'raw' })],
    });
  });
  return new Source({
    name,
    spec,
    format,
    detectedFormat,
    container,
    details,
    live,
    bytes: { ...memory, file: bytes.file, close: () => container.close() },
  });
}
