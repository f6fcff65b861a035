import type { ReactNode } from 'react';
import type { Range } from '../../core/memory/range.ts';
import type { DumpEstimate } from '../../core/sources/process.ts';
import { printable } from '../../core/text.ts';
import { formatRoundedSize, formatSize } from '../../core/units.ts';
import { describeRange } from '../app/selection.ts';
import { baseName, regionOf } from '../app/sources.ts';
import type { SourceTab } from '../app/tabs.ts';
import { parseRangeText, RangeFields, type RangeText } from '../navigate/range-fields.tsx';
import type { AsyncResult } from '../ui/async.ts';
import { Checkbox } from '../ui/fields.tsx';
import { explain } from '../ui/remedies.tsx';

/** Which bytes a save takes. */
export interface Scope {
  kind: 'selection' | 'region' | 'all' | 'typed';
  text: RangeText;
}

/** `all`, a range, or nothing while the typed range is wrong. */
export function rangeOf(
  scope: Scope,
  tab: SourceTab,
  selection: Range | undefined,
): Range | 'all' | undefined {
  if (scope.kind === 'all') return 'all';
  if (scope.kind === 'typed') return parseRangeText(scope.text, tab).range;
  const range = scope.kind === 'selection' ? selection : regionOf(tab);
  return range && { address: range.address, size: range.size };
}

function describeDump({ value, error }: AsyncResult<DumpEstimate>): ReactNode {
  if (error) return <span className="danger">{explain(error)}</span>;
  if (!value) return 'Working out the size…';
  const about = `About ${formatSize(value.bytes)} as a dump`;
  if (value.untouchedBytes === 0) return about;
  return `${about}; ${formatRoundedSize(value.untouchedBytes)} that was never touched is left out`;
}

interface ScopeFieldsProps {
  tab: SourceTab;
  selection: Range | undefined;
  /** For a process. */
  estimate: AsyncResult<DumpEstimate> | undefined;
  scope: Scope;
  onChange(scope: Scope): void;
}

export function ScopeFields(props: ScopeFieldsProps): ReactNode {
  const { tab, selection, estimate, scope, onChange } = props;
  const region = regionOf(tab);
  const option = (kind: Scope['kind'], label: string, hint?: ReactNode): ReactNode => (
    <Checkbox
      type="radio"
      name="scope"
      label={label}
      hint={hint}
      value={scope.kind === kind}
      data-autofocus={scope.kind === kind || undefined}
      onChange={() => onChange({ ...scope, kind })}
    />
  );
  const regionName = region?.name ? printable(baseName(region.name)) : 'at the cursor';
  return (
    <div className="save-scope stack" role="radiogroup" aria-label="What to save">
      {selection && option('selection', 'The selection', describeRange(selection))}
      {region && option('region', `The region ${regionName}`, describeRange(region))}
      {estimate
        ? option('all', 'The whole process', describeDump(estimate))
        : option('all', 'Everything', formatSize(tab.source.size))}
      {tab.source.regions.length > 0 && option('typed', 'Another range')}
      {scope.kind === 'typed' && (
        <RangeFields
          tab={tab}
          text={scope.text}
          onChange={(text) => onChange({ ...scope, text })}
        />
      )}
    </div>
  );
}
