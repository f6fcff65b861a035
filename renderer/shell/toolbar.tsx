import { ChevronDown, FolderOpen, Save } from 'lucide-react';
import type { ReactNode } from 'react';
import { arrangeMenu, type MenuNode } from '../../core/api/menu.ts';
import { CommandMenu } from '../app/command-menu.tsx';
import { allCommands, isEnabled, runCommand, toMenuItem, useCommands } from '../app/commands.ts';
import { viewMode, viewModes, type Command } from '../app/features.ts';
import { describeKey } from '../app/keys.ts';
import { activeSourceTab, updateTab } from '../app/tabs.ts';
import { RECENT_MENU } from '../open/feature.tsx';
import { Button, Segmented } from '../ui/button.tsx';

function openMenu(): MenuNode[] {
  const openers = allCommands().filter(
    ({ firstScreen, submenu }) => firstScreen || submenu === RECENT_MENU,
  );
  return arrangeMenu(openers.map(toMenuItem));
}

export function Toolbar(): ReactNode {
  const buttons = useCommands().filter((command) => command.toolbar);
  const tab = activeSourceTab();
  if (!tab) return null;
  return (
    <div className="toolbar row">
      <CommandMenu nodes={openMenu}>
        <Button variant="quiet" icon={FolderOpen}>
          <span className="toolbar-label">Open</span>
          <ChevronDown className="muted" />
        </Button>
      </CommandMenu>
      {buttons.map((command) => (
        <Button
          key={command.id}
          variant="quiet"
          icon={command.icon}
          title={tooltipOf(command)}
          disabled={!isEnabled(command)}
          aria-pressed={command.checked?.(tab)}
          onClick={() => runCommand(command.id)}
        >
          <span className="toolbar-label">{command.label.replace('…', '')}</span>
        </Button>
      ))}
      <span className="grow" />
      <Segmented
        label="View as"
        value={tab.mode}
        options={viewModes().map(({ id }) => id)}
        labelOf={(id) => viewMode(id).label}
        onChange={(mode) => updateTab(tab.id, { mode })}
      />
      <Button variant="primary" icon={Save} onClick={() => runCommand('save')}>
        Save…
      </Button>
    </div>
  );
}

function tooltipOf({ label, keys }: Command): string {
  return keys?.[0] ? `${label} (${describeKey(keys[0])})` : label;
}
