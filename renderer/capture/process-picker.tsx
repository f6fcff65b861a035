import { RefreshCw } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { matchesProcess, type ProcessInfo } from '../../core/sources/process.ts';
import { printable } from '../../core/text.ts';
import { formatExactSize, formatRoundedSize } from '../../core/units.ts';
import { api } from '../app/backend.ts';
import { openSource } from '../app/sources.ts';
import { useAsync } from '../ui/async.ts';
import { Button } from '../ui/button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { ErrorState, Loading } from '../ui/states.tsx';
import { FilterList } from '../ui/virtual-list.tsx';

/** The pid or the name that was typed comes first, and then the newest. */
function matching(processes: ProcessInfo[], query: string): ProcessInfo[] {
  const typed = query.trim().toLowerCase();
  const rank = ({ pid, name }: ProcessInfo): number =>
    String(pid) === typed ? 0 : name.toLowerCase().startsWith(typed) ? 1 : 2;
  return processes
    .filter((info) => matchesProcess(info, query))
    .sort((a, b) => rank(a) - rank(b) || b.pid - a.pid);
}

export function ProcessPicker({ close }: { close(): void }): ReactNode {
  const [query, setQuery] = useState('');
  const [selected, setSelected] = useState(0);
  const [refreshes, setRefreshes] = useState(0);
  const { value: processes, error } = useAsync([refreshes], () => api.listProcesses({}));
  const items = matching(processes ?? [], query);
  const chosen = items[Math.min(selected, items.length - 1)];

  function open({ pid }: ProcessInfo): void {
    close();
    void openSource({ spec: `pid:${pid}` });
  }

  return (
    <Dialog
      title="Open a process"
      wide
      submit={{ label: 'Open', disabled: !chosen, run: () => open(chosen!) }}
      actions={
        <>
          <Button variant="quiet" icon={RefreshCw} onClick={() => setRefreshes(refreshes + 1)}>
            Refresh
          </Button>
          <span className="hint truncate">Its memory is read, and never changed.</span>
        </>
      }
    >
      <div className="dialog-list">
        <FilterList
          label="Processes"
          placeholder="Filter by name, pid, user or command"
          rowHeight={28}
          query={query}
          onQuery={(typed) => {
            setQuery(typed);
            setSelected(0);
          }}
          items={items}
          selected={selected}
          onSelect={(_info, index) => setSelected(index)}
          onActivate={open}
          fallback={
            error ? (
              <ErrorState title="Processes cannot be listed" error={error} />
            ) : (
              !processes && <Loading>Listing processes…</Loading>
            )
          }
        >
          {({ pid, name, user = '', command = '', residentBytes }) => (
            <>
              <span className="process-pid mono muted">{pid}</span>
              <span className="process-name truncate">{printable(name)}</span>
              <span className="process-user truncate muted">{printable(user)}</span>
              <span className="grow truncate muted" title={printable(command)}>
                {printable(command)}
              </span>
              <span className="figures" title={`${formatExactSize(residentBytes)} resident`}>
                {formatRoundedSize(residentBytes)}
              </span>
            </>
          )}
        </FilterList>
      </div>
    </Dialog>
  );
}
