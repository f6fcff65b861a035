import './save.css';
import { Save } from 'lucide-react';
import { onEvent } from '../app/backend.ts';
import { sourceCommand, type Feature } from '../app/features.ts';
import { dismissJob, useJobs } from '../app/jobs.tsx';
import { regionOf } from '../app/sources.ts';
import { attempt, notify } from '../ui/toast.tsx';
import { openSaveDialog } from './save-dialog.tsx';
import { SaveResultView } from './save-result.tsx';
import { fixesForSave } from './start-save.ts';
import { refreshUnfinished, UnfinishedNotice, useUnfinished } from './unfinished.tsx';

export default {
  commands: [
    sourceCommand({
      id: 'save',
      label: 'Save…',
      menu: 'File',
      order: 500,
      keys: ['Mod+S'],
      icon: Save,
      contextMenu: true,
      run: (tab) => openSaveDialog(tab),
    }),
    sourceCommand({
      id: 'save-region',
      label: 'Save the region…',
      menu: 'File',
      order: 510,
      enabled: (tab) => regionOf(tab) !== undefined,
      run: (tab) => openSaveDialog(tab, 'region'),
    }),
    sourceCommand({
      id: 'save-all',
      label: 'Save everything…',
      menu: 'File',
      order: 520,
      keys: ['Mod+Shift+S'],
      run: (tab) => openSaveDialog(tab, 'all'),
    }),
    {
      id: 'unfinished-saves',
      label: 'Show unfinished saves',
      menu: 'File',
      order: 700,
      async run() {
        await refreshUnfinished();
        useUnfinished.setState({ hidden: false });
        if (useUnfinished.getState().saves.length === 0) notify('No save is unfinished.');
      },
    },
    {
      id: 'clear-jobs',
      label: 'Clear finished saves',
      menu: 'File',
      order: 710,
      run() {
        const saves = useJobs.getState().jobs.filter((job) => job.kind === 'save');
        return Promise.all(saves.map((job) => dismissJob(job.id)));
      },
    },
  ],
  jobs: { save: SaveResultView },
  fixesFor: fixesForSave,
  watch: [useUnfinished],
  Notice: UnfinishedNotice,
  start() {
    attempt(refreshUnfinished);
    onEvent('job', ({ job }) => {
      if (job.kind === 'save' && job.state !== 'running') attempt(refreshUnfinished);
    });
  },
} satisfies Feature;
