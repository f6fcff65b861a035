import './inspector.css';
import { sourceCommand, type Command, type Feature } from '../app/features.ts';
import { histories, recordJumps, stepHistory } from './history.ts';
import { InspectorPane, hoveredValue } from './inspector-pane.tsx';
import { followPointerAtCursor } from './pointer.ts';
import { byteOrders, cellFormatOf, shownWords, WORD_COMMANDS } from './words.tsx';

function historyCommand(direction: 'back' | 'forward', label: string, key: string): Command {
  return sourceCommand({
    id: direction,
    label,
    menu: 'Go',
    order: 310,
    keys: [key],
    enabled: (tab) => histories.get(tab.id)[direction].length > 0,
    run: (tab) => stepHistory(tab.id, direction),
  });
}

export default {
  commands: [
    sourceCommand({
      id: 'follow-pointer',
      label: 'Follow the pointer',
      menu: 'Go',
      order: 300,
      keys: ['Mod+J'],
      contextMenu: true,
      run: followPointerAtCursor,
    }),
    historyCommand('back', 'Back', 'Alt+ArrowLeft'),
    historyCommand('forward', 'Forward', 'Alt+ArrowRight'),
    ...WORD_COMMANDS,
    sourceCommand({
      id: 'big-endian',
      label: 'Big-endian values',
      menu: 'View',
      order: 430,
      checked: (tab) => !byteOrders.get(tab.id).littleEndian,
      run: ({ id }) => byteOrders.set(id, { littleEndian: !byteOrders.get(id).littleEndian }),
    }),
  ],
  panes: [
    {
      id: 'inspector',
      title: 'Inspector',
      side: 'right',
      order: 20,
      openByDefault: (tab) => tab.mode === 'hex' && tab.source.regions.length > 0,
      Component: InspectorPane,
    },
  ],
  watch: [byteOrders, histories, shownWords, hoveredValue],
  start: recordJumps,
  cellFormat: cellFormatOf,
  marks: ({ id, view }) => [
    { address: view.cursor, size: BigInt(hoveredValue.get(id).size), className: 'boxed' },
  ],
} satisfies Feature;
