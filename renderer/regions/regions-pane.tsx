import { EyeOff, Save } from 'lucide-react';
import { useMemo, useState, type ReactNode } from 'react';
import { formatRange, indexContaining, rangeContains } from '../../core/memory/range.ts';
import type { Region } from '../../core/memory/source.ts';
import { printable } from '../../core/text.ts';
import { formatCount, formatQuantity, formatRoundedSize, formatSize } from '../../core/units.ts';
import { selecting } from '../app/selection.ts';
import { baseName } from '../app/sources.ts';
import { updateTab, type SourceTab } from '../app/tabs.ts';
import { openSaveDialog } from '../save/save-dialog.tsx';
import { Button } from '../ui/button.tsx';
import { focusMainView } from '../ui/focus.ts';
import { FilterList } from '../ui/virtual-list.tsx';

export function RegionsPane({ tab }: { tab: SourceTab }): ReactNode {
  const { regions } = tab.source;
  const [query, setQuery] = useState('');
  const items = useMemo(() => filterRegions(regions, query), [regions, query]);
  const selected = indexContaining(items, tab.view.cursor);

  function show({ address }: Region): void {
    // One row above the region stays visible, to show where the region begins.
    updateTab(tab.id, { view: { ...selecting(tab.view, address), top: address - 1n } });
  }

  return (
    <>
      <FilterList
        label="Regions"
        placeholder="Filter regions"
        rowHeight={42}
        query={query}
        onQuery={setQuery}
        items={items}
        selected={selected}
        onSelect={show}
        onActivate={(region) => {
          show(region);
          focusMainView();
        }}
      >
        {(region) => <RegionRow region={region} />}
      </FilterList>
      <div className="regions-foot row">
        <span className="grow truncate hint">
          {items === regions
            ? formatQuantity(regions.length, 'region')
            : `${formatCount(items.length)} of ${formatCount(regions.length)}`}
        </span>
        <Button
          variant="quiet"
          icon={Save}
          disabled={selected < 0}
          aria-label="Save the region…"
          onClick={() => openSaveDialog(tab, 'region')}
        >
          Save…
        </Button>
      </div>
    </>
  );
}

function RegionRow({ region }: { region: Region }): ReactNode {
  const { name, address, size, permissions, readable } = region;
  const facts = [
    name && printable(name),
    formatRange(region),
    formatSize(size),
    !readable && 'Not readable',
  ];
  return (
    <div className="region" title={facts.filter(Boolean).join('\n')}>
      <span className={name ? 'truncate' : 'muted'}>
        {name ? printable(baseName(name)) : 'unnamed'}
      </span>
      <span className="figures">{formatRoundedSize(size)}</span>
      <span className="mono muted truncate">{address.toString(16)}</span>
      <span className="muted">
        {!readable && <EyeOff className="danger" role="img" aria-label="not readable" />}
        <span className="mono">{permissions}</span>
      </span>
    </div>
  );
}

/** The regions in which every word is part of the name or the permissions, or is an address. */
function filterRegions(regions: readonly Region[], query: string): readonly Region[] {
  const tests = query.toLowerCase().split(/\s+/).filter(Boolean).map(testFor);
  return tests.length === 0
    ? regions
    : regions.filter((region) => tests.every((test) => test(region)));
}

function testFor(word: string): (region: Region) => boolean {
  const [, digits] = /^(?:0x)?([\da-f]{1,16})$/.exec(word) ?? [];
  const address = digits === undefined ? undefined : BigInt(`0x${digits}`);
  return (region) =>
    (region.name?.toLowerCase().includes(word) ?? false) ||
    (region.permissions?.includes(word) ?? false) ||
    (address !== undefined && rangeContains(region, address));
}
