import { useState, type ReactNode } from 'react';
import type { SourceTab } from '../app/tabs.ts';
import { switchFormat } from '../dump/switch-format.ts';
import { Dialog } from '../ui/dialog.tsx';
import { LayoutFields } from './layout-fields.tsx';

/** Reads an open file or paste as hex text again, with other choices. */
export function LayoutDialog({ tab, close }: { tab: SourceTab; close(): void }): ReactNode {
  const { hexText } = tab.source;
  const [options, setOptions] = useState(hexText?.given ?? {});

  async function run(): Promise<void> {
    await switchFormat(tab, 'hex-text', options);
    close();
  }

  return (
    <Dialog title="Layout of the hex text" wide onClose={close} submit={{ label: 'Read', run }}>
      {hexText && <p>{hexText.summary}.</p>}
      <LayoutFields
        value={options}
        taken={options === hexText?.given ? hexText.taken : undefined}
        onChange={setOptions}
      />
    </Dialog>
  );
}
