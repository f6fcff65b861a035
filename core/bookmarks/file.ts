import { z } from 'zod';
import { MemspanError } from '../errors.ts';
import { parseJsonFile, toJson } from '../json.ts';
import { rangeEnd, type Range } from '../memory/range.ts';
import { ADDRESS_LIMIT, parseNumber } from '../numbers.ts';
import { BOOKMARK_COLORS, NAME_LIMIT, NOTE_LIMIT, type Bookmark } from './bookmark.ts';

const VERSION = 1;

/** A JSON number, or a string in any form that the command line takes. */
const whole = z.union([z.int().min(0), z.string()], 'expected a number such as 16 or "0x10"');

const numberSchema = whole.transform((value, context) => {
  try {
    return parseNumber(String(value));
  } catch (error) {
    context.addIssue(MemspanError.from(error).message.replace(/\.$/, ''));
    return z.NEVER;
  }
});

const textSchema = (limit: number): z.ZodType<string> =>
  z
    .string()
    .max(limit)
    .nullish()
    .transform((text) => text ?? '');

const entrySchema = z
  .object({
    address: numberSchema,
    size: numberSchema.pipe(z.bigint().min(1n).max(BigInt(Number.MAX_SAFE_INTEGER))).default(1n),
    name: textSchema(NAME_LIMIT),
    color: z.string().trim().toLowerCase().pipe(z.enum(BOOKMARK_COLORS)).default('yellow'),
    note: textSchema(NOTE_LIMIT),
  })
  .refine((range) => rangeEnd(range) <= ADDRESS_LIMIT, {
    error: 'it passes the highest address',
    when: ({ issues }) => issues.length === 0,
  });

const headSchema = z.object({
  version: z.coerce.number().min(1),
  bookmarks: z.unknown().optional(),
});

export function formatBookmarks(source: string, bookmarks: readonly Bookmark[]): string {
  return `${toJson({ version: VERSION, source, bookmarks }, 2)}\n`;
}

/** Reads an exported or a stored file. `name` is for messages. */
export function parseBookmarks(bytes: Uint8Array, name: string): Bookmark[] {
  const head = headSchema.safeParse(parseJsonFile(bytes, name)).data;
  if (head && head.version > VERSION) {
    throw new MemspanError(
      'unsupported',
      `${name} is from a later version of memspan, and was left as it is. Update memspan.`,
    );
  }
  if (!Array.isArray(head?.bookmarks)) {
    throw new MemspanError(
      'damaged',
      `${name} is not a bookmark file: it needs a "version" and a list of "bookmarks".`,
    );
  }
  return head.bookmarks.map((entry, index) => {
    const { data, error } = entrySchema.safeParse(entry);
    if (data) return data;
    const { path, message } = error.issues[0]!;
    const place = [`bookmark ${index + 1}`, ...path].join(', ');
    throw new MemspanError('damaged', `${name}, ${place}: ${message}.`);
  });
}

const keyOf = ({ address, size }: Range): string => `${address} ${size}`;

/** In address order. Of two for the same range, the later one stays. */
export function mergeBookmarks(...lists: (readonly Bookmark[])[]): Bookmark[] {
  const byRange = new Map(lists.flat().map((bookmark) => [keyOf(bookmark), bookmark]));
  return [...byRange.values()].sort((a, b) => Number(a.address - b.address || a.size - b.size));
}

export function withoutBookmark(bookmarks: readonly Bookmark[], range: Range): Bookmark[] {
  return bookmarks.filter((bookmark) => keyOf(bookmark) !== keyOf(range));
}
