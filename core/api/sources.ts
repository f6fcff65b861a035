import { z } from 'zod';
import { HEX_TEXT_CHOICES } from '../formats/hex-text-options.ts';
import { SOURCE_FORMATS } from '../formats/table.ts';
import type { Range } from '../memory/range.ts';
import type { SourceDescription } from '../sources/description.ts';
import type { DumpEstimate, ProcessInfo } from '../sources/process.ts';
import { MiB } from '../units.ts';
import { addressSchema, bytesSchema, idSchema, pathSchema, returning } from './method.ts';

export const READ_LIMIT = 4 * MiB;
export const NEW_BUFFER_LIMIT = 64 * MiB;

export interface OpenedSource extends SourceDescription {
  readonly id: string;
}

export interface ReadReply {
  /** As long as was asked. Bytes inside `gaps` mean nothing. */
  bytes: Uint8Array;
  gaps: Range[];
}

const formatSchema = z.enum(SOURCE_FORMATS);

/** How to read a source. All but `as` go with `as: 'hex-text'`. */
export const formatShape = {
  as: formatSchema.optional(),
  wordOrder: z.enum(HEX_TEXT_CHOICES.wordOrder).optional(),
  valueRadix: z.enum(HEX_TEXT_CHOICES.valueRadix).optional(),
  addressColumn: z.enum(HEX_TEXT_CHOICES.addressColumn).optional(),
};

export const sourceMethods = {
  /** `spec` is a SOURCE as on the command line. Without `as`, a file's content tells its format. */
  openSource: returning<OpenedSource>().given({
    spec: pathSchema,
    ...formatShape,
    /** For a `lib:` function that gives no size. */
    size: addressSchema.optional(),
  }),
  /** Copies the bytes into a new unmanaged buffer. */
  openBytes: returning<OpenedSource>().given({
    name: z.string().min(1).max(255),
    bytes: bytesSchema(NEW_BUFFER_LIMIT),
    ...formatShape,
  }),
  /** Reads the same bytes in another format, under the same id. On failure nothing changes. */
  switchFormat: returning<OpenedSource>().given({ id: idSchema, ...formatShape, as: formatSchema }),
  /** In the order they were opened: a window that has reloaded rebuilds its tabs from this. */
  listSources: returning<OpenedSource[]>().given({}),
  /** Takes the source's size and regions afresh, under the same id and in the same format. */
  refreshSource: returning<OpenedSource>().given({ id: idSchema }),
  /** Jobs that use the source go on: it is freed when the last of them ends. */
  closeSource: returning<void>().given({ id: idSchema }),
  read: returning<ReadReply>().given({
    id: idSchema,
    address: addressSchema,
    size: z.int().min(0).max(READ_LIMIT),
  }),
  /** By pid, without kernel threads. Fails with `unsupported` where processes cannot be read. */
  listProcesses: returning<ProcessInfo[]>().given({}),
  /** For a source whose format is `process`. It does not disturb the process. */
  estimateDump: returning<DumpEstimate>().given({ id: idSchema }),
};
