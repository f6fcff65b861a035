import { useState, type ReactNode } from 'react';
import { goTo } from '../app/sources.ts';
import type { SourceTab } from '../app/tabs.ts';
import { Dialog } from '../ui/dialog.tsx';
import { initialRangeText, parseRangeText, RangeFields } from './range-fields.tsx';

export function SelectRangeDialog({ tab, close }: { tab: SourceTab; close(): void }): ReactNode {
  const [text, setText] = useState(() => initialRangeText(tab));
  const { range } = parseRangeText(text, tab);

  function run(): void {
    close();
    goTo(tab.id, range!);
  }

  return (
    <Dialog
      title="Select a range"
      onClose={close}
      submit={{ label: 'Select', disabled: !range, run }}
    >
      <RangeFields tab={tab} text={text} onChange={setText} />
    </Dialog>
  );
}
