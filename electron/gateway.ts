import { dialog, ipcMain, type BrowserWindow, type IpcMainInvokeEvent } from 'electron';
import { dispatch, type Reply } from '../core/api/dispatch.ts';
import { hostApi, type HostApi, type HostEvent } from '../core/api/host.ts';
import { engineApi, type EngineEvent } from '../core/api/index.ts';
import { printable } from '../core/text.ts';
import type { Engine } from '../engine/facade.ts';
import { PAGE_URL } from './main-window.ts';
import { guardedApi } from './policy.ts';

export const CHANNEL = 'memspan';

const TABLE = { ...engineApi, ...hostApi };

export function send(window: BrowserWindow, event: EngineEvent | HostEvent): void {
  if (!window.isDestroyed() && !window.webContents.isCrashed()) {
    window.webContents.send(CHANNEL, event);
  }
}

/** The page's only channel to the engine and the desktop. A failure is a reply, never a rejection. */
export function openGateway(window: BrowserWindow, engine: Engine, host: HostApi): void {
  const handlers = guardedApi({ ...engine.api, ...host }, async (spec) => {
    const { response } = await dialog.showMessageBox(window, {
      type: 'warning',
      message: 'Run this library?',
      detail: `${printable(spec)}\n\nIts code runs with your rights. Run it only if you trust it.`,
      buttons: ['Cancel', 'Run'],
      defaultId: 0,
      cancelId: 0,
    });
    return response === 1;
  });

  function isOurPage({ sender, senderFrame }: IpcMainInvokeEvent): boolean {
    return (
      !window.isDestroyed() &&
      sender === window.webContents &&
      senderFrame?.parent === null &&
      senderFrame.url === PAGE_URL
    );
  }

  ipcMain.handle(CHANNEL, async (event, name: unknown, args: unknown): Promise<Reply> => {
    if (isOurPage(event)) return dispatch(TABLE, handlers, name, args);
    const message = 'Only the memspan window may call this.';
    return { ok: false, error: { code: 'permission-denied', message } };
  });
  engine.subscribe((event) => send(window, event));
}
