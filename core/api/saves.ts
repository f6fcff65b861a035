import { z } from 'zod';
import type { UnfinishedSave } from '../save/result.ts';
import {
  SAVE_SETTINGS,
  settingNames,
  type SaveSettings,
  type SettingValue,
} from '../save/settings.ts';
import {
  addressSchema,
  idSchema,
  pathSchema,
  rangeSchema,
  returning,
  type Started,
} from './method.ts';

function schemaOf(row: SettingValue): z.ZodType {
  switch (row.type) {
    case 'switch':
      return z.boolean();
    case 'choice':
      return z.enum(row.choices);
    case 'count':
    case 'byte':
      return z
        .int()
        .min(row.least)
        .max(row.most ?? Number.MAX_SAFE_INTEGER);
    case 'offset':
      return addressSchema;
    case 'text':
      return z.string();
  }
}

type Shape<Settings> = { [Name in keyof Settings]-?: z.ZodOptional<z.ZodType<Settings[Name]>> };

/** The fields of a schema for these settings, each of them optional. */
export function saveSettingsShape<Name extends keyof SaveSettings>(
  names: Name[],
): Shape<Pick<SaveSettings, Name>> {
  const fields = names.map((name) => [name, schemaOf(SAVE_SETTINGS[name]).optional()]);
  return Object.fromEntries(fields);
}

export const saveMethods = {
  /** Answers at once: the save's progress and its end, good or bad, come as `job` events. */
  startSave: returning<Started>().given({
    id: idSchema,
    destination: pathSchema,
    /** The whole source if left out. */
    range: rangeSchema.optional(),
    settings: z.strictObject(saveSettingsShape(settingNames('api'))).optional(),
    /** Also write a receipt, under the destination's name with `.receipt.json` added. */
    receipt: z.boolean().optional(),
  }),
  /** Partial files that no running save is using. */
  listUnfinishedSaves: returning<UnfinishedSave[]>().given({}),
  /** Goes on with a listed save, from the source, range and settings that it began with. */
  resumeSave: returning<Started>().given({ destination: pathSchema }),
  /** Deletes a listed save's partial file. */
  discardUnfinishedSave: returning<void>().given({ destination: pathSchema }),
};
