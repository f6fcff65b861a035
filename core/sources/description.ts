import type { ImageDetails } from '../formats/details.ts';
import type { DumpFormat } from '../formats/table.ts';
import type { Region } from '../memory/source.ts';

/** An open source as plain data. */
export interface SourceDescription extends ImageDetails {
  /** Short, for a tab. */
  readonly name: string;
  /** What opens it again: an absolute path, `pattern:…`. Missing for standard input. */
  readonly spec?: string;
  /** `raw` for plain bytes. */
  readonly format: string;
  /** The dump format that the file's content shows, also while it is open as raw. */
  readonly detectedFormat?: DumpFormat;
  /** The bytes that can be read. */
  readonly size: bigint;
  readonly regions: readonly Region[];
  /** Its bytes change while it is open. */
  readonly live: boolean;
}
