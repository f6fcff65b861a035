import { ChevronDown, CircleAlert, FolderOpen, LoaderCircle, Menu, Plus, Save } from 'lucide-react';
import type { ReactNode } from 'react';
import { MENUS } from '../../core/api/host.ts';
import { arrangeMenu, type MenuNode } from '../../core/api/menu.ts';
import { printable } from '../../core/text.ts';
import { host } from '../app/backend.ts';
import { CommandMenu } from '../app/command-menu.tsx';
import { allCommands, isEnabled, runCommand, toMenuItem, useCommands } from '../app/commands.ts';
import { features, viewMode, viewModes, type Command } from '../app/features.ts';
import { describeKey } from '../app/keys.ts';
import { closeTab } from '../app/sources.ts';
import {
  activateTab,
  activeSourceTab,
  titleOf,
  updateTab,
  useTabs,
  type Tab,
} from '../app/tabs.ts';
import { RECENT_MENU } from '../open/feature.tsx';
import { Button, IconButton, Segmented } from '../ui/button.tsx';
import { TabList } from '../ui/tab-list.tsx';
import { attempt } from '../ui/toast.tsx';

/** The tabs, the toolbar and the features' notices. */
export function Header(): ReactNode {
  return (
    <header>
      <TabBar />
      <Toolbar />
      {features().map(({ Notice }, index) => Notice && <Notice key={index} />)}
    </header>
  );
}

function wholeMenu(): MenuNode[] {
  const items = allCommands().map(toMenuItem);
  return MENUS.map((label) => ({
    label,
    children: arrangeMenu(items.filter((item) => item.menu === label)),
  })).filter(({ children }) => children.length > 0);
}

function iconOf(tab: Tab): ReactNode {
  if (tab.kind !== 'opening') return undefined;
  return tab.error ? <CircleAlert className="danger" /> : <LoaderCircle className="spinner" />;
}

function TabBar(): ReactNode {
  const { tabs, activeId } = useTabs();
  const hasNativeMenu = host().setMenu !== undefined;
  if (tabs.length === 0 && hasNativeMenu) return null;
  return (
    <div className="tab-bar row">
      {!hasNativeMenu && (
        <CommandMenu nodes={wholeMenu}>
          <IconButton icon={Menu} label="Menu" />
        </CommandMenu>
      )}
      {tabs.length > 0 && (
        <>
          <TabList
            label="Open sources"
            className="tabs"
            tabs={tabs.map((tab) => ({
              id: tab.id,
              title: titleOf(tab),
              tooltip: tab.kind === 'source' ? printable(tab.source.spec ?? '') : undefined,
              icon: iconOf(tab),
            }))}
            activeId={activeId}
            onActivate={activateTab}
            onClose={(id) => attempt(() => closeTab(id))}
          />
          <IconButton
            icon={Plus}
            label="New tab"
            aria-pressed={activeId === undefined}
            onClick={() => activateTab(undefined)}
          />
        </>
      )}
    </div>
  );
}

function openMenu(): MenuNode[] {
  const openers = allCommands().filter(
    ({ firstScreen, submenu }) => firstScreen || submenu === RECENT_MENU,
  );
  return arrangeMenu(openers.map(toMenuItem));
}

function Toolbar(): ReactNode {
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
