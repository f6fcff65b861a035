// The main process owns the engine, so sources and jobs outlive the page. The sandboxed page
// reaches the engine and the desktop through one IPC channel (gateway.ts), by the rules of policy.ts.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { app, Menu } from 'electron';
import { Engine, stateFolder } from '../engine/facade.ts';
import { openGateway, send } from './gateway.ts';
import { hostHandlers } from './host.ts';
import { LaunchRequests } from './launch-requests.ts';
import { createMainWindow, declarePageScheme } from './main-window.ts';
import { guardQuit } from './quit.ts';
import { SettingsFile } from './settings-file.ts';

function start(launches: LaunchRequests): void {
  const engine = new Engine();
  const settings = new SettingsFile(join(stateFolder(), 'settings.json'));
  const window = createMainWindow(settings);
  openGateway(window, engine, hostHandlers(window, settings, launches));
  guardQuit(window, engine, settings);
  launches.onRequest = () => {
    if (window.isDestroyed()) return;
    if (window.isMinimized()) window.restore();
    window.focus();
    send(window, { type: 'launch' });
  };
  // Only `npm run dev` gives this process a channel to its parent.
  if (process.send) process.on('message', () => window.reload());
}

const userData = join(stateFolder(), 'electron');
mkdirSync(userData, { recursive: true, mode: 0o700 });
app.setPath('userData', userData);
Menu.setApplicationMenu(null);
declarePageScheme();

const launches = new LaunchRequests(app);
if (launches.forwardToRunningApp()) app.exit(0);
else void app.whenReady().then(() => start(launches));
