import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { _electron, type ElectronApplication, type Page } from '@playwright/test';
import { electronCommand, hasDisplay } from '../launcher/electron.ts';
import { startVirtualDisplay, type VirtualDisplay } from '../launcher/virtual-display.ts';

export interface LaunchOptions {
  /** Sources to open, as on the command line. */
  args?: string[];
  /** Added to this process's environment. `MEMSPAN_HOME` is a temporary folder unless set here. */
  env?: Record<string, string>;
  cwd?: string;
  /** On Linux, run on an Xvfb of its own. Default: only when there is no display. */
  virtualDisplay?: boolean;
}

export interface LaunchedApp {
  app: ElectronApplication;
  window: Page;
}

/** Starts the desktop app, and resolves once its window takes input. End it with `app.close()`. */
export async function launchApp(options: LaunchOptions = {}): Promise<LaunchedApp> {
  const { args = [], cwd, virtualDisplay = !hasDisplay() } = options;
  const command = await electronCommand();
  const folder = mkdtempSync(join(tmpdir(), 'memspan-app-'));
  let display: VirtualDisplay | undefined;
  let app: ElectronApplication | undefined;

  function cleanUp(): void {
    process.off('exit', cleanUp);
    display?.stop();
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  }

  process.on('exit', cleanUp);
  try {
    if (virtualDisplay && process.platform === 'linux') display = await startVirtualDisplay(folder);
    const { ELECTRON_RUN_AS_NODE: _asNode, ...inherited } = process.env as Record<string, string>;
    // Xvfb has no graphics card, and looking for one slows the start.
    const flags = display ? ['--ozone-platform=x11', '--disable-gpu'] : [];
    app = await _electron.launch({
      executablePath: command.executable,
      args: [...flags, ...command.args, '--', ...args],
      env: { ...inherited, MEMSPAN_HOME: folder, ...display?.env, ...options.env },
      cwd,
    });
    app.on('close', cleanUp);
    const window = await app.firstWindow();
    await window.getByRole('main').waitFor();
    return { app, window };
  } catch (error) {
    app?.process().kill('SIGKILL');
    cleanUp();
    throw error;
  }
}
