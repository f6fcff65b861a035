import { useState, type ReactNode } from 'react';
import { toErrorInfo } from '../../core/errors.ts';
import { formatSize } from '../../core/units.ts';
import { api, host } from '../app/backend.ts';
import { describeRange, selectionOf } from '../app/selection.ts';
import { showSource } from '../app/sources.ts';
import { sourceTab, sourceTabs, titleOf, useTabs, type SourceTab } from '../app/tabs.ts';
import { Button } from '../ui/button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { Checkbox, SelectField } from '../ui/fields.tsx';
import type { CompareRequest } from './comparisons.ts';

interface Choice {
  id: string;
  onlySelection: boolean;
}

interface CompareDialogProps {
  tab: SourceTab | undefined;
  close(request?: CompareRequest): void;
}

function partOf({ id, onlySelection }: Choice): CompareRequest['expected'] | undefined {
  const tab = sourceTab(id);
  return tab && { id, range: onlySelection ? selectionOf(tab.view) : undefined };
}

export function CompareDialog({ tab, close }: CompareDialogProps): ReactNode {
  // The tab that was opened first is usually the reference, so it starts as Expected.
  const other = sourceTabs().findLast(({ id }) => id !== tab?.id);
  const [first, second] = sourceTabs().filter((each) => each.id === tab?.id || each === other);
  const [expected, setExpected] = useState({ id: first?.id ?? '', onlySelection: false });
  const [actual, setActual] = useState({ id: second?.id ?? '', onlySelection: false });
  useTabs();
  const [left, right] = [partOf(expected), partOf(actual)];
  return (
    <Dialog
      title="Compare"
      submit={{
        label: 'Compare',
        disabled: !left || !right,
        run: () => close({ expected: left!, actual: right! }),
      }}
    >
      <SideFields label="Expected" choice={expected} other={actual} onChange={setExpected} />
      <SideFields label="Actual" choice={actual} other={expected} onChange={setActual} />
    </Dialog>
  );
}

interface SideFieldsProps {
  label: string;
  choice: Choice;
  other: Choice;
  onChange(choice: Choice): void;
}

function SideFields({ label, choice, other, onChange }: SideFieldsProps): ReactNode {
  const [error, setError] = useState<string>();
  const { pickFiles } = host();
  const tab = sourceTab(choice.id);
  const selection = tab && selectionOf(tab.view);
  const ids = sourceTabs().map(({ id }) => id);

  function choose(id: string): void {
    setError(undefined);
    onChange({ id, onlySelection: false });
  }

  async function chooseFile(): Promise<void> {
    const [spec] = await pickFiles!({ title: `${label} file` });
    if (spec === undefined) return;
    // If the other side is raw bytes, this file is opened raw too, even if it is a dump.
    const plain = (sourceTab(other.id)?.source.format ?? 'raw') === 'raw';
    const source = await api.openSource({ spec, as: plain ? 'raw' : undefined });
    showSource(source);
    choose(source.id);
  }

  return (
    <div className="compare-choice" role="group" aria-label={`${label} side`}>
      <SelectField
        label={label}
        options={tab ? ids : ['', ...ids]}
        labelOf={(id) => (id ? titleOf(sourceTab(id)!) : 'Choose a source')}
        value={choice.id}
        hint={tab && describe(tab)}
        error={error}
        onChange={choose}
      />
      {pickFiles && (
        <Button
          onClick={() =>
            chooseFile().catch((cause: unknown) => setError(toErrorInfo(cause).message))
          }
        >
          Open a file…
        </Button>
      )}
      {selection && (
        <Checkbox
          label="Only its selection"
          hint={describeRange(selection)}
          value={choice.onlySelection}
          onChange={(onlySelection) => onChange({ ...choice, onlySelection })}
        />
      )}
    </div>
  );
}

function describe({ source: { size, format, live } }: SourceTab): string {
  if (live) return `${formatSize(size)}, read live`;
  return format === 'raw'
    ? formatSize(size)
    : `${formatSize(size)}: the memory in it, not the file’s own bytes`;
}
