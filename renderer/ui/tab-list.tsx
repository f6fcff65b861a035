import { X } from 'lucide-react';
import { useEffect, useRef, type KeyboardEvent, type ReactNode } from 'react';

interface TabListProps {
  label: string;
  className: string;
  tabs: readonly { id: string; title: string; tooltip?: string; icon?: ReactNode }[];
  activeId: string | undefined;
  onActivate(id: string): void;
  onClose(id: string): void;
}

/** Arrow keys move between the tabs, and Delete or the middle button closes one. */
export function TabList(props: TabListProps): ReactNode {
  const { tabs, activeId, onActivate, onClose } = props;
  const list = useRef<HTMLDivElement>(null);
  const active = tabs.findIndex((tab) => tab.id === activeId);
  useEffect(() => {
    list.current?.children[active]?.scrollIntoView({ block: 'nearest', inline: 'nearest' });
  }, [active]);

  function onKeyDown(event: KeyboardEvent, index: number): void {
    const moves: Record<string, number> = {
      ArrowLeft: index - 1,
      ArrowRight: index + 1,
      Home: 0,
      End: -1,
      Enter: index,
    };
    const move = moves[event.key];
    if (event.altKey || (move === undefined && event.key !== 'Delete')) return;
    event.preventDefault();
    if (move === undefined) return onClose(tabs[index]!.id);
    const next = (move + tabs.length) % tabs.length;
    (list.current!.children[next] as HTMLElement).focus();
    onActivate(tabs[next]!.id);
  }

  return (
    <div ref={list} role="tablist" className={props.className} aria-label={props.label}>
      {tabs.map(({ id, title, tooltip, icon }, index) => (
        <div
          key={id}
          role="tab"
          className="tab row"
          title={tooltip}
          tabIndex={index === Math.max(0, active) ? 0 : -1}
          aria-selected={id === activeId}
          onClick={(event) =>
            ((event.target as Element).closest('.tab-close') ? onClose : onActivate)(id)
          }
          onAuxClick={(event) => event.button === 1 && onClose(id)}
          onKeyDown={(event) => onKeyDown(event, index)}
        >
          {icon}
          <span className="truncate">{title}</span>
          <span className="tab-close" title={`Close ${title}`} aria-hidden>
            <X />
          </span>
        </div>
      ))}
    </div>
  );
}
