import { host, onEvent, setBackend, useSettings, type Backend } from '../app/backend.ts';
import { allCommands, runKeyCommand, runMenuCommand, toMenuItem } from '../app/commands.ts';
import { features, registerFeatures, useFeatureRevision, type Feature } from '../app/features.ts';
import { syncJobs, updateJob } from '../app/jobs.tsx';
import { openSource, syncSources } from '../app/sources.ts';
import { useTabs } from '../app/tabs.ts';
import { restoreLostFocus } from '../ui/focus.ts';
import { attempt } from '../ui/toast.tsx';

// Vite hoists these imports to the top of the module. In main.tsx they would come before the base
// styles, which would then override every feature's own.
const FEATURES = import.meta.glob<Feature>('../*/feature.{ts,tsx}', {
  eager: true,
  import: 'default',
});

const MENU_DELAY_MILLISECONDS = 50;

/** Registers the features, loads settings, sources and jobs, and subscribes to their changes. */
export async function start(backend: Backend): Promise<void> {
  registerFeatures(Object.values(FEATURES));
  setBackend(backend);
  const sync = (): Promise<unknown> => Promise.all([syncSources(), syncJobs()]);
  onEvent('job', ({ job }) => updateJob(job));
  onEvent('sources', () => attempt(syncSources));
  onEvent('reconnected', () => attempt(sync));
  onEvent('command', ({ id }) => runMenuCommand(id));
  useSettings.setState(await host().loadSettings({}));
  await sync();
  onEvent('launch', () => attempt(openLaunchRequests));
  await openLaunchRequests();
  for (const feature of features()) feature.start?.();
  addEventListener('keydown', runKeyCommand);
  restoreLostFocus();
  if (host().setMenu) keepNativeMenu();
}

async function openLaunchRequests(): Promise<void> {
  for (const spec of (await host().takeLaunchRequests?.({})) ?? []) void openSource({ spec });
}

function keepNativeMenu(): void {
  let sent = '';
  let timer: number | undefined;

  function update(): void {
    timer = undefined;
    const items = allCommands().map(toMenuItem);
    const description = JSON.stringify(items);
    if (description !== sent) attempt(() => host().setMenu?.({ items }));
    sent = description;
  }

  const schedule = (): void => void (timer ??= setTimeout(update, MENU_DELAY_MILLISECONDS));
  useTabs.subscribe(schedule);
  useFeatureRevision.subscribe(schedule);
  update();
}
