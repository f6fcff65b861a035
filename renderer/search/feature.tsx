import './search.css';
import { Search } from 'lucide-react';
import { flushSync } from 'react-dom';
import type { ReactNode } from 'react';
import type { Range } from '../../core/memory/range.ts';
import { regionsWithin } from '../../core/memory/source.ts';
import { MATCH_COLOR, sourceCommand, stepCommands, type Feature } from '../app/features.ts';
import type { SourceTab } from '../app/tabs.ts';
import { useKnownBytes } from '../app/use-bytes.ts';
import { HEX_DIGITS } from '../hex/rows.tsx';
import { focusMainView } from '../ui/focus.ts';
import { FIND_INPUT, FindBar } from './find-bar.tsx';
import { ResultList } from './result-list.tsx';
import { find, forms, MATCHES_PANE, searches, selectMatch } from './search.ts';

const HEX_SHOWN = 12;
const TEXT_SHOWN = 64;

function MatchesPane({ tab }: { tab: SourceTab }): ReactNode {
  const results = searches.use(tab.id);
  return (
    <ResultList
      {...{ tab, results }}
      label="Matches"
      advice="Text may be in UTF-16, and a number in the other byte order."
      onSelect={(_match, index) => selectMatch(tab.id, index)}
      onActivate={(_match, index) => {
        selectMatch(tab.id, index);
        focusMainView();
      }}
    >
      {(match) => <Preview {...{ tab, match }} />}
    </ResultList>
  );
}

const hexOf = (bytes: Uint8Array): string =>
  Array.from(bytes, (byte) => `${HEX_DIGITS[byte]} `).join('');
const textOf = (bytes: Uint8Array): string => String.fromCharCode(...bytes).replace(/[^ -~]/g, '.');

/** The match, and what follows it. */
function Preview({ tab, match }: { tab: SourceTab; match: Range }): ReactNode {
  const { bytes } = useKnownBytes(tab, match.address, TEXT_SHOWN);
  const size = Number(match.size);
  const first = bytes.subarray(0, HEX_SHOWN);
  return (
    <>
      <span className="mono match-hex">
        {hexOf(first.subarray(0, size))}
        <span className="muted">{hexOf(first.subarray(size))}</span>
      </span>
      <span className="mono grow truncate match-text">
        <mark>{textOf(bytes.subarray(0, size))}</mark>
        <span className="muted">{textOf(bytes.subarray(size))}</span>
      </span>
    </>
  );
}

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
