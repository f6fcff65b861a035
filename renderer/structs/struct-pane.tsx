import { Pencil, StepBack, StepForward } from 'lucide-react';
import type { ReactNode } from 'react';
import { rangeContains } from '../../core/memory/range.ts';
import { extentOf } from '../../core/memory/source.ts';
import { formatAddress } from '../../core/numbers.ts';
import { describeProblem, distinct } from '../../core/structs/problems.ts';
import { TARGETS } from '../../core/structs/targets.ts';
import { formatExactSize, formatQuantity } from '../../core/units.ts';
import { useSettings } from '../app/backend.ts';
import { goTo } from '../app/sources.ts';
import type { SourceTab } from '../app/tabs.ts';
import { byteOrders, ByteOrderSwitch } from '../inspector/words.tsx';
import { Button, IconButton } from '../ui/button.tsx';
import { Checkbox, SelectField } from '../ui/fields.tsx';
import { Callout, EmptyState, ErrorState } from '../ui/states.tsx';
import { Fields } from './fields.tsx';
import { editStructs } from './struct-dialog.tsx';
import { addressOf, shownStruct, structViews, targetOf } from './structs.ts';

export function StructPane({ tab }: { tab: SourceTab }): ReactNode {
  const { id } = tab;
  useSettings();
  const { pinned } = structViews.use(id);
  byteOrders.use(id);
  const { records, record, rows, errors, omissions } = shownStruct(tab);
  const leftOut = [...errors, ...omissions];
  const edit = (): void => void editStructs(tab);
  if (!record && leftOut[0]) {
    return (
      <ErrorState title="The struct cannot be read" error={describeProblem(leftOut[0])}>
        <Button onClick={edit}>Edit…</Button>
      </ErrorState>
    );
  }
  if (!record) {
    return (
      <EmptyState title="No struct">
        <Button onClick={edit}>Paste a C struct…</Button>
      </EmptyState>
    );
  }

  const address = addressOf(tab);
  const [warning, ...more] = distinct(record.warnings ?? []);
  const stepButton = (icon: typeof StepBack, label: string, to: bigint): ReactNode => (
    <IconButton
      {...{ icon, label }}
      disabled={!rangeContains(extentOf(tab.source.regions), to)}
      onClick={() => {
        if (pinned !== undefined) structViews.set(id, { pinned: to });
        goTo(id, to);
      }}
    />
  );
  return (
    <>
      <div className="control-bar struct-bar">
        <div className="row">
          <SelectField
            label="Struct"
            hideLabel
            options={[...new Set(records.map(({ name }) => name))]}
            value={record.name}
            onChange={(name) => structViews.set(id, { name, open: [] })}
          />
          <IconButton icon={Pencil} label="Edit the structs" onClick={edit} />
          <ByteOrderSwitch id={id} />
        </div>
        <div className="row">
          <Checkbox
            label="Follow the cursor"
            value={pinned === undefined}
            onChange={(follows) => structViews.set(id, { pinned: follows ? undefined : address })}
          />
          <div className="button-group">
            {stepButton(StepBack, 'The struct before', address - BigInt(record.size))}
            {stepButton(StepForward, 'The struct after', address + BigInt(record.size))}
          </div>
        </div>
        <p className="hint">
          {formatExactSize(record.size)} at {formatAddress(address)} ·{' '}
          {TARGETS[targetOf(tab)].label}
        </p>
        {leftOut.length > 0 && !warning && (
          <p className="hint warning">
            Some declarations were left out. Edit the structs to see why.
          </p>
        )}
      </div>
      {warning && (
        <div className="struct-warning">
          <Callout tone="warning">
            <p>
              <strong>This layout may be wrong.</strong> {describeProblem(warning)}
              {more.length > 0 && ` And ${formatQuantity(more.length, 'more warning')}.`}
            </p>
            <Button onClick={edit}>Review…</Button>
          </Callout>
        </div>
      )}
      <Fields key={record.name} {...{ tab, rows, address }} />
    </>
  );
}
