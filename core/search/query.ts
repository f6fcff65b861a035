import { formatSize, KiB } from '../units.ts';

export const SEARCH_KINDS = ['hex', 'text', 'utf16', 'utf16be', 'regex', 'value'] as const;
export type SearchKind = (typeof SEARCH_KINDS)[number];

export const STRING_ENCODINGS = ['ascii', '8-bit', 'utf16', 'utf16be', 'utf32', 'utf32be'] as const;
export type StringEncoding = (typeof STRING_ENCODINGS)[number];

/** The longest pattern, and the longest match of an expression that is sure to be found whole. */
export const MATCH_LIMIT = 64 * KiB;
/** The upper limit for a strings query's `minimum`. */
export const STRING_MINIMUM_LIMIT = MATCH_LIMIT / 4;
/** The window's cap on results, and the command line's default. */
export const RESULT_LIMIT = 100_000;
/** How long a search throttles itself after `easeSearches`. */
export const EASE_MILLISECONDS = 400;

export interface SearchQuery {
  readonly kind: SearchKind;
  readonly text: string;
  /** For text and expressions. */
  readonly ignoreCase?: boolean;
  /** Only matches whose address is a multiple of this. */
  readonly align?: number;
}

export interface StringsQuery {
  readonly kind: 'strings';
  readonly encoding: StringEncoding;
  /** The minimum length, in characters. */
  readonly minimum: number;
  /** Only strings that hold this, in either letter case. */
  readonly filter?: string;
}

export type Query = SearchQuery | StringsQuery;

export interface SearchSummary {
  readonly count: number;
  /** There are more matches than the limit let through. */
  readonly truncated: boolean;
  /** The bytes of the regions in the range that could not be read, and so were not searched. */
  readonly unreadable: bigint;
}

/** For a search that found nothing, what it could not look at. */
export function unsearchedNote(unreadable: bigint): string {
  return unreadable > 0n ? ` Not searched: ${formatSize(unreadable)} that cannot be read.` : '';
}
