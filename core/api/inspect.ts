import { z } from 'zod';
import {
  BOOKMARK_COLORS,
  IMPORT_LIMIT,
  NAME_LIMIT,
  NOTE_LIMIT,
  type Bookmark,
} from '../bookmarks/bookmark.ts';
import { CUT_LIMIT, type CutPixels } from '../frames/cut.ts';
import { FRAME_FORMATS, PIXEL_FORMATS, SIDE_LIMIT, STRIDE_LIMIT } from '../frames/layout.ts';
import { PATTERN_LIMIT, type PatchState } from '../memory/patch.ts';
import {
  MATCH_LIMIT,
  SEARCH_KINDS,
  STRING_ENCODINGS,
  STRING_MINIMUM_LIMIT,
} from '../search/query.ts';
import {
  addressSchema,
  bytesSchema,
  idSchema,
  pathSchema,
  rangeSchema,
  returning,
  type Started,
} from './method.ts';

const filledRangeSchema = rangeSchema.extend({
  size: z.bigint().min(1n).max(BigInt(Number.MAX_SAFE_INTEGER)),
});

const querySchema = z.discriminatedUnion('kind', [
  z.strictObject({
    kind: z.enum(SEARCH_KINDS),
    text: z.string().max(4 * MATCH_LIMIT),
    ignoreCase: z.boolean().optional(),
    align: z.int().min(1).optional(),
  }),
  z.strictObject({
    kind: z.literal('strings'),
    encoding: z.enum(STRING_ENCODINGS),
    minimum: z.int().min(1).max(STRING_MINIMUM_LIMIT),
    filter: z.string().max(MATCH_LIMIT).optional(),
  }),
]);

const sideSchema = z.int().min(1).max(SIDE_LIMIT);

const layoutSchema = z.strictObject({
  address: addressSchema,
  width: sideSchema,
  height: sideSchema,
  stride: z.int().min(1).max(STRIDE_LIMIT),
  pixel: z.enum(PIXEL_FORMATS),
});

const cutSchema = z
  .strictObject({
    x: z.int().min(0),
    y: z.int().min(0),
    columns: sideSchema,
    rows: sideSchema,
    step: sideSchema,
  })
  .refine(({ columns, rows }) => columns * rows <= CUT_LIMIT, 'Too many pixels');

const bookmarkSchema = filledRangeSchema.extend({
  name: z.string().max(NAME_LIMIT),
  color: z.enum(BOOKMARK_COLORS),
  note: z.string().max(NOTE_LIMIT),
});

const exportShape = { id: idSchema, destination: pathSchema, force: z.boolean().optional() };

export interface BookmarkList {
  bookmarks: Bookmark[];
  /** They outlast the source, which is a file. */
  kept: boolean;
}

/** A `token` is the caller's own name for a job, by which it knows events that precede the answer. */
export const inspectMethods = {
  /** Matches come as `matches` events, up to `RESULT_LIMIT` of them. */
  startSearch: returning<Started>().given({
    id: idSchema,
    token: idSchema,
    query: querySchema,
    /** The whole source if left out. */
    range: rangeSchema.optional(),
  }),
  /** The user is scrolling: for `EASE_MILLISECONDS`, searches of this source leave room for that. */
  easeSearches: returning<void>().given({ id: idSchema }),
  /** The cells of `MapCells` come as `map` events. Samples, unless `thorough`. */
  startMap: returning<Started>().given({
    id: idSchema,
    token: idSchema,
    thorough: z.boolean().optional(),
  }),
  startHistogram: returning<Started>().given({ id: idSchema, range: rangeSchema.optional() }),

  readFrame: returning<CutPixels>().given({ id: idSchema, layout: layoutSchema, cut: cutSchema }),
  /** A `save` job. */
  exportFrame: returning<Started>().given({
    ...exportShape,
    layout: layoutSchema,
    format: z.enum(FRAME_FORMATS),
  }),

  listBookmarks: returning<BookmarkList>().given({ id: idSchema }),
  /** Replaces the bookmark of the same range, if there is one. */
  putBookmark: returning<BookmarkList>().given({ id: idSchema, bookmark: bookmarkSchema }),
  removeBookmark: returning<BookmarkList>().given({ id: idSchema, range: rangeSchema }),
  /** Adds those of an exported file. A range that has a bookmark already keeps it. */
  importBookmarks: returning<BookmarkList & { added: number; skipped: number }>().given({
    id: idSchema,
    /** The file's name, used only in messages. */
    name: z.string().max(255),
    bytes: bytesSchema(IMPORT_LIMIT),
  }),
  /** A `save` job. */
  exportBookmarks: returning<Started>().given(exportShape),

  describePatch: returning<PatchState>().given({ id: idSchema }),
  /** From now on the range reads as `pattern`, over and over. Jobs under way do not see it. */
  patch: returning<PatchState>().given({
    id: idSchema,
    range: filledRangeSchema,
    pattern: bytesSchema(PATTERN_LIMIT).refine((bytes) => bytes.length > 0, 'No bytes'),
    /** Take the place of the last step, if that wrote the same range. */
    amend: z.boolean().optional(),
  }),
  revisePatch: returning<PatchState>().given({
    id: idSchema,
    action: z.enum(['undo', 'redo', 'clear']),
  }),
};

export type InspectEvent =
  /** The next matches in address order, for `unpackMatches`. */
  | { type: 'matches'; token: string; matches: Uint8Array }
  | { type: 'map'; token: string; cells: Uint8Array }
  /** A source's bytes have changed by a patch. */
  | { type: 'patch'; id: string; patch: PatchState };
