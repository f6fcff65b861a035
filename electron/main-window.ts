import { existsSync } from 'node:fs';
import { BrowserWindow, dialog, nativeTheme, protocol, screen, session } from 'electron';
import { packageFile, readPageFile } from '../engine/facade.ts';
import type { SettingsFile } from './settings-file.ts';

const SCHEME = 'memspan';
export const PAGE_URL = `${SCHEME}://app/index.html`;

/** If the page crashes twice within this time, the user is asked before it is reloaded. */
const CRASH_LOOP_MILLISECONDS = 5000;

/** Must be called before the app is ready. */
export function declarePageScheme(): void {
  protocol.registerSchemesAsPrivileged([
    { scheme: SCHEME, privileges: { standard: true, secure: true } },
  ]);
}

/** Serves the built renderer, and lets the page reach nothing else. */
function servePage(): void {
  protocol.handle(SCHEME, ({ url }) =>
    readPageFile(new URL(url).pathname.slice(1)).then(
      ({ body, headers }) => new Response(body, { headers }),
      () => new Response(null, { status: 404 }),
    ),
  );
  const { defaultSession } = session;
  defaultSession.setPermissionRequestHandler((_contents, _permission, answer) => answer(false));
  defaultSession.setPermissionCheckHandler(() => false);
  // Chromium would otherwise download a dictionary.
  defaultSession.setSpellCheckerEnabled(false);
  defaultSession.setSpellCheckerLanguages([]);
}

export function createMainWindow(settings: SettingsFile): BrowserWindow {
  servePage();
  const { window: remembered, theme } = settings.current;
  const workArea = screen.getPrimaryDisplay().workAreaSize;
  const icon = packageFile('packaging/icon.png');
  nativeTheme.themeSource = theme;
  const window = new BrowserWindow({
    title: 'memspan',
    ...(existsSync(icon) && { icon }),
    width: Math.min(remembered.width, workArea.width),
    height: Math.min(remembered.height, workArea.height),
    minWidth: 640,
    minHeight: 400,
    backgroundColor: nativeTheme.shouldUseDarkColors ? '#15171c' : '#ffffff',
    webPreferences: {
      preload: packageFile('dist/preload.cjs'),
      sandbox: true,
      contextIsolation: true,
      nodeIntegration: false,
      spellcheck: false,
    },
  });
  if (remembered.maximized) window.maximize();
  window.on('close', () => {
    const { width, height } = window.getNormalBounds();
    settings.change({ window: { width, height, maximized: window.isMaximized() } });
  });

  const page = window.webContents;
  page.on('will-navigate', (event) => event.url !== PAGE_URL && event.preventDefault());
  page.setWindowOpenHandler(() => ({ action: 'deny' }));
  page.on('dom-ready', () => page.setZoomFactor(settings.current.zoom));
  reloadAfterCrash(window);
  void window.loadURL(PAGE_URL);
  return window;
}

/** Sources and jobs live in this process, so a reloaded page gets them back. */
function reloadAfterCrash(window: BrowserWindow): void {
  let lastCrash = -Infinity;
  window.webContents.on('render-process-gone', async (_event, { reason }) => {
    if (reason === 'clean-exit') return;
    const looping = performance.now() - lastCrash < CRASH_LOOP_MILLISECONDS;
    lastCrash = performance.now();
    if (looping) {
      const { response } = await dialog.showMessageBox(window, {
        type: 'error',
        message: `The window's page keeps stopping (${reason}).`,
        detail: 'Saves that were running go on.',
        buttons: ['Reload', 'Quit'],
      });
      if (response === 1) return window.close();
    }
    // Chromium is still tearing the old page down during this event.
    setImmediate(() => window.isDestroyed() || window.reload());
  });
}
