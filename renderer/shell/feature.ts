import { changeSettings, host, useSettings } from '../app/backend.ts';
import { settingCommands } from '../app/commands.ts';
import { allPanes, sourceCommand, viewModes, type Command, type Feature } from '../app/features.ts';
import { frontPane, hidePane, showPane, usePanes } from '../app/panes.ts';
import { updateTab } from '../app/tabs.ts';

const ZOOMS = [0.67, 0.8, 0.9, 1, 1.1, 1.25, 1.5, 1.75, 2, 2.5];

function modeCommands(): Command[] {
  return viewModes().map(({ id, label }, index) =>
    sourceCommand({
      id: `mode-${id}`,
      label: `Show as ${label.toLowerCase()}`,
      menu: 'View',
      order: 100 + index,
      keys: [`Mod+${index + 1}`],
      checked: (tab) => tab.mode === id,
      run: (tab) => updateTab(tab.id, { mode: id }),
    }),
  );
}

function paneCommands(): Command[] {
  return allPanes().map((pane, index) =>
    sourceCommand({
      id: `pane-${pane.id}`,
      label: pane.title,
      menu: 'View',
      order: 200 + index,
      keys: pane.keys,
      enabled: (tab) => pane.appliesTo?.(tab) ?? true,
      checked: (tab) => frontPane(tab, pane.side) === pane,
      run: (tab) => (frontPane(tab, pane.side) === pane ? hidePane : showPane)(pane.id),
    }),
  );
}

function zoomCommand(
  id: string,
  label: string,
  keys: string[],
  next: (zoom: number) => number | undefined,
): Command {
  return {
    id,
    label,
    menu: 'View',
    order: 700,
    keys,
    // A browser has its own zoom.
    available: () => host().setMenu !== undefined,
    run() {
      const { zoom } = useSettings.getState();
      changeSettings({ zoom: next(zoom) ?? zoom });
    },
  };
}

const SETTING_COMMANDS = [
  ...settingCommands('theme', 'Theme', 690, [
    ['system', 'Follow the system'],
    ['light', 'Light'],
    ['dark', 'Dark'],
  ]),
  zoomCommand('zoom-in', 'Zoom in', ['Mod+=', 'Mod++', 'Mod+Shift++'], (zoom) =>
    ZOOMS.find((step) => step > zoom),
  ),
  zoomCommand('zoom-out', 'Zoom out', ['Mod+-'], (zoom) => ZOOMS.findLast((step) => step < zoom)),
  zoomCommand('zoom-reset', 'Actual size', ['Mod+0'], () => 1),
];

/** The View menu: modes, panes, theme and zoom. */
export default {
  commands: () => [...modeCommands(), ...paneCommands(), ...SETTING_COMMANDS],
  watch: [usePanes, useSettings],
} satisfies Feature;
