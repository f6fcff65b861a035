import { z } from 'zod';
import { HASH_ALGORITHMS } from '../hashes.ts';
import { idSchema, pathSchema, rangeSchema, returning, type Started } from './method.ts';

/** The whole source, if the range is left out. */
const part = { id: idSchema, range: rangeSchema.optional() };

export const verifyMethods = {
  startCompare: returning<Started>().given({
    expected: z.strictObject(part),
    actual: z.strictObject(part),
  }),
  /** Writes the report of a comparison that has ended and was not dismissed: `.html` or `.xml`. */
  saveReport: returning<void>().given({ jobId: idSchema, destination: pathSchema }),
  startHash: returning<Started>().given({
    ...part,
    algorithms: z.array(z.enum(HASH_ALGORITHMS)).min(1).max(HASH_ALGORITHMS.length),
  }),
  /** Checks `file`, or else the file that the receipt names. */
  startReceiptCheck: returning<Started>().given({
    receipt: pathSchema,
    file: pathSchema.optional(),
  }),
};
