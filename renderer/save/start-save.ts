import { settingsFor } from '../../core/save-settings.ts';
import { api, host, type SaveRequest } from '../app/backend.ts';
import { changeSettings } from '../app/settings.ts';

/** Asks where, and starts the save. False if the user chose no place. */
export async function startSave(save: SaveRequest, suggestedName: string): Promise<boolean> {
  const picked = await host().pickDestination({ title: 'Save', suggestedName });
  if (!picked) return false;
  const { destination, replaces } = picked;
  const unfinished = await api.listUnfinishedSaves({});
  const resume = save.settings?.resume && unfinished.some((old) => old.destination === destination);
  const settings = { ...save.settings, force: replaces, resume };
  await api.startSave({ ...save, destination, settings });
  changeSettings({ save: { ...settingsFor('remembered', settings), receipt: save.receipt } });
  return true;
}
