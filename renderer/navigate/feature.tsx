import { CornerDownRight } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { extentOf, gapsWithin } from '../../core/memory/source.ts';
import { formatAddress } from '../../core/numbers.ts';
import { formatCount } from '../../core/units.ts';
import { sourceCommand, type Command, type Feature } from '../app/features.ts';
import { selecting } from '../app/selection.ts';
import { goTo } from '../app/sources.ts';
import { hasBytes, updateTab, type SourceTab } from '../app/tabs.ts';
import { Dialog, showDialog } from '../ui/dialog.tsx';
import { parseField, TextField } from '../ui/fields.tsx';
import { focusMainView } from '../ui/focus.ts';
import { addressWarning, parseTarget } from './address.ts';
import { SelectRangeDialog } from './range-fields.tsx';

const HINT = '0x1000, 4096 or 4K · +16 or -0x10 from the cursor · end-4 from the end';

function GoToDialog({ tab, close }: { tab: SourceTab; close(): void }): ReactNode {
  const [text, setText] = useState('');
  const [tried, setTried] = useState(false);
  const { regions } = tab.source;
  const { value: address, error } = parseField(text, (typed) =>
    parseTarget(typed, extentOf(regions), tab.view.cursor),
  );

  function describe(target: bigint): string {
    const isGap = gapsWithin(regions, { address: target, size: 1n }).length > 0;
    return `${formatAddress(target)} = ${formatCount(target)}${isGap ? ', which cannot be read' : ''}`;
  }

  function run(): void {
    if (address === undefined) return setTried(true);
    close();
    goTo(tab.id, address);
  }

  return (
    <Dialog title="Go to" submit={{ label: 'Go', run }}>
      <TextField
        label="Address"
        className="mono"
        data-testid="goto-input"
        value={text}
        onChange={(typed) => {
          setText(typed);
          setTried(false);
        }}
        hint={address === undefined ? HINT : describe(address)}
        warning={addressWarning(text)}
        // Half-typed text, such as `0x`, is no mistake yet.
        error={tried ? error : undefined}
      />
    </Dialog>
  );
}

/** A menu entry for a key that the hex view also handles itself. */
function moveCommand(label: string, order: number, key: string): Command {
  return sourceCommand({
    id: `move-${key}`,
    label,
    menu: 'Go',
    order,
    keys: [key],
    enabled: (tab) => hasBytes(tab) && tab.mode === 'hex',
    run: ({ id, view }) => updateTab(id, { view: { ...view, press: key } }),
  });
}

export default {
  commands: [
    sourceCommand({
      id: 'select-all',
      label: 'Select all',
      menu: 'Edit',
      order: 300,
      keys: ['Mod+A'],
      enabled: hasBytes,
      run({ id, view, source }) {
        updateTab(id, {
          view: { ...selecting(view, extentOf(source.regions)), reveal: undefined },
        });
      },
    }),
    sourceCommand({
      id: 'select-range',
      label: 'Select a range…',
      menu: 'Edit',
      order: 310,
      keys: ['Mod+Shift+A'],
      contextMenu: true,
      enabled: hasBytes,
      run: (tab) => showDialog((close) => <SelectRangeDialog tab={tab} close={close} />),
    }),
    sourceCommand({
      id: 'go-to',
      label: 'Go to…',
      menu: 'Go',
      order: 100,
      keys: ['Mod+G'],
      icon: CornerDownRight,
      toolbar: true,
      enabled: hasBytes,
      run: (tab) => showDialog((close) => <GoToDialog tab={tab} close={close} />),
    }),
    moveCommand('Start of the row', 600, 'Home'),
    moveCommand('End of the row', 610, 'End'),
    moveCommand('Start of the source', 620, 'Mod+Home'),
    moveCommand('End of the source', 630, 'Mod+End'),
    sourceCommand({
      id: 'other-column',
      label: 'Switch between hex and text',
      menu: 'Go',
      order: 640,
      keys: ['Mod+E'],
      enabled: (tab) => hasBytes(tab) && tab.mode === 'hex',
      run({ id, view }) {
        updateTab(id, { view: { ...view, column: view.column === 'hex' ? 'text' : 'hex' } });
        focusMainView();
      },
    }),
  ],
} satisfies Feature;
