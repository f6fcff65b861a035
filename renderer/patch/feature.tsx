import { Pencil } from 'lucide-react';
import type { ReactNode } from 'react';
import { totalSize } from '../../core/memory/range.ts';
import { regionsWithin } from '../../core/memory/source.ts';
import { formatRoundedSize, formatSize } from '../../core/units.ts';
import { api } from '../app/backend.ts';
import { COLORS, sourceCommand, type Command, type Feature } from '../app/features.ts';
import { keyOf } from '../app/keys.ts';
import { stepFrom } from '../app/selection.ts';
import { goTo } from '../app/sources.ts';
import { hasBytes, titleOf, updateTab, type SourceTab } from '../app/tabs.ts';
import { Button } from '../ui/button.tsx';
import { confirm, showDialog } from '../ui/dialog.tsx';
import { focusMainView } from '../ui/focus.ts';
import { PatchDialog } from './patch-dialog.tsx';
import { patches, queueEdit, typeOverBytes, watchPatches } from './patches.ts';

const isPatched = (tab: SourceTab): boolean => patches.get(tab.id).ranges.length > 0;

const openPatchDialog = (tab: SourceTab): Promise<void> =>
  showDialog((close) => <PatchDialog tab={tab} close={close} />);

function toggleTyping({ id }: SourceTab): void {
  patches.set(id, { typing: !patches.get(id).typing });
  updateTab(id, { mode: 'hex' });
  focusMainView();
}

function goToNextPatch({ id, view }: SourceTab): void {
  const { ranges } = patches.get(id);
  goTo(id, ranges[stepFrom(view.cursor, ranges, 1)]!.address);
}

function historyCommand(action: 'undo' | 'redo', label: string, keys: string[]): Command {
  return sourceCommand({
    id: action,
    label,
    menu: 'Edit',
    order: 100,
    keys,
    enabled: ({ id }) => patches.get(id)[action === 'undo' ? 'canUndo' : 'canRedo'],
    run: ({ id }) => queueEdit(() => api.revisePatch({ id, action })),
  });
}

function Status({ tab }: { tab: SourceTab }): ReactNode {
  const { ranges, typing } = patches.use(tab.id);
  return (
    <>
      {ranges.length > 0 && (
        <Button
          variant="quiet"
          className="warning"
          title="Go to the next patch"
          onClick={() => goToNextPatch(tab)}
        >
          {formatRoundedSize(totalSize(ranges))} patched
        </Button>
      )}
      {typing && (
        <Button variant="quiet" icon={Pencil} aria-pressed onClick={() => toggleTyping(tab)}>
          Typing patches
        </Button>
      )}
    </>
  );
}

export default {
  commands: [
    historyCommand('undo', 'Undo', ['Mod+Z']),
    historyCommand('redo', 'Redo', ['Mod+Shift+Z', 'Mod+Y']),
    sourceCommand({
      id: 'patch-typing',
      label: 'Patch by typing',
      menu: 'Edit',
      order: 400,
      keys: ['Mod+I'],
      checked: (tab) => patches.get(tab.id).typing,
      run: toggleTyping,
    }),
    sourceCommand({
      id: 'patch',
      label: 'Overwrite or fill…',
      menu: 'Edit',
      order: 410,
      keys: ['Mod+Shift+F'],
      icon: Pencil,
      contextMenu: true,
      enabled: hasBytes,
      run: openPatchDialog,
    }),
    sourceCommand({
      id: 'discard-patches',
      label: 'Discard all patches',
      menu: 'Edit',
      order: 420,
      enabled: isPatched,
      run: ({ id }) => queueEdit(() => api.revisePatch({ id, action: 'clear' })),
    }),
    sourceCommand({
      id: 'next-patch',
      label: 'Next patch',
      menu: 'Go',
      order: 430,
      enabled: isPatched,
      run: goToNextPatch,
    }),
  ],
  watch: [patches],
  start: watchPatches,
  Status,
  onHexKey(event, tab) {
    typeOverBytes(event, tab);
    if (!patches.get(tab.id).typing || keyOf(event) !== 'Mod+V') return;
    event.preventDefault();
    void openPatchDialog(tab);
  },
  marks: (tab, visible) =>
    regionsWithin(patches.get(tab.id).ranges, visible).map((range) => ({
      ...range,
      color: COLORS.red,
      className: 'underlined patched',
      title: 'Patched',
    })),
  async mayClose(tab) {
    if (!isPatched(tab)) return true;
    const size = formatSize(totalSize(patches.get(tab.id).ranges));
    const detail = `Its patches, ${size} in all, are kept only in the files that you have saved.`;
    return confirm(`Close ${titleOf(tab)}?`, detail, 'Discard and close');
  },
} satisfies Feature;
