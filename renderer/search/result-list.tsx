import { RotateCw } from 'lucide-react';
import type { ReactNode } from 'react';
import { firstEndingAfter, type Range } from '../../core/memory/range.ts';
import { formatAddress } from '../../core/numbers.ts';
import { unsearchedNote } from '../../core/search/query.ts';
import { printable } from '../../core/text.ts';
import { formatCount, formatQuantity } from '../../core/units.ts';
import { JobProgress } from '../app/jobs.tsx';
import { baseName } from '../app/sources.ts';
import type { SourceTab } from '../app/tabs.ts';
import { usePageRevision } from '../app/use-bytes.ts';
import { addressDigitsOf } from '../hex/geometry.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { explain } from '../ui/remedies.tsx';
import { EmptyState, ErrorState, Loading } from '../ui/states.tsx';
import { VirtualList } from '../ui/virtual-list.tsx';
import type { SearchResults, SearchStore } from './results.ts';

interface ResultListProps {
  tab: SourceTab;
  results: SearchResults;
  label: string;
  /** What to try when nothing was found. */
  advice: string;
  onSelect(match: Range, index: number): void;
  onActivate(match: Range, index: number): void;
  children(match: Range): ReactNode;
}

export function ResultList(props: ResultListProps): ReactNode {
  const { tab, results, label, onSelect, onActivate } = props;
  const { state, matches, selected, error } = results;
  const { regions } = tab.source;
  if (state === 'failed') return <ErrorState title="The search failed" error={error} />;
  if (matches.length === 0) {
    if (state === 'running' || state === 'idle') return <Loading>Searching…</Loading>;
    if (state === 'stopped') return <EmptyState title="Stopped before anything was found" />;
    return (
      <EmptyState title={`No ${label.toLowerCase()}`}>
        {props.advice + unsearchedNote(results.unreadable)}
      </EmptyState>
    );
  }
  const digits = addressDigitsOf(regions);
  return (
    <VirtualList items={matches} rowHeight={22} {...{ label, selected, onSelect, onActivate }}>
      {(match) => {
        const name = regions[firstEndingAfter(regions, match.address)]?.name;
        return (
          <>
            <span className="mono muted result-address">
              {match.address.toString(16).padStart(digits, '0')}
            </span>
            {props.children(match)}
            {name && <span className="muted truncate">{printable(baseName(name))}</span>}
          </>
        );
      }}
    </VirtualList>
  );
}

interface SearchStatusProps {
  tab: SourceTab;
  store: SearchStore;
  nouns: [one: string, many: string];
}

/** How many were found, and whether that is all of them. */
export function SearchStatus({ tab, store, nouns }: SearchStatusProps): ReactNode {
  const { state, query, range, matches, selected, jobId, from, generation, error } = store.use(
    tab.id,
  );
  usePageRevision(tab.pages);
  if (!query) return null;
  const again = (
    <IconButton
      icon={RotateCw}
      label="Search again"
      onClick={() => store.start(tab, query, range)}
    />
  );
  if (state === 'idle' || state === 'failed') {
    return (
      <div className="row">
        <span role="status" className="danger" title={error && explain(error)}>
          Failed
        </span>
        {again}
      </div>
    );
  }
  const mayBeStale = tab.source.live || generation !== tab.pages.generation;
  const count = formatQuantity(matches.length, ...nouns);
  const place = selected < 0 ? '' : `${formatCount(selected + 1)} of `;
  const start = from === undefined ? '' : ` from ${formatAddress(from)} on`;
  const ending = {
    running: ' so far',
    done: '',
    truncated: ', the limit of one list',
    stopped: ' before it was stopped',
  }[state];
  return (
    <div className="row results-status">
      <span role="status" className={state === 'truncated' ? 'warning' : 'muted'}>
        {place + count + start + ending}
      </span>
      {state === 'running' && <JobProgress jobId={jobId} label="Searching" brief />}
      {state === 'running' && <Button onClick={() => store.cancelTask(tab.id)}>Stop</Button>}
      {state === 'truncated' && <Button onClick={() => store.listNext(tab)}>List more</Button>}
      {state !== 'running' && (mayBeStale || state === 'stopped' || from !== undefined) && again}
    </div>
  );
}
