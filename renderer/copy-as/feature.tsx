import './copy-as.css';
import { COPY_FORMATS } from '../../core/copy-as.ts';
import { showDialog } from '../app/dialogs.ts';
import { sourceCommand, type Command, type Feature } from '../app/features.ts';
import { selectionOrCursor } from '../app/selection.ts';
import type { SourceTab } from '../app/tab-types.ts';
import { bytesToCopy } from '../navigate/copy.ts';
import { copyAs, CopyAsDialog } from './copy-as-dialog.tsx';

function copyCommand(
  command: Pick<Command, 'id' | 'label' | 'order' | 'keys' | 'submenu' | 'contextMenu'>,
  copy: (bytes: Uint8Array, address: bigint) => Promise<unknown>,
): Command {
  async function run(tab: SourceTab): Promise<void> {
    const range = selectionOrCursor(tab.view);
    const bytes = await bytesToCopy(tab, range);
    if (bytes) await copy(bytes, range.address);
  }
  const enabled = (tab: SourceTab): boolean => tab.source.regions.length > 0;
  return sourceCommand({ ...command, menu: 'Edit', enabled, run });
}

export default {
  commands: [
    copyCommand(
      { id: 'copy-as', label: 'Copy as…', order: 210, keys: ['Mod+Alt+C'], contextMenu: true },
      (bytes, address) => showDialog((close) => <CopyAsDialog {...{ bytes, address, close }} />),
    ),
    ...Object.entries(COPY_FORMATS).map(([name, format]) =>
      copyCommand(
        { id: `copy-as-${name}`, label: format.label, submenu: 'Copy in one step', order: 220 },
        (bytes, address) => copyAs(format, bytes, address),
      ),
    ),
  ],
} satisfies Feature;
