import { useMemo, useState, type ReactNode } from 'react';
import { MemspanError } from '../../core/errors.ts';
import {
  EXPORT_FORMATS,
  FORMATS,
  needsProcess,
  type ExportFormat,
} from '../../core/formats/table.ts';
import { totalSize, type Range } from '../../core/memory/range.ts';
import { extentOf, gapsWithin } from '../../core/memory/source.ts';
import { parseNumber } from '../../core/numbers.ts';
import { RECEIPT_SUFFIX } from '../../core/save/result.ts';
import type { DumpEstimate } from '../../core/sources/process.ts';
import { capitalized, printable } from '../../core/text.ts';
import { formatQuantity, formatRoundedSize, formatSize } from '../../core/units.ts';
import { api, useSettings } from '../app/backend.ts';
import { describeRange, selectionOf } from '../app/selection.ts';
import { baseName, regionOf } from '../app/sources.ts';
import { titleOf, type SourceTab } from '../app/tabs.ts';
import {
  initialRangeText,
  parseRangeText,
  RangeFields,
  type RangeText,
} from '../navigate/range-fields.tsx';
import { useAsync, type AsyncResult } from '../ui/async.ts';
import { Dialog, showDialog } from '../ui/dialog.tsx';
import { Checkbox, NumberField, parseField, SelectField } from '../ui/fields.tsx';
import { explain } from '../ui/remedies.tsx';
import { Callout } from '../ui/states.tsx';
import { Advanced, advancedSettings, initialAdvanced } from './advanced.tsx';
import { suggestedName } from './file-name.ts';
import { startSave } from './start-save.ts';

/** `what` is chosen at first. Default: the selection if there is one, and otherwise everything. */
export function openSaveDialog(tab: SourceTab, what?: Range | 'region' | 'all'): void {
  const selection = typeof what === 'object' ? what : selectionOf(tab.view);
  const initialScope = typeof what === 'string' ? what : selection ? 'selection' : 'all';
  void showDialog((close) => <SaveDialog {...{ tab, selection, initialScope, close }} />);
}

interface SaveDialogProps {
  tab: SourceTab;
  selection: Range | undefined;
  initialScope: Scope['kind'];
  close(): void;
}

function parseFill(text: string): number {
  const byte = parseNumber(/^[\da-f]{2}$/i.test(text.trim()) ? `0x${text.trim()}` : text);
  if (byte <= 255n) return Number(byte);
  throw new MemspanError('invalid-argument', 'A byte is 00 to ff.');
}

function SaveDialog({ tab, selection, initialScope, close }: SaveDialogProps): ReactNode {
  const { id, source } = tab;
  const last = useSettings((settings) => settings.save);
  const [scope, setScope] = useState<Scope>({ kind: initialScope, text: initialRangeText(tab) });
  const [chosenFormat, setFormat] = useState<ExportFormat>();
  const [fillText, setFillText] = useState('');
  const [pause, setPause] = useState(false);
  const [wantsReceipt, setWantsReceipt] = useState(last.receipt ?? false);
  const [advanced, setAdvanced] = useState(() => initialAdvanced(last));

  const isProcess = source.format === 'process';
  const estimate = useAsync(isProcess ? [id] : undefined, () => api.estimateDump({ id }));
  const chosen = rangeOf(scope, tab, selection);
  const range = chosen === 'all' ? undefined : chosen;
  const { address, size } = range ?? extentOf(source.regions);
  const gaps = useMemo(
    () => gapsWithin(source.regions, { address, size }),
    [source.regions, address, size],
  );

  const dumpFormat = chosen === 'all' ? estimate.value?.format : undefined;
  const formats = EXPORT_FORMATS.filter((name) => name === dumpFormat || !needsProcess(name));
  const sparseFormat = formats.find((name) => name === source.format) ?? 'elf-core';
  const usual = dumpFormat ?? (chosen === 'all' && gaps.length > 0 ? sparseFormat : 'raw');
  const format = formats.find((name) => name === chosenFormat) ?? usual;

  // A live source may turn out to have gaps that its regions do not show.
  const mayFill = !FORMATS[format].keepsAddresses && (gaps.length > 0 || source.live);
  const fill = mayFill ? parseField(fillText, parseFill) : {};
  const isHashed = advanced.hash !== 'none';
  const receipt = wantsReceipt && isHashed;
  const tuning = advancedSettings(advanced);
  const isReady =
    chosen !== undefined &&
    tuning !== undefined &&
    fill.error === undefined &&
    !(mayFill && gaps.length > 0 && fill.value === undefined) &&
    !(isProcess && chosen === 'all' && !dumpFormat);

  async function run(): Promise<void> {
    const settings = { ...tuning, format, fill: fill.value, pause: pause || undefined };
    const name = suggestedName(source, range, format);
    if (await startSave({ id, range, settings, receipt }, name)) close();
  }

  return (
    <Dialog
      title={`Save from ${titleOf(tab)}`}
      submit={{ label: 'Save…', disabled: !isReady, run }}
    >
      <ScopeFields
        {...{ tab, selection, scope }}
        estimate={isProcess ? estimate : undefined}
        onChange={setScope}
      />
      <div className="fields">
        <SelectField
          label="Format"
          options={formats}
          labelOf={(name) => capitalized(FORMATS[name].label)}
          value={format}
          onChange={setFormat}
        />
        {mayFill && (
          <NumberField
            label="Fill unreadable bytes with"
            placeholder="a byte, such as 00 or ff"
            value={fillText}
            error={fill.error}
            onChange={setFillText}
          />
        )}
      </div>
      {chosen && mayFill && gaps.length > 0 && (
        <Callout tone="warning">
          {formatSize(totalSize(gaps))} in {formatQuantity(gaps.length, 'gap')} cannot be read.{' '}
          {fill.value === undefined
            ? 'Give a fill byte, or choose another range or a format that keeps addresses.'
            : `With the fill, the save has ${formatSize(size)}.`}
        </Callout>
      )}
      {isProcess && (
        <Checkbox
          label="Pause the process for the copy"
          hint="Without a pause, its memory may change while it is being read."
          value={pause}
          onChange={setPause}
        />
      )}
      <Checkbox
        label="Write a receipt"
        hint={
          isHashed
            ? `The source, range, size and hash, in NAME${RECEIPT_SUFFIX} beside the file.`
            : 'It needs a hash: choose one under Advanced.'
        }
        disabled={!isHashed}
        value={receipt}
        onChange={setWantsReceipt}
      />
      <Advanced form={advanced} onChange={setAdvanced} />
    </Dialog>
  );
}

/** Which bytes a save takes. */
interface Scope {
  kind: 'selection' | 'region' | 'all' | 'typed';
  text: RangeText;
}

/** `all`, a range, or nothing while the typed range is wrong. */
function rangeOf(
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

function ScopeFields(props: ScopeFieldsProps): ReactNode {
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
