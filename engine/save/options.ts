import { MemspanError } from '../../core/errors.ts';
import { advised, remedy } from '../../core/remedy.ts';
import { checkSettings, settingsFor, type SaveSettings } from '../../core/save/settings.ts';
import { checkWriterOptions, type WriterOptions } from '../../native/writer/options.ts';
import type { ContentOptions } from '../sources/content.ts';

export interface SaveOptions extends SaveSettings, ContentOptions, Pick<WriterOptions, 'wrap'> {
  /** Where to write a receipt. */
  receipt?: string;
  /** False for bytes that cannot be had again: a failure then keeps no partial file. Default true. */
  resumable?: boolean;
}

/** For a remedy: leaves out the options that build on what the destination holds. */
export const ANEW = { append: false, seek: false, resume: false };

export function checkSaveOptions(options: SaveOptions): void {
  const { append, seek, resume } = options;
  checkWriterOptions(writerOptionsOf(options));
  checkSettings(options);
  if ([append, seek !== undefined, resume].filter(Boolean).length > 1) {
    const choose = remedy('only one of {append}, {seek} and {resume} can be used at once', ANEW);
    throw new MemspanError('usage', advised('', choose));
  }
}

export function writerOptionsOf(options: SaveOptions): WriterOptions {
  return { ...settingsFor('writer', options), wrap: options.wrap, signal: options.signal };
}
