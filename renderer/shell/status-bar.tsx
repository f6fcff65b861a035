import type { ReactNode } from 'react';
import { formatAddress } from '../../core/numbers.ts';
import { firstEndingAfter } from '../../core/range.ts';
import { printable } from '../../core/text.ts';
import { formatSize } from '../../core/units.ts';
import { features } from '../app/features.ts';
import { selectionOf } from '../app/selection.ts';
import { baseName } from '../app/sources.ts';
import type { SourceTab } from '../app/tab-types.ts';
import { activeSourceTab, useTabs } from '../app/tabs.ts';

export function StatusBar(): ReactNode {
  const tab = useTabs(activeSourceTab);
  if (!tab) return null;
  const selection = selectionOf(tab.view);
  const place = placeOf(tab);
  return (
    <footer className="status-bar figures">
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
