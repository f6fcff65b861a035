import type { MenuItem, Settings } from '../../core/api/host.ts';
import { hasDialog } from '../ui/dialog.tsx';
import { attempt } from '../ui/toast.tsx';
import { changeSettings, host, useSettings } from './backend.ts';
import { byOrder, features, useFeatureRevision, type Command } from './features.ts';
import { fieldAction, isTyping, keyOf } from './keys.ts';
import { activeSourceTab, useTabs } from './tabs.ts';

export function allCommands(): Command[] {
  return features()
    .flatMap(({ commands = [] }) => (typeof commands === 'function' ? commands() : commands))
    .filter((command) => command.available?.() ?? true)
    .sort(byOrder);
}

/** As `allCommands`, and renders again whenever one may have changed. */
export function useCommands(): Command[] {
  useTabs();
  useFeatureRevision();
  return allCommands();
}

export function isEnabled(command: Command): boolean {
  return command.enabled?.(activeSourceTab()) ?? true;
}

export function runCommand(id: string): void {
  const command = allCommands().find((candidate) => candidate.id === id);
  if (command && isEnabled(command)) attempt(() => command.run(activeSourceTab()));
}

/** A submenu of View, with a command for each value of a setting. */
export function settingCommands<Key extends 'bytesPerRow' | 'groupSize' | 'theme'>(
  key: Key,
  submenu: string,
  order: number,
  options: [Settings[Key], string][],
): Command[] {
  return options.map(([value, label]) => ({
    id: `${key}-${value}`,
    label,
    menu: 'View',
    submenu,
    order,
    checked: () => useSettings.getState()[key] === value,
    run: () => changeSettings({ [key]: value }),
  }));
}

export function toMenuItem(command: Command): MenuItem {
  const { id, label, menu, submenu, order, keys } = command;
  return {
    id,
    label,
    menu,
    submenu,
    group: Math.floor(order / 100),
    key: keys?.[0],
    enabled: isEnabled(command),
    checked: command.checked?.(activeSourceTab()),
  };
}

/** On a Mac, editing keys such as Copy arrive as menu commands, even while a field has the focus. */
export function runMenuCommand(id: string): void {
  const action = fieldAction(allCommands().find((command) => command.id === id)?.keys?.[0]);
  if (action) attempt(() => host().editField?.({ action }));
  else if (!hasDialog()) runCommand(id);
}

export function runKeyCommand(event: KeyboardEvent): void {
  if (event.defaultPrevented || hasDialog()) return;
  const key = keyOf(event);
  const editsText = !/^Mod\+|F\d+$/.test(key) || /(Home|End|Left|Right|Delete|space)$/.test(key);
  if (fieldAction(key) || (isTyping() && editsText)) return;
  const matching = allCommands().filter((command) => command.keys?.includes(key));
  const command = matching.find(isEnabled);
  // Without the host's help, the clipboard can be read only in the paste event that follows.
  if (!command || (key === 'Mod+V' && !host().readClipboard)) return;
  event.preventDefault();
  runCommand(command.id);
}
