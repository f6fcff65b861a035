import './regions.css';
import { firstEndingAfter } from '../../core/memory/range.ts';
import type { Region } from '../../core/memory/source.ts';
import { sourceCommand, stepCommands, type Feature } from '../app/features.ts';
import type { Direction } from '../app/selection.ts';
import { goTo, regionOf } from '../app/sources.ts';
import type { SourceTab } from '../app/tabs.ts';
import { RegionsPane } from './regions-pane.tsx';

const hasRegions = ({ source }: SourceTab): boolean => source.regions.length > 1;

/** The nearest region that starts after the cursor, or before it. */
function neighbour(
  { source: { regions }, view: { cursor } }: SourceTab,
  step: Direction,
): Region | undefined {
  const index = firstEndingAfter(regions, cursor);
  const here = regions[index];
  const isOnThatSide = here && (step > 0 ? here.address > cursor : here.address < cursor);
  return isOnThatSide ? here : regions[index + step];
}

export default {
  panes: [
    {
      id: 'regions',
      title: 'Regions',
      side: 'left',
      order: 10,
      keys: ['Mod+Shift+R'],
      appliesTo: hasRegions,
      openByDefault: () => true,
      Component: RegionsPane,
    },
  ],
  commands: [
    sourceCommand({
      id: 'select-region',
      label: 'Select the region',
      menu: 'Edit',
      order: 320,
      contextMenu: true,
      enabled: (tab) => regionOf(tab) !== undefined,
      run: (tab) => goTo(tab.id, regionOf(tab)!),
    }),
    ...stepCommands({
      noun: 'region',
      order: 500,
      keys: [['Mod+]'], ['Mod+[']],
      enabled: (tab, direction) => hasRegions(tab) && neighbour(tab, direction) !== undefined,
      run: (tab, direction) => goTo(tab.id, neighbour(tab, direction)!.address),
    }).map(sourceCommand),
  ],
} satisfies Feature;
