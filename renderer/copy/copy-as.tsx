import { useState, type ReactNode } from 'react';
import { COPY_FORMATS, type CopyFormat } from '../../core/print/copy-as.ts';
import { formatExactSize } from '../../core/units.ts';
import { copyText } from '../app/backend.ts';
import { Dialog } from '../ui/dialog.tsx';
import { Checkbox } from '../ui/fields.tsx';
import { Callout } from '../ui/states.tsx';

const PREVIEW_BYTES = 144;
const LOSS = 'Not exact: zeros, and bytes that are no character, become \ufffd';

let lastChosen: CopyFormat = COPY_FORMATS.hex;

export function copyAs(format: CopyFormat, bytes: Uint8Array, address: bigint): Promise<void> {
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

export function CopyAsDialog({ bytes, address, close }: CopyAsDialogProps): ReactNode {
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
              value={format === chosen}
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
