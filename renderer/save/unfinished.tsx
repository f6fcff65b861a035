import { X } from 'lucide-react';
import type { ReactNode } from 'react';
import { create } from 'zustand';
import type { UnfinishedSave } from '../../core/save/result.ts';
import { printable } from '../../core/text.ts';
import { formatRoundedSize } from '../../core/units.ts';
import { api } from '../app/backend.ts';
import { baseName } from '../app/sources.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { Callout } from '../ui/states.tsx';
import { attempt } from '../ui/toast.tsx';

interface Unfinished {
  saves: UnfinishedSave[];
  /** The user chose "Decide later". */
  hidden: boolean;
}

export const useUnfinished = create<Unfinished>(() => ({ saves: [], hidden: false }));

export async function refreshUnfinished(): Promise<void> {
  const saves = await api.listUnfinishedSaves({});
  useUnfinished.setState((old) => ({
    saves,
    hidden: old.hidden && saves.length <= old.saves.length,
  }));
}

function resumeOrDiscard(
  { destination }: UnfinishedSave,
  method: 'resumeSave' | 'discardUnfinishedSave',
): void {
  useUnfinished.setState(({ saves }) => ({
    saves: saves.filter((save) => save.destination !== destination),
  }));
  attempt(async () => {
    try {
      await api[method]({ destination });
    } catch (error) {
      await refreshUnfinished();
      throw error;
    }
  });
}

/** Offers the newest unfinished save; the next one shows once that is dealt with. */
export function UnfinishedNotice(): ReactNode {
  const { saves, hidden } = useUnfinished();
  const save = saves.at(-1);
  if (!save || hidden) return null;
  const actions = (
    <>
      {save.source !== undefined && (
        <Button onClick={() => resumeOrDiscard(save, 'resumeSave')}>Resume</Button>
      )}
      <Button onClick={() => resumeOrDiscard(save, 'discardUnfinishedSave')}>Discard</Button>
      <IconButton
        icon={X}
        label="Decide later"
        onClick={() => useUnfinished.setState({ hidden: true })}
      />
    </>
  );
  return (
    <Callout tone="warning" actions={actions}>
      The save to{' '}
      <strong title={printable(save.destination)}>{printable(baseName(save.destination))}</strong>{' '}
      is unfinished, and its partial file takes {formatRoundedSize(save.partialBytes)}.
      {save.source === undefined && ' To resume it, open its source and save to the same name.'}
      {saves.length > 1 && <span className="muted"> 1 of {saves.length}</span>}
    </Callout>
  );
}
