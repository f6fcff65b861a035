import { basename } from 'node:path';
import type { Handlers } from '../../core/api/method.ts';
import type { saveMethods } from '../../core/api/saves.ts';
import { RECEIPT_SUFFIX } from '../../core/save/result.ts';
import { save } from '../save/save.ts';
import { discardUnfinishedSave, listUnfinishedSaves, resumeSave } from '../save/unfinished.ts';
import type { EngineContext } from './context.ts';

export function saveHandlers({ sources, jobs }: EngineContext): Handlers<typeof saveMethods> {
  return {
    async startSave({ id, destination, range, settings, receipt }) {
      const source = sources.get(id);
      const options = {
        ...settings,
        at: range?.address,
        size: range?.size,
        receipt: receipt ? destination + RECEIPT_SUFFIX : undefined,
      };
      return jobs.start('save', basename(destination), (control) =>
        save(source, destination, { ...options, ...control }),
      );
    },

    listUnfinishedSaves,

    resumeSave: async ({ destination }) =>
      jobs.start('save', basename(destination), (control) => resumeSave(destination, control)),

    discardUnfinishedSave: ({ destination }) => discardUnfinishedSave(destination),
  };
}
