import './copy.css';
import { Copy } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { READ_LIMIT } from '../../core/api/sources.ts';
import { MemspanError } from '../../core/errors.ts';
import type { Range } from '../../core/memory/range.ts';
import { formatAddress } from '../../core/numbers.ts';
import { COPY_FORMATS, type CopyFormat } from '../../core/print/copy-as.ts';
import { formatExactSize, formatRoundedSize, formatSize } from '../../core/units.ts';
import { api, copyText } from '../app/backend.ts';
import { sourceCommand, type Command, type Feature } from '../app/features.ts';
import { selectionOrCursor } from '../app/selection.ts';
import { hasBytes, type SourceTab } from '../app/tabs.ts';
import { openSaveDialog } from '../save/save-dialog.tsx';
import { confirm, Dialog, showDialog } from '../ui/dialog.tsx';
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
    <Dialog title={`Copy ${formatExactSize(bytes.length)} as`} wide submit={{ label: 'Copy', run }}>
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

/** The bytes to copy. Where they are too many it offers a save, and resolves to nothing. */
async function bytesToCopy(tab: SourceTab, range: Range): Promise<Uint8Array | undefined> {
  if (range.size > READ_LIMIT) {
    const detail =
      `The selection is ${formatSize(range.size)}, and at most ` +
      `${formatRoundedSize(READ_LIMIT)} can be copied. Save it to a file instead?`;
    if (await confirm('Too much to copy', detail, 'Save…', { focusAction: true }))
      openSaveDialog(tab, range);
    return undefined;
  }
  const { address } = range;
  const { bytes, gaps } = await api.read({ id: tab.id, address, size: Number(range.size) });
  if (gaps[0] === undefined) return bytes;
  throw new MemspanError(
    'gaps',
    `Nothing was copied: the byte at ${formatAddress(gaps[0].address)} cannot be read.`,
  );
}

/** Always as hex, from either column: text would lose the bytes that are not characters. */
function copyAsHex(bytes: Uint8Array): Promise<void> {
  return copyText(COPY_FORMATS.hex.format(bytes), `${formatExactSize(bytes.length)} as hex`);
}

function copyCommand(
  command: Omit<Command, 'menu' | 'run'>,
  copy: (bytes: Uint8Array, address: bigint) => Promise<unknown>,
): Command {
  async function run(tab: SourceTab): Promise<void> {
    const range = selectionOrCursor(tab.view);
    const bytes = await bytesToCopy(tab, range);
    if (bytes) await copy(bytes, range.address);
  }
  return sourceCommand({ ...command, menu: 'Edit', enabled: hasBytes, run });
}

export default {
  commands: [
    copyCommand(
      { id: 'copy', label: 'Copy', order: 200, keys: ['Mod+C'], icon: Copy, contextMenu: true },
      copyAsHex,
    ),
    sourceCommand({
      id: 'copy-address',
      label: 'Copy the address',
      menu: 'Edit',
      order: 250,
      contextMenu: true,
      enabled: hasBytes,
      run(tab) {
        const address = formatAddress(selectionOrCursor(tab.view).address);
        return copyText(address, address);
      },
    }),
    copyCommand(
      { id: 'copy-as', label: 'Copy as…', order: 210, keys: ['Mod+Alt+C'], contextMenu: true },
      (bytes, address) => showDialog((close) => <CopyAsDialog {...{ bytes, address, close }} />),
    ),
    ...Object.entries(COPY_FORMATS).map(([name, format]) =>
      copyCommand(
        { id: `copy-as-${name}`, label: format.label, submenu: 'Copy directly as', order: 220 },
        (bytes, address) => copyAs(format, bytes, address),
      ),
    ),
  ],
} satisfies Feature;
