import './compare.css';
import { GitCompareArrows } from 'lucide-react';
import type { Command, Feature } from '../app/features.ts';
import { onTabReset } from '../app/tab-store.ts';
import { removeTab, useTabs } from '../app/tabs.ts';
import { showDialog } from '../ui/dialog.tsx';
import { CompareDialog } from './compare-dialog.tsx';
import { openComparison } from './compare-tab.tsx';
import { comparisons, SIDES, stepToDifference, type CompareRequest } from './comparisons.ts';

/** The id of the comparison that is showing, if it has differences. */
function activeComparison(): string | undefined {
  const { activeId = '' } = useTabs.getState();
  return comparisons.get(activeId).compared?.result.ranges.length ? activeId : undefined;
}

function closeComparisonsOf(sourceId: string): void {
  for (const { id } of useTabs.getState().tabs) {
    const { request } = comparisons.get(id);
    if (SIDES.some((side) => request?.[side].id === sourceId)) removeTab(id);
  }
}

function stepCommand(name: 'Next' | 'Previous', direction: 1 | -1, key: string): Command {
  return {
    id: `${name.toLowerCase()}-difference`,
    label: `${name} difference`,
    menu: 'Go',
    order: 451 - direction,
    keys: [key],
    enabled: () => activeComparison() !== undefined,
    run: () => stepToDifference(activeComparison()!, direction),
  };
}

export default {
  commands: [
    {
      id: 'compare',
      label: 'Compare…',
      menu: 'Tools',
      order: 410,
      keys: ['Mod+Shift+D'],
      icon: GitCompareArrows,
      toolbar: { order: 30, label: 'Compare' },
      async run(tab) {
        const request = await showDialog<CompareRequest>((close) => (
          <CompareDialog tab={tab} close={close} />
        ));
        if (request) openComparison(request);
      },
    },
    stepCommand('Next', 1, 'F7'),
    stepCommand('Previous', -1, 'Shift+F7'),
  ],
  jobs: { compare: 'hidden' },
  watch: [comparisons],
  start: () => onTabReset(closeComparisonsOf),
} satisfies Feature;
