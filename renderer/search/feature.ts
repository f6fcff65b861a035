import './search.css';
import { Search } from 'lucide-react';
import { flushSync } from 'react-dom';
import { regionsWithin } from '../../core/memory/source.ts';
import { MATCH_COLOR, sourceCommand, stepCommands, type Feature } from '../app/features.ts';
import type { SourceTab } from '../app/tabs.ts';
import { FIND_INPUT, FindBar } from './find-bar.tsx';
import { MatchesPane } from './matches-pane.tsx';
import { find, forms, MATCHES_PANE, searches } from './search.ts';

function openFind(tab: SourceTab): void {
  flushSync(() => forms.set(tab.id, { open: true }));
  const input = document.querySelector<HTMLInputElement>(`[name=${FIND_INPUT}]`);
  input?.focus();
  input?.select();
}

export default {
  commands: [
    sourceCommand({
      id: 'find',
      label: 'Find…',
      menu: 'Go',
      order: 200,
      keys: ['Mod+F'],
      icon: Search,
      toolbar: true,
      run: openFind,
    }),
    ...stepCommands({
      noun: 'match',
      ids: ['find-next', 'find-previous'],
      order: 210,
      keys: [['F3'], ['Shift+F3']],
      run: (tab, direction) =>
        forms.get(tab.id).text === '' ? openFind(tab) : find(tab, direction),
    }).map(sourceCommand),
  ],
  panes: [
    {
      id: MATCHES_PANE,
      title: 'Matches',
      side: 'bottom',
      order: 40,
      appliesTo: (tab) => searches.get(tab.id).state !== 'idle',
      openByDefault: () => true,
      Component: MatchesPane,
    },
  ],
  jobs: { search: 'hidden' },
  watch: [searches],
  Banner: FindBar,
  marks: (tab, visible) =>
    regionsWithin(searches.get(tab.id).matches, visible).map((match) => ({
      ...match,
      color: MATCH_COLOR,
      className: 'boxed match',
    })),
} satisfies Feature;
