import { create } from 'zustand';
import { unwrap, type Reply } from '../../core/api/dispatch.ts';
import {
  DEFAULT_SETTINGS,
  type HostApi,
  type HostEvent,
  type Settings,
} from '../../core/api/host.ts';
import type { EngineApi, EngineEvent } from '../../core/api/index.ts';
import { notify, reportError } from '../ui/toast.tsx';

export type AppEvent =
  | EngineEvent
  | HostEvent
  /** Events may have been missed: sources and jobs are listed afresh. */
  | { type: 'reconnected' };

export interface Transport {
  call(name: string, args: unknown): Promise<Reply>;
  /** Called once. */
  subscribe(listener: (event: AppEvent) => void): void;
}

export type SaveRequest = Omit<Parameters<EngineApi['startSave']>[0], 'destination'>;

type RequiredMethod = 'pickDestination' | 'writeClipboard' | 'loadSettings' | 'changeSettings';

/** Electron or a browser. Commands that need a method which the host lacks are hidden. */
export interface Host
  extends Pick<HostApi, RequiredMethod>, Partial<Omit<HostApi, RequiredMethod>> {
  /** The button beside a saved file. */
  reveal?: { label: string; run(destination: string): Promise<void> };
  /** The SOURCE for a dropped file. Without one, its bytes are copied into a new buffer. */
  specOf?(file: File): Promise<string | undefined>;
  /** The kinds of SOURCE that may be opened, beside files and sample buffers. */
  schemes: readonly ('pid' | 'shm' | 'lib' | 'ws')[];
}

export interface Backend {
  transport: Transport;
  host: Host;
}

const listeners = new Set<(event: AppEvent) => void>();
let backend: Backend;

export function setBackend(connected: Backend): void {
  backend = connected;
  backend.transport.subscribe((event) => listeners.forEach((listener) => listener(event)));
}

export function host(): Host {
  return backend.host;
}

/** Calls by name over a transport, for all but the `local` members. A refusal is thrown as a `MemspanError`. */
export function remote<Api extends object>(call: Transport['call'], local: Partial<Api> = {}): Api {
  return new Proxy(local as Api, {
    get: (target, name: string) =>
      Reflect.get(target, name) ?? (async (args: unknown) => unwrap(await call(name, args))),
  });
}

export const api = remote<EngineApi>((name, args) => backend.transport.call(name, args));

/** Returns the function that unsubscribes. */
export function onEvent<Type extends AppEvent['type']>(
  type: Type,
  listener: (event: Extract<AppEvent, { type: Type }>) => void,
): () => void {
  const filtered = (event: AppEvent): void => {
    if (event.type === type) listener(event as Extract<AppEvent, { type: Type }>);
  };
  listeners.add(filtered);
  return () => void listeners.delete(filtered);
}

/** `what` ends the sentence "Copied …". */
export async function copyText(text: string, what: string): Promise<void> {
  await host().writeClipboard({ text });
  notify(`Copied ${what}.`);
}

/** A copy of the settings that the host stores. */
export const useSettings = create<Settings>(() => DEFAULT_SETTINGS);

useSettings.subscribe(({ theme }) => {
  document.documentElement.style.colorScheme = theme === 'system' ? '' : theme;
});

export function changeSettings(changes: Partial<Settings>): void {
  useSettings.setState(changes);
  host().changeSettings(changes).catch(reportError);
}
