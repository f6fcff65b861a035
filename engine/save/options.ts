import { MemspanError } from '../../core/errors.ts';
import type { HexTextOptions } from '../../core/formats/hex-text/options.ts';
import type { SourceFormat } from '../../core/formats/names.ts';
import type { JobControl } from '../../core/progress.ts';
import { advised, remedy } from '../../core/remedy.ts';
import { checkSettings, settingsFor, type SaveSettings } from '../../core/save-settings.ts';
import type { RangeRequest } from '../../core/source.ts';
import { checkWriterOptions, type WriterOptions } from '../../native/writer/options.ts';

export interface SaveOptions
  extends SaveSettings, HexTextOptions, RangeRequest, JobControl, Pick<WriterOptions, 'wrap'> {
  /** How to read a source that is given by name. Default: told by its content. */
  as?: SourceFormat;
  /** Where to write a receipt. */
  receipt?: string;
  /** False for bytes that cannot be had again: a failure then keeps no partial file. Default true. */
  resumable?: boolean;
}

export function checkSaveOptions(options: SaveOptions): void {
  const { append, seek, resume } = options;
  checkWriterOptions(writerOptionsOf(options));
  checkSettings(options);
  if ([append, seek !== undefined, resume].filter(Boolean).length > 1) {
    throw new MemspanError(
      'usage',
      advised(
        '',
        remedy('only one of {append}, {seek} and {resume} can be used at once', {
          append: false,
          seek: false,
          resume: false,
        }),
      ),
    );
  }
}

export function writerOptionsOf(options: SaveOptions): WriterOptions {
  return { ...settingsFor('writer', options), wrap: options.wrap, signal: options.signal };
}
