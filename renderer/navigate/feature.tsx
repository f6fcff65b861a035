import { CornerDownRight } from 'lucide-react';
import { extentOf } from '../../core/memory/source.ts';
import { sourceCommand, type Command, type Feature } from '../app/features.ts';
import { selecting } from '../app/selection.ts';
import { hasBytes, updateTab } from '../app/tabs.ts';
import { showDialog } from '../ui/dialog.tsx';
import { focusMainView } from '../ui/focus.ts';
import { GoToDialog } from './go-to-dialog.tsx';
import { SelectRangeDialog } from './range-fields.tsx';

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
