import { useState, type ReactNode } from 'react';
import { MemspanError } from '../../core/errors.ts';
import type { Range } from '../../core/memory/range.ts';
import { extentOf, resolveRange } from '../../core/memory/source.ts';
import { formatAddress, parseNumber } from '../../core/numbers.ts';
import { describeRange, selectionOf } from '../app/selection.ts';
import { goTo } from '../app/sources.ts';
import type { SourceTab } from '../app/tabs.ts';
import { Dialog } from '../ui/dialog.tsx';
import { bindTo, NumberField, parseField, TextField } from '../ui/fields.tsx';
import { addressWarning, parseTarget } from './address.ts';

export interface RangeText {
  start: string;
  /** Blank for all the rest. */
  size: string;
}

export function initialRangeText({ view }: SourceTab): RangeText {
  const selection = selectionOf(view);
  return {
    start: formatAddress(selection?.address ?? view.cursor),
    size: selection ? String(selection.size) : '',
  };
}

export function parseRangeText(
  text: RangeText,
  { source: { regions }, view }: SourceTab,
): { range?: Range; startError?: string; sizeError?: string } {
  const start = parseField(text.start, (typed) =>
    parseTarget(typed, extentOf(regions), view.cursor),
  );
  const at = start.value;
  if (at === undefined) return { startError: start.error };
  const { value, error } = parseField(text.size, (typed) => {
    const size = parseNumber(typed);
    if (size === 0n) throw new MemspanError('invalid-argument', 'A range has at least one byte.');
    return resolveRange(regions, { at, size });
  });
  return error ? { sizeError: error } : { range: value ?? resolveRange(regions, { at }) };
}

interface RangeFieldsProps {
  tab: SourceTab;
  text: RangeText;
  onChange(text: RangeText): void;
}

export function RangeFields({ tab, text, onChange }: RangeFieldsProps): ReactNode {
  const { range, startError, sizeError } = parseRangeText(text, tab);
  const field = bindTo(text, onChange);
  return (
    <>
      <div className="fields">
        <TextField
          label="Start"
          className="mono"
          error={startError}
          warning={addressWarning(text.start)}
          {...field('start')}
        />
        <NumberField
          label="Size"
          className="mono"
          placeholder="to the end"
          error={sizeError}
          {...field('size')}
        />
      </div>
      {range && <p className="hint">{describeRange(range)}</p>}
    </>
  );
}

export function SelectRangeDialog({ tab, close }: { tab: SourceTab; close(): void }): ReactNode {
  const [text, setText] = useState(() => initialRangeText(tab));
  const { range } = parseRangeText(text, tab);

  function run(): void {
    close();
    goTo(tab.id, range!);
  }

  return (
    <Dialog title="Select a range" submit={{ label: 'Select', disabled: !range, run }}>
      <RangeFields tab={tab} text={text} onChange={setText} />
    </Dialog>
  );
}
