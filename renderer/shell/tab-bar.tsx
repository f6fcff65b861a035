import { CircleAlert, LoaderCircle, Menu, Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { MENUS } from '../../core/api/host.ts';
import { arrangeMenu, type MenuNode } from '../../core/api/menu.ts';
import { printable } from '../../core/text.ts';
import { host } from '../app/backend.ts';
import { CommandMenu } from '../app/command-menu.tsx';
import { allCommands, toMenuItem } from '../app/commands.ts';
import { closeTab } from '../app/sources.ts';
import { activateTab, titleOf, useTabs, type Tab } from '../app/tabs.ts';
import { IconButton } from '../ui/button.tsx';
import { TabList } from '../ui/tab-list.tsx';
import { attempt } from '../ui/toast.tsx';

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

export function TabBar(): ReactNode {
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
