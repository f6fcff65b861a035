import { ChevronDown, ChevronUp, X } from 'lucide-react';
import { useId, type KeyboardEvent, type ReactNode } from 'react';
import { BYTE_ORDER_NOTE } from '../../core/search/check.ts';
import { SEARCH_KINDS, type SearchKind } from '../../core/search/query.ts';
import { SCALAR_TYPES } from '../../core/values/scalars.ts';
import { selectionOf } from '../app/selection.ts';
import type { SourceTab } from '../app/tabs.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { bindTo, Checkbox, SelectField, TextField } from '../ui/fields.tsx';
import { SearchStatus } from './result-list.tsx';
import {
  adviceFor,
  closeFind,
  find,
  findNumber,
  forms,
  searches,
  type FindForm,
} from './search.ts';

export const FIND_INPUT = 'find-input';

const KINDS: Record<SearchKind, { label: string; example: string }> = {
  hex: { label: 'Hex', example: 'DE ?? BE EF' },
  text: { label: 'Text', example: 'Text in UTF-8' },
  utf16: { label: 'UTF-16', example: 'Text in UTF-16, as on Windows' },
  utf16be: { label: 'UTF-16 BE', example: 'Text in big-endian UTF-16' },
  regex: { label: 'Expression', example: 'FRM[0-9]{4}\\x00' },
  value: { label: 'Number', example: '1920, -2, 0x1f, 1.5 or nan' },
};

export function FindBar({ tab }: { tab: SourceTab }): ReactNode {
  const form = forms.use(tab.id);
  const results = searches.use(tab.id);
  const errorId = useId();
  if (!form.open) return null;
  const { kind, error } = form;
  const { warning, number } = adviceFor(form, results);
  const selection = selectionOf(tab.view);
  const change = (changes: Partial<FindForm>): void =>
    forms.set(tab.id, { ...changes, edited: true, error: undefined });
  const field = bindTo(form, change);

  function onKeyDown({ key, shiftKey, target }: KeyboardEvent): void {
    if (key === 'Escape') closeFind(tab.id);
    if (key === 'Enter' && target instanceof HTMLInputElement) find(tab, shiftKey ? -1 : 1);
  }

  return (
    // oxlint-disable-next-line no-noninteractive-element-interactions -- Keys come up from its fields.
    <div role="search" className="control-bar" onKeyDown={onKeyDown}>
      <SelectField
        label="Find as"
        hideLabel
        options={SEARCH_KINDS}
        labelOf={(option) => KINDS[option].label}
        {...field('kind')}
      />
      <TextField
        label="Find"
        hideLabel
        name={FIND_INPUT}
        className="mono wide-input"
        placeholder={KINDS[kind].example}
        aria-invalid={error !== undefined}
        aria-describedby={error && errorId}
        {...field('text')}
      />
      {kind === 'value' && (
        <>
          <SelectField label="Type" hideLabel options={SCALAR_TYPES} {...field('type')} />
          <SelectField
            label="Byte order"
            hideLabel
            options={['le', 'be']}
            labelOf={(order) => order.toUpperCase()}
            {...field('order')}
          />
          <Checkbox label="Aligned" {...field('aligned')} />
        </>
      )}
      {kind !== 'value' && kind !== 'hex' && (
        <Checkbox label="Match case" {...field('matchCase')} />
      )}
      <Checkbox
        label="In selection"
        value={form.scope !== undefined}
        disabled={!form.scope && !selection}
        onChange={(within) => change({ scope: within ? selection : undefined })}
      />
      <div className="button-group">
        <IconButton icon={ChevronUp} label="Previous match" onClick={() => find(tab, -1)} />
        <IconButton icon={ChevronDown} label="Next match" onClick={() => find(tab, 1)} />
      </div>
      <SearchStatus tab={tab} store={searches} nouns={['match', 'matches']} />
      <span className="grow" />
      <IconButton icon={X} label="Close Find" onClick={() => closeFind(tab.id)} />
      {error && (
        <p id={errorId} role="alert" className="hint danger">
          {error}
        </p>
      )}
      {warning && (
        <p role="alert" className="hint warning">
          {warning}
        </p>
      )}
      {number && (
        <p className="hint warning row">
          <span role="alert">{BYTE_ORDER_NOTE}</span>
          <Button onClick={() => findNumber(tab, number)}>
            Find {number.value} as {number.type}
          </Button>
        </p>
      )}
    </div>
  );
}
