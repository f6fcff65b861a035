import { RefreshCw, Timer } from 'lucide-react';
import { useEffect, type ReactNode } from 'react';
import type { MenuItem } from '../../core/api/host.ts';
import { CommandMenu } from '../app/command-menu.tsx';
import { allCommands, toMenuItem } from '../app/commands.ts';
import { sourceCommand, type Feature } from '../app/features.ts';
import type { SourceTab } from '../app/tabs.ts';
import { usePageRevision } from '../app/use-bytes.ts';
import { Button } from '../ui/button.tsx';
import { explain } from '../ui/remedies.tsx';
import { Callout } from '../ui/states.tsx';
import { reread, rereadEvery, rereads } from './reread.ts';

const TIMER_MENU = 'Reread on a timer';
const PERIODS = [undefined, 0.25, 1, 5];

const describePeriod = (every: number | undefined): string => (every ? `Every ${every} s` : 'Off');

/** The timer runs only for the tab that is showing. */
function RereadStatus({ tab: { id, source } }: { tab: SourceTab }): ReactNode {
  const { every } = rereads.use(id);
  useEffect(() => (every ? rereadEvery(id, every) : undefined), [id, every]);
  if (!source.live && !every) return null;
  const periods = (): MenuItem[] =>
    allCommands()
      .filter(({ submenu }) => submenu === TIMER_MENU)
      .map(toMenuItem);
  return (
    <>
      <Button variant="quiet" icon={RefreshCw} title="Reread (F5)" onClick={() => reread(id)}>
        Reread
      </Button>
      <CommandMenu nodes={periods}>
        <Button variant="quiet" icon={Timer} className={every ? 'success' : ''}>
          {every ? describePeriod(every) : 'Timer off'}
        </Button>
      </CommandMenu>
    </>
  );
}

/** Why the last reread failed, or else why bytes in sight could not be read. */
function Failure({ tab: { id, pages } }: { tab: SourceTab }): ReactNode {
  const { failure } = rereads.use(id);
  usePageRevision(pages);
  const message = failure ?? (pages.error && explain(pages.error));
  if (message === undefined) return null;
  return (
    <Callout tone="error" actions={<Button onClick={() => reread(id)}>Reread</Button>}>
      {message} The view shows the bytes as they were last read.
    </Callout>
  );
}

export default {
  commands: [
    sourceCommand({
      id: 'reread',
      label: 'Reread',
      menu: 'View',
      order: 500,
      keys: ['F5'],
      run: (tab) => reread(tab.id),
    }),
    ...PERIODS.map((every) =>
      sourceCommand({
        id: `reread-every-${every ?? 0}`,
        label: describePeriod(every),
        menu: 'View',
        submenu: TIMER_MENU,
        order: 510,
        checked: (tab) => rereads.get(tab.id).every === every,
        run: (tab) => rereads.set(tab.id, { every }),
      }),
    ),
  ],
  watch: [rereads],
  Banner: Failure,
  Status: RereadStatus,
} satisfies Feature;
