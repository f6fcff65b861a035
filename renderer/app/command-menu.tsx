import { Check, ChevronRight } from 'lucide-react';
import { DropdownMenu as Menu } from 'radix-ui';
import { useRef, type ReactElement, type ReactNode } from 'react';
import type { MenuNode } from '../../core/api/menu.ts';
import { focusMainView } from '../ui/focus.ts';
import { allCommands, runCommand } from './commands.ts';
import { describeKey } from './keys.ts';

interface CommandMenuProps {
  /** Called when the menu opens. */
  nodes(): MenuNode[];
  /** The button that opens it. */
  children: ReactElement;
  open?: boolean;
  onOpenChange?(open: boolean): void;
}

export function CommandMenu({ nodes, children, ...state }: CommandMenuProps): ReactNode {
  const chosen = useRef<string>(undefined);

  // The command runs after the menu has closed, so that any focus it sets is kept.
  function afterClosing(event: Event): void {
    const id = chosen.current;
    chosen.current = undefined;
    if (id === undefined && state.open === undefined) return;
    event.preventDefault();
    if (document.activeElement === document.body) focusMainView();
    if (id !== undefined) runCommand(id);
  }

  return (
    <Menu.Root modal={false} {...state}>
      <Menu.Trigger asChild>{children}</Menu.Trigger>
      <Menu.Content
        className="menu raised"
        align="start"
        sideOffset={4}
        onCloseAutoFocus={afterClosing}
      >
        <Items nodes={nodes} onChoose={(id) => (chosen.current = id)} />
      </Menu.Content>
    </Menu.Root>
  );
}

function Items(props: { nodes(): MenuNode[]; onChoose(id: string): void }): ReactNode {
  const commands = allCommands();
  return props.nodes().map((node, index) => {
    if (node === 'line') return <Menu.Separator key={index} />;
    if ('children' in node) {
      return (
        <Menu.Sub key={node.label}>
          <Menu.SubTrigger className="menu-item row">
            <span className="menu-icon" />
            <span className="grow">{node.label}</span>
            <ChevronRight />
          </Menu.SubTrigger>
          <Menu.SubContent className="menu raised" collisionPadding={4}>
            <Items nodes={() => node.children} onChoose={props.onChoose} />
          </Menu.SubContent>
        </Menu.Sub>
      );
    }
    const { id, label, enabled, checked, key } = node;
    const Icon = checked ? Check : commands.find((command) => command.id === id)?.icon;
    return (
      <Menu.Item
        key={id}
        className="menu-item row"
        disabled={!enabled}
        {...(checked !== undefined && { role: 'menuitemcheckbox', 'aria-checked': checked })}
        onSelect={() => props.onChoose(id)}
      >
        <span className="menu-icon">{Icon && <Icon />}</span>
        <span className="grow truncate">{label}</span>
        {key && <kbd aria-hidden>{describeKey(key)}</kbd>}
      </Menu.Item>
    );
  });
}
