import { FolderOpen } from 'lucide-react';
import { SAMPLE_BUFFERS } from '../../core/sources/patterns.ts';
import { printable } from '../../core/text.ts';
import { changeSettings, host, useSettings } from '../app/backend.ts';
import { stepCommands, type Command, type Feature } from '../app/features.ts';
import { closeTab, openSource } from '../app/sources.ts';
import { activateTab, useTabs } from '../app/tabs.ts';

function cycleTabs(step: number): void {
  const { tabs, activeId } = useTabs.getState();
  const index = tabs.findIndex((tab) => tab.id === activeId);
  // From the first screen, whose index is -1, a step back reaches the last tab.
  activateTab(tabs.at(Math.max(-1, index + step) % tabs.length)?.id);
}

const hasTabs = (): boolean => useTabs.getState().tabs.length > 0;

const COMMANDS: Command[] = [
  {
    id: 'open-file',
    label: 'Open a file…',
    menu: 'File',
    order: 100,
    keys: ['Mod+O'],
    icon: FolderOpen,
    firstScreen: {
      order: 10,
      label: 'Open file',
      hint: 'Raw bytes, a dump or firmware, of any size',
    },
    available: () => host().pickFiles !== undefined,
    async run() {
      const specs = await host().pickFiles!({ title: 'Open', multiple: true });
      for (const spec of specs) void openSource({ spec });
    },
  },
  ...SAMPLE_BUFFERS.map(({ spec, label }, index): Command => ({
    id: `sample-${index}`,
    label,
    menu: 'File',
    submenu: 'Open a sample buffer',
    order: 190 + index,
    run: () => openSource({ spec }),
  })),
  {
    id: 'new-tab',
    label: 'New tab',
    menu: 'File',
    order: 800,
    keys: ['Mod+T'],
    enabled: hasTabs,
    run: () => activateTab(undefined),
  },
  {
    id: 'close-tab',
    label: 'Close tab',
    menu: 'File',
    order: 810,
    keys: ['Mod+W'],
    enabled: hasTabs,
    run() {
      const { activeId } = useTabs.getState();
      return activeId === undefined ? cycleTabs(0) : closeTab(activeId);
    },
  },
  {
    id: 'close-all-tabs',
    label: 'Close all tabs',
    menu: 'File',
    order: 820,
    keys: ['Mod+Shift+W'],
    enabled: hasTabs,
    async run() {
      // Otherwise each tab in turn would be drawn and read, only to be closed.
      activateTab(undefined);
      for (const { id } of useTabs.getState().tabs) await closeTab(id);
    },
  },
  ...stepCommands<unknown>({
    noun: 'tab',
    order: 800,
    keys: [
      ['Mod+PageDown', 'Mod+Tab', 'Ctrl+Tab'],
      ['Mod+PageUp', 'Mod+Shift+Tab', 'Ctrl+Shift+Tab'],
    ],
    enabled: hasTabs,
    run: (_tab, direction) => cycleTabs(direction),
  }),
];

export const RECENT_MENU = 'Open recent';

function recentCommands(): Command[] {
  const { recent } = useSettings.getState();
  const place = { menu: 'File', submenu: RECENT_MENU } as const;
  const files = recent.map((spec, index) => ({
    ...place,
    id: `recent-${index}`,
    label: printable(spec),
    order: 200 + index,
    run: () => openSource({ spec }),
  }));
  const clear = {
    ...place,
    id: 'clear-recent',
    label: 'Clear the list',
    order: 300,
    run: () => changeSettings({ recent: [] }),
  };
  return files.length > 0 ? [...files, clear] : [];
}

export default {
  commands: () => [...COMMANDS, ...recentCommands()],
  watch: [useSettings],
} satisfies Feature;
