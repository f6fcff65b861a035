import './copy-as.css';
import { useState, type ReactNode } from 'react';
import { COPY_FORMATS, type CopyFormat } from '../../core/copy-as.ts';
import { formatExactSize } from '../../core/units.ts';
import { copyText } from '../app/backend.ts';
import { sourceCommand, type Command, type Feature } from '../app/features.ts';
import { selectionOrCursor } from '../app/selection.ts';
import type { SourceTab } from '../app/tabs.ts';
import { bytesToCopy } from '../navigate/copy.ts';
import { Dialog, showDialog } from '../ui/dialog.tsx';
import { Checkbox } from '../ui/fields.tsx';
import { Callout } from '../ui/states.tsx';

const PREVIEW_BYTES = 144;
const LOSS = 'Not exact: zeros, and bytes that are no character, become \ufffd';

let lastChosen: CopyFormat = COPY_FORMATS.hex;

function copyAs(format: CopyFormat, bytes: Uint8Array, address: bigint): Promise<void> {
  lastChosen = format;
  const loss = format.loses?.(bytes) ? `. ${LOSS}` : '';
  const what = `${formatExactSize(bytes.length)} as ${format.label}${loss}`;
  return copyText(format.format(bytes, address), what);
}

interface CopyAsDialogProps {
  bytes: Uint8Array;
  address: bigint;
  close(): void;
}

function CopyAsDialog({ bytes, address, close }: CopyAsDialogProps): ReactNode {
  const [chosen, setChosen] = useState(lastChosen);
  const run = (): Promise<void> => copyAs(chosen, bytes, address).then(close);
  return (
    <Dialog
      title={`Copy ${formatExactSize(bytes.length)} as`}
      wide
      onClose={close}
      submit={{ label: 'Copy', run }}
    >
      <div className="copy-as">
        <div role="radiogroup" aria-label="Format">
          {Object.values<CopyFormat>(COPY_FORMATS).map((format) => (
            <Checkbox
              key={format.label}
              type="radio"
              name="format"
              label={format.label}
              checked={format === chosen}
              data-autofocus={format === chosen || undefined}
              onChange={() => setChosen(format)}
            />
          ))}
        </div>
        <div className="field">
          {chosen.loses?.(bytes) && <Callout tone="warning">{LOSS}.</Callout>}
          <textarea
            className="input mono"
            aria-label="Preview"
            readOnly
            value={chosen.format(bytes.subarray(0, PREVIEW_BYTES), address)}
          />
          {bytes.length > PREVIEW_BYTES && (
            <p className="hint">The preview is of the first {formatExactSize(PREVIEW_BYTES)}.</p>
          )}
        </div>
      </div>
    </Dialog>
  );
}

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
