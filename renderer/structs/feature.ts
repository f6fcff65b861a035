import './structs.css';
import { intersect } from '../../core/memory/range.ts';
import { fieldSize } from '../../core/structs/values.ts';
import { sourceCommand, type Feature } from '../app/features.ts';
import { frontPane } from '../app/panes.ts';
import { byteOrders } from '../inspector/words.tsx';
import { editStructs } from './struct-dialog.tsx';
import { StructPane } from './struct-pane.tsx';
import { addressOf, shownStruct, STRUCT_PANE, structViews } from './structs.ts';

export default {
  commands: [
    sourceCommand({
      id: 'define-structs',
      label: 'Define structs…',
      menu: 'Tools',
      order: 400,
      run: editStructs,
    }),
  ],
  panes: [{ id: STRUCT_PANE, title: 'Struct', side: 'right', order: 30, Component: StructPane }],
  watch: [structViews, byteOrders],
  marks(tab, visible) {
    if (frontPane(tab, 'right')?.id !== STRUCT_PANE) return [];
    const address = addressOf(tab);
    return shownStruct(tab)
      .rows.filter((row) => !row.isOpen)
      .map((row) => ({
        address: address + BigInt(row.offset),
        size: BigInt(fieldSize(row)),
        color: row.color,
        title: `${row.path}: ${row.type.name}`,
      }))
      .filter((mark) => intersect(mark, visible));
  },
} satisfies Feature;
