import { app, dialog, type BrowserWindow, type MessageBoxOptions } from 'electron';
import { printable } from '../core/text.ts';
import type { Engine } from '../engine/facade.ts';
import type { SettingsFile } from './settings-file.ts';

const SIGNAL_STATUS = { SIGINT: 130, SIGTERM: 143, SIGHUP: 129 };

function questionBeforeQuitting({
  context: { jobs, sources },
}: Engine): MessageBoxOptions | undefined {
  const saves = jobs.list().filter((job) => job.kind === 'save' && job.state === 'running');
  if (saves.length > 0) {
    return {
      message: `memspan is still saving ${printable(saves.map((job) => job.title).join(', '))}.`,
      detail: 'If you quit now, saving stops, and any file that it would replace stays as it was.',
      buttons: ['Keep saving', 'Stop and quit'],
    };
  }
  const patched = sources.list().filter(({ id }) => sources.get(id).isPatched);
  if (patched.length === 0) return undefined;
  return {
    message: `There are patches in ${printable(patched.map(({ name }) => name).join(', '))}.`,
    detail: 'They are kept only in the files that you have saved.',
    buttons: ['Go back', 'Discard and quit'],
  };
}

/** Asks before running saves or patches are lost, and lets every job clean up before the exit. */
export function guardQuit(window: BrowserWindow, engine: Engine, settings: SettingsFile): void {
  let asking = false;
  let quitting = false;

  async function quit(status: number): Promise<void> {
    // `app.exit` closes the window, which calls this again with status 0.
    if (quitting) return;
    quitting = true;
    // Let a launch during the clean-up start its own instance, rather than hand over to this one.
    app.releaseSingleInstanceLock();
    await Promise.allSettled([engine.shutdown(), settings.stored]);
    app.exit(status);
  }

  window.on('close', async (event) => {
    const question = questionBeforeQuitting(engine);
    if (!question) return;
    event.preventDefault();
    if (asking) return;
    asking = true;
    const options = { ...question, type: 'warning', defaultId: 0, cancelId: 0 } as const;
    const { response } = await dialog.showMessageBox(window, options);
    asking = false;
    if (response === 1) window.destroy();
  });

  window.on('closed', () => void quit(0));
  // Electron's default quit would not wait for the jobs.
  app.on('will-quit', (event) => event.preventDefault());
  for (const [signal, status] of Object.entries(SIGNAL_STATUS)) {
    process.on(signal, () => void quit(status));
  }
}
