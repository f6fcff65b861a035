import type { Range } from '../memory/range.ts';
import { MiB } from '../units.ts';

export const BOOKMARK_COLORS = ['yellow', 'orange', 'red', 'purple', 'blue', 'green'] as const;

export const NAME_LIMIT = 200;
export const NOTE_LIMIT = 4000;
/** For one source. */
export const BOOKMARK_LIMIT = 10_000;
export const IMPORT_LIMIT = 8 * MiB;

/** A source has at most one for each range. */
export interface Bookmark extends Range {
  readonly name: string;
  readonly color: (typeof BOOKMARK_COLORS)[number];
  readonly note: string;
}
