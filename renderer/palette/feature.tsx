import './palette.css';
import { Check } from 'lucide-react';
import { flushSync } from 'react-dom';
import { useState, type ReactNode } from 'react';
import { MENUS } from '../../core/api/host.ts';
import { allCommands, isEnabled, runCommand, toMenuItem } from '../app/commands.ts';
import type { Command, Feature } from '../app/features.ts';
import { describeKey } from '../app/keys.ts';
import { Dialog, showDialog } from '../ui/dialog.tsx';
import { FilterList } from '../ui/virtual-list.tsx';
import { version } from '../../package.json' with { type: 'json' };

const nameOf = ({ submenu, label }: Command): string => (submenu ? `${submenu}: ${label}` : label);

/** Those that have every word of the query: usable ones first, then names that start with it. */
function matching(query: string): Command[] {
  const typed = query.trim().toLowerCase();
  const rank = (command: Command): number =>
    (isEnabled(command) ? 0 : 100) +
    (nameOf(command).toLowerCase().startsWith(typed) ? 0 : 10) +
    MENUS.indexOf(command.menu);
  return allCommands()
    .filter((command) => {
      const text = `${command.menu} ${nameOf(command)}`.toLowerCase();
      return command.id !== 'palette' && typed.split(/\s+/).every((word) => text.includes(word));
    })
    .sort((a, b) => rank(a) - rank(b));
}

function Palette({ close }: { close(): void }): ReactNode {
  const [query, setQuery] = useState('');

  function choose(command: Command): void {
    if (!isEnabled(command)) return;
    // Closing restores the earlier focus, so it must come before a command that moves the focus.
    flushSync(close);
    runCommand(command.id);
  }

  return (
    <Dialog title="Commands">
      <div className="dialog-list">
        <FilterList
          label="Commands"
          placeholder="Type a command"
          rowHeight={28}
          query={query}
          onQuery={setQuery}
          items={matching(query)}
          activateOnClick
          onActivate={choose}
        >
          {(command) => {
            const { enabled, checked, key, menu } = toMenuItem(command);
            return (
              <>
                <span className="palette-menu hint">{menu}</span>
                <span className={enabled ? 'truncate' : 'truncate muted'}>{nameOf(command)}</span>
                {checked && <Check aria-label="on" />}
                <span className="grow hint">{!enabled && 'not available now'}</span>
                {key && <kbd>{describeKey(key)}</kbd>}
              </>
            );
          }}
        </FilterList>
      </div>
    </Dialog>
  );
}

export default {
  commands: [
    {
      id: 'palette',
      label: 'Commands and keys…',
      menu: 'Help',
      order: 100,
      keys: ['Mod+Shift+P', 'F1'],
      run: () => showDialog((close) => <Palette close={close} />),
    },
    {
      id: 'about',
      label: 'About memspan',
      menu: 'Help',
      order: 900,
      run: () =>
        showDialog(() => (
          <Dialog title={`memspan ${version}`}>
            <p>Inspect memory, and save it provably byte for byte. Under the MIT licence.</p>
          </Dialog>
        )),
    },
  ],
} satisfies Feature;
