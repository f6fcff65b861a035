import { z } from 'zod';
import { settingNames } from '../save/settings.ts';
import type { Reply } from './dispatch.ts';
import type { EngineEvent } from './index.ts';
import { pathSchema, returning, type Handlers } from './method.ts';
import { saveSettingsShape } from './saves.ts';

export const SETTINGS_VERSION = 1;
export const RECENT_LIMIT = 10;
export const STRUCT_TEXT_LIMIT = 256 * 1024;
export const CLIPBOARD_LIMIT = 128 * 2 ** 20;

const settingsShape = {
  theme: z.enum(['system', 'light', 'dark']),
  zoom: z.number().min(0.5).max(3),
  bytesPerRow: z.int().min(4).max(64),
  groupSize: z.literal([1, 2, 4, 8]),
  /** Paths, newest first. */
  recent: z.array(pathSchema).max(RECENT_LIMIT),
  /** How the last save was tuned. */
  save: z.strictObject({
    ...saveSettingsShape(settingNames('remembered')),
    receipt: z.boolean().optional(),
  }),
  /** The C text of the Struct pane. */
  structText: z.string().max(STRUCT_TEXT_LIMIT),
  window: z.object({ width: z.int().min(1), height: z.int().min(1), maximized: z.boolean() }),
};

export type Settings = z.output<z.ZodObject<typeof settingsShape>>;

export const DEFAULT_SETTINGS: Settings = {
  theme: 'system',
  zoom: 1,
  bytesPerRow: 16,
  groupSize: 1,
  recent: [],
  save: {},
  structText: '',
  window: { width: 1280, height: 800, maximized: false },
};

/**
 * Reads stored settings; a value that makes no sense falls back alone. Those of a later version are
 * not `writable`: they must be left as they are.
 */
export function parseSettings(json: string): { settings: Settings; writable: boolean } {
  let stored: Record<string, unknown> = {};
  try {
    stored = Object(JSON.parse(json.trim()));
  } catch {
    // Missing or damaged: start afresh.
  }
  if (Number(stored.version) > SETTINGS_VERSION) {
    return { settings: DEFAULT_SETTINGS, writable: false };
  }
  const valid = Object.entries(settingsShape).flatMap(([key, schema]) => {
    const parsed = schema.safeParse(stored[key]);
    return parsed.success ? [[key, parsed.data]] : [];
  });
  return { settings: { ...DEFAULT_SETTINGS, ...Object.fromEntries(valid) }, writable: true };
}

export function formatSettings(settings: Settings): string {
  return `${JSON.stringify({ version: SETTINGS_VERSION, ...settings }, undefined, 2)}\n`;
}

export const MENUS = ['File', 'Edit', 'View', 'Go', 'Tools', 'Help'] as const;

const menuItemSchema = z.strictObject({
  id: z.string(),
  label: z.string(),
  menu: z.enum(MENUS),
  submenu: z.string().optional(),
  /** A line is drawn between items of different groups. */
  group: z.int(),
  /** As in `Mod+Shift+A`. */
  key: z.string().optional(),
  enabled: z.boolean(),
  checked: z.boolean().optional(),
});

export type MenuItem = z.output<typeof menuItemSchema>;

/** The keys that a text field keeps for itself, and what they do there. */
export const FIELD_KEYS = {
  'Mod+C': 'copy',
  'Mod+V': 'paste',
  'Mod+X': 'cut',
  'Mod+A': 'selectAll',
  'Mod+Z': 'undo',
  'Mod+Shift+Z': 'redo',
  'Mod+Y': 'redo',
} as const;

export interface PickedDestination {
  destination: string;
  /** It exists, and the user agreed to replace it. */
  replaces: boolean;
}

/** What the desktop does for the window, beside the engine's table. */
export const hostApi = {
  pickFiles: returning<string[]>().given({ title: z.string(), multiple: z.boolean().optional() }),
  pickDestination: returning<PickedDestination | undefined>().given({
    title: z.string(),
    suggestedName: z.string(),
  }),
  /** Asks whether a save may replace what is at a chosen destination, and its receipt. */
  confirmReplace: returning<boolean>().given({ destination: pathSchema }),
  showInFolder: returning<void>().given({ destination: pathSchema }),
  readClipboard: returning<string>().given({}),
  writeClipboard: returning<void>().given({ text: z.string().max(CLIPBOARD_LIMIT) }),
  editField: returning<void>().given({ action: z.enum(Object.values(FIELD_KEYS)) }),
  loadSettings: returning<Settings>().given({}),
  changeSettings: returning<void>().given(z.object(settingsShape).partial().shape),
  setMenu: returning<void>().given({ items: z.array(menuItemSchema).max(1000) }),
  /** The sources named on command lines since the last call. */
  takeLaunchRequests: returning<string[]>().given({}),
};

export type HostApi = Handlers<typeof hostApi>;

export type HostEvent =
  | { type: 'command'; id: string }
  /** Call `takeLaunchRequests`. */
  | { type: 'launch' };

/** What the preload script gives the page, as `window.memspan`. */
export interface Bridge {
  call(name: string, args: unknown): Promise<Reply>;
  subscribe(listener: (event: EngineEvent | HostEvent) => void): void;
  /** Empty for a dropped file that is not on disk. */
  pathOf(file: File): string;
}
