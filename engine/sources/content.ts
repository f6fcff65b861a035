import type { ExportFormat, FormatOptions } from '../../core/formats/table.ts';
import type { HashValue } from '../../core/hashes.ts';
import type { Range } from '../../core/memory/range.ts';
import type { RangeRequest } from '../../core/memory/source.ts';
import type { ByteStream } from '../../core/memory/stream.ts';
import type { JobControl } from '../../core/progress.ts';
import type { Note } from '../../core/remedy.ts';
import type { SettingsFor } from '../../core/save/settings.ts';
import type { SourceFile } from '../../native/source-file.ts';
import { Span } from '../../native/span.ts';

/** What decides the bytes of a save. */
export interface ContentOptions
  extends SettingsFor<'content'>, FormatOptions, RangeRequest, JobControl {}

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
  readAgain?(): ByteStream | Promise<ByteStream>;
  /** A change would not move any file's time, so only `readAgain` can show it. */
  readonly canChangeUnseen?: boolean;
  /** The SOURCE that gives these bytes again, for resuming later. */
  readonly spec?: string;
  /** How `spec` must be read to give them. */
  readonly readAs?: FormatOptions;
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
  /** Lets the source check the hash before the file takes its name. Rejects to refuse the save. */
  confirm?(hash: HashValue | null): Promise<void>;
}
