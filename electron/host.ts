import { basename, dirname, join } from 'node:path';
import {
  app,
  clipboard,
  dialog,
  Menu,
  nativeTheme,
  shell,
  type BrowserWindow,
  type MenuItemConstructorOptions as Entry,
} from 'electron';
import { MENUS, type HostApi, type MenuItem } from '../core/api/host.ts';
import { arrangeMenu, type MenuNode } from '../core/api/menu.ts';
import { printable } from '../core/text.ts';
import { os } from '../engine/facade.ts';
import { send } from './gateway.ts';
import type { LaunchRequests } from './launch-requests.ts';
import type { SettingsFile } from './settings-file.ts';

const MAC = process.platform === 'darwin';
const SEPARATOR: Entry = { type: 'separator' };

/** The items that Electron implements. They follow the page's own. */
const SYSTEM_ITEMS: Partial<Record<MenuItem['menu'], Entry[]>> = {
  File: MAC ? [] : [SEPARATOR, { role: 'quit', accelerator: 'Ctrl+Q' }],
  Edit: MAC ? [SEPARATOR, { role: 'cut' }] : [],
  View: [SEPARATOR, { role: 'togglefullscreen' }],
};

function folderAtLaunch([newest]: string[]): string {
  return newest === undefined ? app.getPath('home') : dirname(newest);
}

/** The desktop's side of `hostApi`: dialogs, the clipboard, settings and menus. */
export function hostHandlers(
  window: BrowserWindow,
  settings: SettingsFile,
  launches: LaunchRequests,
): HostApi {
  // Without a `defaultPath`, Electron's dialogs start in Downloads every time.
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

    async confirmReplace({ destination }) {
      const { response } = await dialog.showMessageBox(window, {
        type: 'warning',
        message: `Replace ${printable(basename(destination))}?`,
        detail: `${printable(destination)}\n\nIf the save writes a receipt, that is replaced too.`,
        buttons: ['Cancel', 'Replace'],
        defaultId: 0,
        cancelId: 0,
      });
      return response === 1;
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

/** Shows the page's commands as the native menus. */
function setMenu(items: MenuItem[], run: (id: string) => void): void {
  function toEntry(node: MenuNode): Entry {
    if (node === 'line') return SEPARATOR;
    const label = node.label.replaceAll('&', '&&');
    if ('children' in node) return { label, submenu: node.children.map(toEntry) };
    const { id, enabled, checked, key } = node;
    return {
      id,
      label,
      enabled,
      ...(checked !== undefined && { type: 'checkbox', checked }),
      accelerator: key?.replace('Mod', 'CmdOrCtrl').replace('Arrow', ''),
      // The page handles the keys, as it does in a browser.
      registerAccelerator: false,
      click: () => run(id),
    };
  }

  const menus = MENUS.map((name) => ({
    label: `&${name}`,
    submenu: [
      ...arrangeMenu(items.filter((item) => item.menu === name)).map(toEntry),
      ...(SYSTEM_ITEMS[name] ?? []),
    ],
  })).filter(({ submenu }) => submenu.length > 0);
  const template: Entry[] = MAC
    ? [{ role: 'appMenu' }, ...menus.slice(0, -1), { role: 'windowMenu' }, ...menus.slice(-1)]
    : menus;
  Menu.setApplicationMenu(Menu.buildFromTemplate(template));
}
