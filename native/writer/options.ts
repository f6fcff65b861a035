import {
  checkSettings,
  checkValue,
  settingsFor,
  type SettingsFor,
} from '../../core/save/settings.ts';
import { faultInjector } from './inject.ts';
import type { WriteTarget } from './target.ts';
import type { WriterStats } from './write-queue.ts';

export interface WriterOptions extends SettingsFor<'writer'> {
  /** How many bytes will be written, if known: the file is then extended once. */
  size?: number;
  /** False makes each OS write on the calling thread, and done when `write` resolves. */
  queued?: boolean;
  /** How long a locked range or a shortage of resources is waited out. Default 5,000. */
  retryMilliseconds?: number;
  /** Aborting cancels the writer. */
  signal?: AbortSignal;
  /** After each write that has ended well. */
  onProgress?: (stats: WriterStats) => void;
  /** Wraps the OS call, to watch it or to inject faults. */
  wrap?: (target: WriteTarget) => WriteTarget;
}

/** Where a writer begins, and what it does with its file at the end. */
export interface Placement {
  /** Undefined for a destination that is written in order, with no offsets. */
  start: bigint | undefined;
  /** `start` is the end of a file that others may add to as well. It is never extended ahead. */
  appends?: boolean;
  /** Unless `chunk` is given, buffers may be smaller than the default, as `BufferPool.fitted` says. */
  fitsChunk?: boolean;
  /** Called once, after the last call on the file, with the offset at which writing ended. */
  release?(end: bigint | undefined): Promise<void> | void;
}

export function checkWriterOptions(options: WriterOptions): void {
  if (options.inject !== undefined) faultInjector(options.inject);
  checkSettings(settingsFor('writer', options));
  checkValue({ type: 'count', noun: 'size', least: 0 }, options.size);
}
