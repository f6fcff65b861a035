import './compare.css';
import { GitCompareArrows } from 'lucide-react';
import { stepCommands, type Feature } from '../app/features.ts';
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

export default {
  commands: [
    {
      id: 'compare',
      label: 'Compare…',
      menu: 'Tools',
      order: 410,
      keys: ['Mod+Shift+D'],
      icon: GitCompareArrows,
      toolbar: true,
      async run(tab) {
        const request = await showDialog<CompareRequest>((close) => (
          <CompareDialog tab={tab} close={close} />
        ));
        if (request) openComparison(request);
      },
    },
    ...stepCommands<unknown>({
      noun: 'difference',
      order: 450,
      keys: [['F7'], ['Shift+F7']],
      enabled: () => activeComparison() !== undefined,
      run: (_tab, direction) => stepToDifference(activeComparison()!, direction),
    }),
  ],
  jobs: { compare: 'hidden' },
  watch: [comparisons],
  start: () => onTabReset(closeComparisonsOf),
} satisfies Feature;
