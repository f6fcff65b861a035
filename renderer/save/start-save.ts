import type { Job } from '../../core/api/jobs.ts';
import type { ExportFormat } from '../../core/formats/table.ts';
import { settingsFor } from '../../core/save/settings.ts';
import { api, changeSettings, host, type SaveRequest } from '../app/backend.ts';
import { dismissJob } from '../app/jobs.tsx';
import { sourceTab } from '../app/tabs.ts';
import type { Fixes } from '../ui/remedies.tsx';
import { attempt } from '../ui/toast.tsx';
import { suggestedName } from './file-name.ts';
import { useUnfinished } from './unfinished.tsx';

type Started = SaveRequest & { destination: string };

/** By job, what this page asked for, so that a save that fails can be made again with a change. */
const started = new Map<string, Started>();

async function start(save: Started): Promise<true> {
  started.set((await api.startSave(save)).jobId, save);
  return true;
}

/** Asks for a destination, and starts the save. False if the user chose none. */
export async function startSave(save: SaveRequest, name: string): Promise<boolean> {
  const picked = await host().pickDestination({ title: 'Save', suggestedName: name });
  if (!picked) return false;
  const { destination, replaces } = picked;
  const unfinished = await api.listUnfinishedSaves({});
  const resume = save.settings?.resume && unfinished.some((old) => old.destination === destination);
  const settings = { ...save.settings, force: replaces, resume };
  await start({ ...save, destination, settings });
  changeSettings({ save: { ...settingsFor('remembered', settings), receipt: save.receipt } });
  return true;
}

/** Each makes the failed save again, which then takes its place among the jobs. */
export function fixesForSave(job: Job): Fixes | undefined {
  const save = started.get(job.id);
  const tab = save && sourceTab(save.id);
  if (!tab || job.state !== 'failed') return undefined;
  const { destination } = save;
  const changed = (settings: Started['settings']): Started => ({
    ...save,
    settings: { ...save.settings, ...settings },
  });
  const again = (run: () => Promise<boolean>): void =>
    attempt(async () => (await run()) && dismissJob(job.id));
  const isKept = useUnfinished
    .getState()
    .saves.some(({ partial }) => partial === job.error.partial);
  return {
    force: () =>
      again(async () => {
        const isAgreed = (await host().confirmReplace?.({ destination })) ?? true;
        return isAgreed && start(changed({ force: true }));
      }),
    fill: () => again(() => start(changed({ fill: 0 }))),
    pause: (isOn) => again(() => start(changed({ pause: isOn === 'true' }))),
    resume: isKept ? () => again(() => start(changed({ resume: true }))) : undefined,
    format(value) {
      const format = value as ExportFormat;
      again(() => startSave(changed({ format }), suggestedName(tab.source, save.range, format)));
    },
  };
}
