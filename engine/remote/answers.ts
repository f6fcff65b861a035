import { z } from 'zod';
import { addressSchema } from '../../core/api/method.ts';
import { EXPORT_FORMATS, formatsWith } from '../../core/formats/table.ts';
import { rangeEnd, type Range } from '../../core/memory/range.ts';
import { printable } from '../../core/text.ts';
import { malformed } from '../../core/websocket/wire.ts';

/** What comes from an agent is as untrusted as a dump: it is checked before anything relies on it. */
export function checked<Schema extends z.ZodType>(
  schema: Schema,
  answer: unknown,
): z.output<Schema> {
  const parsed = schema.safeParse(answer);
  if (!parsed.success) throw malformed();
  return parsed.data;
}

const range = z.object({ address: addressSchema, size: addressSchema });

function isSorted(ranges: Range[]): boolean {
  return ranges.every(
    ({ address, size }, index) => size > 0n && (!index || address >= rangeEnd(ranges[index - 1]!)),
  );
}

const region = range.extend({
  readable: z.boolean(),
  permissions: z.string().optional(),
  name: z.string().optional(),
});

const sentence = z.string().transform(printable);

const remedies = z
  .array(
    z.object({
      reason: sentence,
      advice: sentence,
      options: z.record(z.string(), z.union([sentence, z.array(sentence), z.boolean(), z.null()])),
    }),
  )
  .optional();

export const bytesSchema = z.instanceof(Uint8Array);

export const descriptionSchema = z.object({
  id: z.string(),
  name: z.string(),
  format: z.string(),
  live: z.boolean(),
  regions: z.array(region).refine(isSorted),
  arch: z.string().optional(),
  faultAddress: addressSchema.optional(),
  startAddress: addressSchema.optional(),
  modules: z.array(
    z.object({
      name: z.string(),
      path: z.string().optional(),
      base: addressSchema,
      size: addressSchema,
    }),
  ),
  threads: z.array(z.object({ id: z.number() })),
  warnings: z.array(sentence),
  remedies,
});

export const readReplySchema = z.object({
  bytes: bytesSchema,
  gaps: z.array(range).refine(isSorted),
});

export const estimateSchema = z.object({
  format: z.enum(formatsWith('dumpsProcess')),
  bytes: z.int().min(0),
  untouchedBytes: z.int().min(0),
});

export const streamStartSchema = z.object({
  size: z.int().min(0).optional(),
  format: z.enum(EXPORT_FORMATS).optional(),
  text: z.boolean().optional(),
  live: z.boolean().optional(),
  range: range.optional(),
});

export const streamEndSchema = z.object({
  hash: z.object({ digest: z.string().regex(/^[\da-f]+$/) }).nullable(),
  gaps: z.array(range),
  notes: z.array(sentence),
  remedies,
  pausedSeconds: z.number().min(0).optional(),
});
