import { useMemo, useState, type ReactNode } from 'react';
import type { Module } from '../../core/formats/details.ts';
import { rangeContains } from '../../core/memory/range.ts';
import { extentOf } from '../../core/memory/source.ts';
import { formatAddress } from '../../core/numbers.ts';
import { notesOf } from '../../core/remedy.ts';
import { capitalized, printable } from '../../core/text.ts';
import { formatCount, formatRoundedSize, formatSize } from '../../core/units.ts';
import { goTo } from '../app/sources.ts';
import type { SourceTab } from '../app/tabs.ts';
import { explain, formatLabel } from '../ui/remedies.tsx';
import { Fact } from '../ui/states.tsx';
import { notify } from '../ui/toast.tsx';
import { FilterList } from '../ui/virtual-list.tsx';

const THREADS_SHOWN = 200;

function show({ id, source }: SourceTab, address: bigint): void {
  if (rangeContains(extentOf(source.regions), address)) goTo(id, address);
  else notify(`${source.name} holds nothing at ${formatAddress(address)}.`);
}

export function DetailsPane({ tab }: { tab: SourceTab }): ReactNode {
  const { source } = tab;
  const { arch, faultAddress, startAddress, threads, modules, warnings } = source;
  const link = (address: bigint | undefined): ReactNode =>
    address !== undefined && (
      <button type="button" className="link mono" onClick={() => show(tab, address)}>
        {formatAddress(address)}
      </button>
    );
  const ids = threads
    .slice(0, THREADS_SHOWN)
    .map((thread) => thread.id)
    .join(', ');
  return (
    <>
      {/* oxlint-disable-next-line no-noninteractive-tabindex -- It scrolls, so keys must reach it. */}
      <div className="details stack" tabIndex={0} role="group" aria-label="Facts">
        <dl className="facts">
          <Fact name="Source">{source.spec && printable(source.spec)}</Fact>
          <Fact name="Format">{capitalized(formatLabel(source.format))}</Fact>
          <Fact name="Readable">{formatSize(source.size)}</Fact>
          <Fact name="Processor">{arch && printable(arch)}</Fact>
          <Fact name="Fault at">{link(faultAddress)}</Fact>
          <Fact name="Starts at">{link(startAddress)}</Fact>
          <Fact name={`Threads (${formatCount(threads.length)})`}>
            {ids && ids + (threads.length > THREADS_SHOWN ? ', …' : '')}
          </Fact>
        </dl>
        {warnings.length > 0 && (
          <ul className="stack" aria-label="Warnings">
            {notesOf(source).map((warning, index) => (
              <li key={index} className="warning">
                {explain(warning)}
              </li>
            ))}
          </ul>
        )}
      </div>
      {modules.length > 0 && <Modules tab={tab} />}
    </>
  );
}

function Modules({ tab }: { tab: SourceTab }): ReactNode {
  const { modules } = tab.source;
  const [query, setQuery] = useState('');
  const items = useMemo(() => {
    const typed = query.trim().toLowerCase();
    return modules.filter(({ name, path = name }) => path.toLowerCase().includes(typed));
  }, [modules, query]);
  const holdsCursor = ({ base, size }: Module): boolean =>
    rangeContains({ address: base, size }, tab.view.cursor);
  return (
    <div className="modules fill">
      <h2>Modules ({formatCount(modules.length)})</h2>
      <FilterList
        label="Modules"
        placeholder="Filter modules"
        query={query}
        onQuery={setQuery}
        items={items}
        activateOnClick
        onActivate={({ base }) => show(tab, base)}
      >
        {(module) => (
          <>
            <span
              className={holdsCursor(module) ? 'grow truncate current' : 'grow truncate'}
              title={`${printable(module.path ?? module.name)}\n${formatSize(module.size)} at ${formatAddress(module.base)}`}
            >
              {printable(module.name)}
            </span>
            <span className="hint">{formatRoundedSize(module.size)}</span>
          </>
        )}
      </FilterList>
    </div>
  );
}
