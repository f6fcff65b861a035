import { useState, type ReactNode } from 'react';
import { extentOf, gapsWithin } from '../../core/memory/source.ts';
import { formatAddress } from '../../core/numbers.ts';
import { formatCount } from '../../core/units.ts';
import { goTo } from '../app/sources.ts';
import type { SourceTab } from '../app/tabs.ts';
import { Dialog } from '../ui/dialog.tsx';
import { parseField, TextField } from '../ui/fields.tsx';
import { addressWarning, parseTarget } from './address.ts';

const HINT = '0x1000, 4096 or 4K · +16 or -0x10 from the cursor · end-4 from the end';

export function GoToDialog({ tab, close }: { tab: SourceTab; close(): void }): ReactNode {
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
    <Dialog title="Go to" onClose={close} submit={{ label: 'Go', run }}>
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
