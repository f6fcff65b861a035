import { useEffect, useEffectEvent, useRef, type KeyboardEvent, type ReactNode } from 'react';
import type { Range } from '../../core/memory/range.ts';
import type { StringEncoding, StringsQuery } from '../../core/search/query.ts';
import { CHARACTER_SHAPES } from '../../core/search/strings.ts';
import type { Feature } from '../app/features.ts';
import { selecting } from '../app/selection.ts';
import { goTo } from '../app/sources.ts';
import { tabStore } from '../app/tab-store.ts';
import { updateTab, type SourceTab } from '../app/tabs.ts';
import { useKnownBytes, usePageRevision } from '../app/use-bytes.ts';
import { ResultList, SearchStatus } from '../search/result-list.tsx';
import { searchStore } from '../search/results.ts';
import { bindTo, SelectField, TextField } from '../ui/fields.tsx';

const CHARACTERS_SHOWN = 240;
const TYPING_MILLISECONDS = 200;

const ENCODINGS: Partial<Record<StringEncoding, string>> = {
  ascii: 'ASCII',
  utf16: 'UTF-16',
  utf16be: 'UTF-16 BE',
};
const MINIMUMS = [2, 3, 4, 6, 8, 12, 16, 32];

const queries = tabStore<StringsQuery>({ kind: 'strings', encoding: 'ascii', minimum: 4 });
const strings = searchStore();

function StringsMode({ tab }: { tab: SourceTab }): ReactNode {
  const { id } = tab;
  const query = queries.use(id);
  const results = strings.use(id);
  const mode = useRef<HTMLDivElement>(null);
  usePageRevision(tab.pages);
  // A live source is reread too often to list it again each time.
  const isFresh = tab.source.live || results.generation === tab.pages.generation;
  const isCurrent = isFresh && results.query === query;

  const start = useEffectEvent(() => strings.start(tab, query));
  useEffect(() => {
    if (isCurrent) return undefined;
    const timer = setTimeout(start, query.filter ? TYPING_MILLISECONDS : 0);
    return () => clearTimeout(timer);
  }, [id, query, isCurrent]);

  function select(selected: number): void {
    strings.set(id, { selected });
    updateTab(id, { view: selecting(tab.view, results.matches[selected]!) });
  }

  function enterList(event: KeyboardEvent): void {
    if (!['Enter', 'ArrowDown'].includes(event.key) || results.matches.length === 0) return;
    event.preventDefault();
    mode.current!.querySelector<HTMLElement>('[role=listbox]')?.focus();
    select(Math.max(0, results.selected));
  }

  const field = bindTo(query, (changed) => queries.set(id, changed));
  const { encoding } = (results.query as StringsQuery | undefined) ?? query;
  return (
    <div ref={mode} className="fill">
      <div className="control-bar">
        <TextField
          label="Filter the strings"
          hideLabel
          className="wide-input"
          placeholder="Filter"
          data-main-focus
          value={query.filter ?? ''}
          onChange={(filter) => queries.set(id, { filter })}
          onKeyDown={enterList}
        />
        <SelectField
          label="Encoding"
          hideLabel
          options={Object.keys(ENCODINGS) as StringEncoding[]}
          labelOf={(option) => ENCODINGS[option]!}
          {...field('encoding')}
        />
        <SelectField label="At least" options={MINIMUMS} {...field('minimum')} />
        <SearchStatus tab={tab} store={strings} nouns={['string', 'strings']} />
      </div>
      <ResultList
        {...{ tab, results }}
        label="Strings"
        advice={`Try another encoding, or ${query.filter ? 'another filter' : 'fewer characters'}.`}
        onSelect={(_match, index) => select(index)}
        onActivate={(match) => goTo(id, match)}
      >
        {(match) => <Text {...{ tab, match, encoding }} />}
      </ResultList>
    </div>
  );
}

function Text(props: { tab: SourceTab; match: Range; encoding: StringEncoding }): ReactNode {
  const { width, low } = CHARACTER_SHAPES[props.encoding];
  const length = Number(props.match.size) / width;
  const shown = Math.min(length, CHARACTERS_SHOWN);
  const { bytes } = useKnownBytes(props.tab, props.match.address, shown * width);
  const text = String.fromCharCode(...bytes.filter((_, index) => index % width === low));
  return (
    <span className="mono grow truncate" style={{ whiteSpace: 'pre' }}>
      {text.replace(/[^ -~]/g, ' ') + (shown < length ? '…' : '')}
    </span>
  );
}

export default {
  modes: [{ id: 'strings', label: 'Strings', order: 20, Component: StringsMode }],
} satisfies Feature;
