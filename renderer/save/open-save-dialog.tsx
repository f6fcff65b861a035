import type { Range } from '../../core/range.ts';
import { showDialog } from '../app/dialogs.ts';
import { selectionOf } from '../app/selection.ts';
import type { SourceTab } from '../app/tab-types.ts';
import { SaveDialog } from './save-dialog.tsx';

/** Starts on `what`. Default: the selection if there is one, and otherwise everything. */
export function openSaveDialog(tab: SourceTab, what?: Range | 'region' | 'all'): void {
  const selection = typeof what === 'object' ? what : selectionOf(tab.view);
  const initialScope = typeof what === 'string' ? what : selection ? 'selection' : 'all';
  void showDialog((close) => <SaveDialog {...{ tab, selection, initialScope, close }} />);
}
