import type { OpenedSource } from '../../core/api/sources.ts';
import { FORMATS, type ExportFormat } from '../../core/formats/table.ts';
import type { Range } from '../../core/memory/range.ts';
import { formatAddress } from '../../core/numbers.ts';
import { isPath } from '../app/sources.ts';

/** A name that any file system takes, and that is never the source file's own. */
export function suggestedName(
  { name, spec }: Pick<OpenedSource, 'name' | 'spec'>,
  range: Range | undefined,
  format: ExportFormat,
): string {
  const stem = (isPath(spec) ? name.replace(/(?<=.)\.\w{1,5}$/, '') : name)
    .replace(/[^\p{L}\p{N}_.]+/gu, '-')
    .replace(/^[-.]+|[-.]+$/g, '')
    .slice(0, 60);
  const base = [stem || 'buffer', range && formatAddress(range.address)].filter(Boolean).join('-');
  const { extension } = FORMATS[format];
  const isOwn = `${base}.${extension}`.toLowerCase() === name.toLowerCase();
  return `${base}${isOwn ? '-copy' : ''}.${extension}`;
}

/** The name that a save would be offered, with another extension. */
export function exportName(
  source: OpenedSource,
  range: Range | undefined,
  extension: string,
): string {
  const name = suggestedName(source, range, 'raw').replace(/(-copy)?\.\w+$/, '');
  return `${name}.${extension}`;
}
