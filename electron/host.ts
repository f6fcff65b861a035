import { basename, dirname, join } from 'node:path';
import { app, clipboard, dialog, nativeTheme, shell, type BrowserWindow } from 'electron';
import type { HostApi } from '../core/api/host.ts';
import { send } from './gateway.ts';
import { os } from '../native/os/index.ts';
import type { LaunchRequests } from './launch-requests.ts';
import { setMenu } from './menu.ts';
import type { SettingsFile } from './settings-file.ts';

function folderAtLaunch([newest]: string[]): string {
  return newest === undefined ? app.getPath('home') : dirname(newest);
}

export function hostHandlers(
  window: BrowserWindow,
  settings: SettingsFile,
  launches: LaunchRequests,
): HostApi {
  // Left to themselves, the dialogs of current Electron start in Downloads every time.
  let lastFolder: string | undefined;
  const startFolder = (): string => lastFolder ?? folderAtLaunch(settings.current.recent);
  return {
    async pickFiles({ title, multiple }) {
      const { canceled, filePaths } = await dialog.showOpenDialog(window, {
        title,
        defaultPath: startFolder(),
        properties: multiple ? ['openFile', 'multiSelections'] : ['openFile'],
      });
      if (canceled || !filePaths[0]) return [];
      lastFolder = dirname(filePaths[0]);
      return filePaths;
    },

    async pickDestination({ title, suggestedName }) {
      const { canceled, filePath } = await dialog.showSaveDialog(window, {
        title,
        defaultPath: join(startFolder(), basename(suggestedName)),
        properties: ['createDirectory', 'showOverwriteConfirmation'],
      });
      if (canceled || !filePath) return undefined;
      lastFolder = dirname(filePath);
      const existing = await os.status(filePath, { followLinks: true }).catch(() => undefined);
      return { destination: filePath, replaces: existing !== undefined };
    },

    showInFolder: async ({ destination }) => shell.showItemInFolder(destination),
    readClipboard: async () => clipboard.readText(),
    writeClipboard: async ({ text }) => clipboard.writeText(text),
    editField: async ({ action }) => window.webContents[action](),
    loadSettings: async () => settings.current,

    async changeSettings(changes) {
      settings.change(changes);
      if (changes.theme) nativeTheme.themeSource = changes.theme;
      if (changes.zoom) window.webContents.setZoomFactor(changes.zoom);
    },

    setMenu: async ({ items }) => setMenu(items, (id) => send(window, { type: 'command', id })),
    takeLaunchRequests: async () => launches.take(),
  };
}
