import { z } from 'zod';
import type { ExportFormat } from '../formats/table.ts';
import type { Range } from '../memory/range.ts';
import type { SaveResult } from '../save/result.ts';
import { settingNames } from '../save/settings.ts';
import { MiB } from '../units.ts';
import type { EngineApi, EngineEvent } from './index.ts';
import { addressSchema, idSchema, pathSchema, returning, type Handlers } from './method.ts';
import { saveSettingsShape } from './saves.ts';
import { formatShape, type OpenedSource } from './sources.ts';

/** A stream comes in pieces of this size, and the first shorter one is its last. */
export const PIECE_SIZE = MiB;

/** Piece `n` may be asked for once piece `n - PIECES_AHEAD` has come. The agent keeps as many. */
export const PIECES_AHEAD = 8;

/** A destination with this in front goes to the browser instead of a file under the root. */
export const DOWNLOAD_PREFIX = 'download:';

/** What an agent lets its clients open, besides sample buffers. */
export interface Offers {
  sources: { id: string; name: string; size: bigint }[];
  /** Newest first. Missing if the agent has no root. */
  files?: { name: string; size: bigint }[];
}

export interface StreamStart {
  size?: number;
  format?: ExportFormat;
  text?: boolean;
  live?: boolean;
  range?: Range;
}

/** `hash` is that of all the bytes that the agent read. */
export type StreamEnd = Pick<SaveResult, 'hash' | 'gaps' | 'notes' | 'remedies' | 'pausedSeconds'>;

/** What an agent answers besides the engine's table. Each of these calls may be repeated. */
export const agentMethods = {
  listOffers: returning<Offers>().given({}),
  /** Opens an offer. The empty name stands for the only source that the agent was started with. */
  attach: returning<OpenedSource>().given({ name: pathSchema.or(z.literal('')), ...formatShape }),
  /** Whether the file behind a source has been written to since it was opened. */
  hasChanged: returning<boolean>().given({ id: idSchema }),
  /** For a window: opens the agent's own sources, and from now on each buffer that it receives. */
  follow: returning<void>().given({}),
  /** Begins to read what a save would write. A stream outlasts a dropped link for a while. */
  openStream: returning<StreamStart>().given({
    streamId: idSchema,
    id: idSchema,
    options: z.strictObject({
      at: addressSchema.optional(),
      size: addressSchema.optional(),
      region: pathSchema.optional(),
      as: formatShape.as,
      ...saveSettingsShape(settingNames('content')),
    }),
  }),
  pullStream: returning<Uint8Array>().given({ streamId: idSchema, piece: z.int().min(0) }),
  /** After the last piece. */
  finishStream: returning<StreamEnd>().given({ streamId: idSchema }),
  closeStream: returning<void>().given({ streamId: idSchema }),
};

export type AgentApi = EngineApi & Handlers<typeof agentMethods>;

export type AgentEvent =
  | EngineEvent
  /** A whole buffer has become this file under the root. */
  | { type: 'received'; name: string }
  /** A download is ready to be fetched, once. */
  | { type: 'download'; path: string };
