import { promises as fs } from 'node:fs';
import { dirname, join } from 'node:path';
import { z } from 'zod';
import { saveSettingsShape } from '../../core/api/saves.ts';
import { formatShape } from '../../core/api/sources.ts';
import { MemspanError } from '../../core/errors.ts';
import type { JobControl } from '../../core/progress.ts';
import type { SaveResult, UnfinishedSave } from '../../core/save/result.ts';
import { settingNames } from '../../core/save/settings.ts';
import { os } from '../../native/os/index.ts';
import { PartialFile, partialPathOf } from './partial-file.ts';
import { RECORD_VERSION, recordFolder, recordPathOf, removeRecord } from './record.ts';
import { save } from './save.ts';

const hexNumber = z
  .string()
  .regex(/^0x[\da-f]{1,17}$/)
  .transform((text) => BigInt(text));

const recordSchema = z.object({
  version: z.literal(RECORD_VERSION),
  destination: z.string(),
  startedAt: z.string(),
  totalBytes: z.number().optional(),
  source: z.string().optional(),
  options: z.object({
    ...saveSettingsShape(settingNames('api')),
    at: hexNumber.optional(),
    size: hexNumber.optional(),
    region: z.string().optional(),
    ...formatShape,
    receipt: z.string().optional(),
  }),
});

type SaveRecord = z.output<typeof recordSchema>;

/** Undefined for a record that is missing, damaged or of a later version; that is left alone. */
async function readRecord(path: string): Promise<SaveRecord | undefined> {
  try {
    return recordSchema.parse(JSON.parse(await fs.readFile(path, 'utf8')));
  } catch {
    return undefined;
  }
}

/** The partial files of this user's killed or failed saves, oldest first. */
export async function listUnfinishedSaves(): Promise<UnfinishedSave[]> {
  const names = await fs.readdir(recordFolder()).catch(() => []);
  const saves: UnfinishedSave[] = [];
  for (const name of names) {
    const record = await readRecord(join(recordFolder(), name));
    const unfinished = record && (await describe(record).catch(() => undefined));
    if (unfinished) saves.push(unfinished);
  }
  return saves.toSorted((a, b) => a.startedAt.localeCompare(b.startedAt));
}

async function describe(record: SaveRecord): Promise<UnfinishedSave | undefined> {
  const { destination, totalBytes, source, startedAt } = record;
  const path = partialPathOf(destination);
  if (!(await os.status(path, { followLinks: false }))) {
    // If the folder is missing too, its disk may only be unplugged.
    if (await os.status(dirname(path), { followLinks: true })) await removeRecord(destination);
    return undefined;
  }
  const partial = await PartialFile.find(path);
  if (!partial) return undefined;
  const { size } = await partial.file.status().finally(() => partial.file.close());
  return { destination, partial: path, partialBytes: Number(size), totalBytes, source, startedAt };
}

export async function recordFor(destination: string): Promise<SaveRecord> {
  const record = await readRecord(recordPathOf(await os.resolveLinks(destination)));
  if (record) return record;
  throw new MemspanError('not-found', `There is no unfinished save to ${destination}.`);
}

/** Goes on with an unfinished save, from the source, range and settings that it began with. */
export async function resumeSave(destination: string, control: JobControl): Promise<SaveResult> {
  const { source, options } = await recordFor(destination);
  if (source !== undefined)
    return save(source, destination, { ...options, ...control, resume: true });
  throw new MemspanError(
    'unsupported',
    `The source of ${destination} cannot be opened again. Open it yourself and save with resume on.`,
  );
}

/** Deletes an unfinished save's partial file. The destination is not touched. */
export async function discardUnfinishedSave(destination: string): Promise<void> {
  const record = await recordFor(destination);
  const partial = await PartialFile.claim(partialPathOf(record.destination));
  try {
    await removeRecord(record.destination);
    await partial.remove();
  } finally {
    await partial.file.close();
  }
}
