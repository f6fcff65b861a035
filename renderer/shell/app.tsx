import './shell.css';
import { useEffect, type ReactNode } from 'react';
import type { SourceFormat } from '../../core/formats/table.ts';
import { firstEndingAfter } from '../../core/memory/range.ts';
import { formatAddress } from '../../core/numbers.ts';
import { printable } from '../../core/text.ts';
import { formatSize } from '../../core/units.ts';
import { runCommand } from '../app/commands.ts';
import { features } from '../app/features.ts';
import { selectionOf } from '../app/selection.ts';
import { baseName, openSource } from '../app/sources.ts';
import {
  activeSourceTab,
  findTab,
  removeTab,
  titleOf,
  useTabs,
  type OpeningTab,
  type SourceTab,
  type Tab,
} from '../app/tabs.ts';
import { DropZone } from '../open/drop-zone.tsx';
import { FirstScreen } from '../open/first-screen.tsx';
import { Button } from '../ui/button.tsx';
import { Dialogs } from '../ui/dialog.tsx';
import { focusMainView } from '../ui/focus.ts';
import { layoutFixes, type Fixes } from '../ui/remedies.tsx';
import { ErrorBoundary, ErrorState, Loading } from '../ui/states.tsx';
import { Toast } from '../ui/toast.tsx';
import { Header } from './header.tsx';
import { JobBar } from './job-bar.tsx';
import { SourceView } from './source-view.tsx';

export function App(): ReactNode {
  return (
    <div className="app fill">
      <Header />
      <Main />
      <JobBar />
      <StatusBar />
      <DropZone />
      <Dialogs />
    </div>
  );
}

function Main(): ReactNode {
  const tab = useTabs((state) => findTab(state.activeId, state));
  const title = tab && titleOf(tab);
  const view = tab?.kind === 'source' && `${tab.source.format} ${tab.mode}`;
  useEffect(() => void (document.title = title ? `${title} – memspan` : 'memspan'), [title]);
  useEffect(() => {
    // The focus stays in a field, and on tabs or modes that are being stepped through by keyboard.
    const stays = '[role=tab]:focus-visible, [role=radio]:focus-visible, input, textarea';
    if (!document.activeElement?.matches(stays)) focusMainView();
  }, [tab?.id, view]);
  return (
    <main className="fill">
      {title && <h1 className="visually-hidden">{title}</h1>}
      <ErrorBoundary key={tab?.id}>{contentOf(tab)}</ErrorBoundary>
      <Toast />
    </main>
  );
}

function contentOf(tab: Tab | undefined): ReactNode {
  if (!tab) return <FirstScreen />;
  if (tab.kind === 'custom') return tab.content;
  if (tab.kind === 'opening') return <OpeningView tab={tab} />;
  return <SourceView key={tab.source.format} tab={tab} />;
}

function OpeningView({ tab }: { tab: OpeningTab }): ReactNode {
  const { id, error, request } = tab;
  if (!error) return <Loading>Opening {titleOf(tab)}…</Loading>;
  const fixes: Fixes = {
    as: (as) => openSource({ spec: request.spec, size: request.size, as: as as SourceFormat }, id),
    ...layoutFixes((choice) => openSource({ ...request, ...choice }, id)),
    listProcesses: () => runCommand('open-pid'),
  };
  return (
    <ErrorState title={`${titleOf(tab)} could not be opened`} error={error} fixes={fixes}>
      <Button data-main-focus onClick={() => openSource(request, id)}>
        Try again
      </Button>
      <Button onClick={() => removeTab(id)}>Close</Button>
    </ErrorState>
  );
}

function StatusBar(): ReactNode {
  const tab = useTabs(activeSourceTab);
  if (!tab) return null;
  const selection = selectionOf(tab.view);
  const place = placeOf(tab);
  return (
    <footer className="status-bar row figures">
      <span data-testid="source-size">{formatSize(tab.source.size)}</span>
      {tab.source.regions.length > 0 && (
        <span data-testid="cursor">
          Cursor <span className="mono">{formatAddress(tab.view.cursor)}</span>
        </span>
      )}
      {selection && <span data-testid="selection">{formatSize(selection.size)} selected</span>}
      <span className="grow truncate">{place}</span>
      {features().map(({ Status }, index) => Status && <Status key={index} tab={tab} />)}
    </footer>
  );
}

function placeOf({ source: { regions }, view: { cursor } }: SourceTab): string | undefined {
  const region = regions[firstEndingAfter(regions, cursor)];
  if (!region) return undefined;
  if (cursor < region.address) return 'not mapped';
  const offset = formatAddress(cursor - region.address);
  const parts = [
    region.name && `${printable(baseName(region.name))} + ${offset}`,
    region.permissions,
    !region.readable && 'not readable',
  ];
  return parts.filter(Boolean).join(' · ');
}
