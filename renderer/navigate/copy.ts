import { READ_LIMIT } from '../../core/api/sources.ts';
import { MemspanError } from '../../core/errors.ts';
import { formatAddress } from '../../core/numbers.ts';
import type { Range } from '../../core/range.ts';
import { formatExactSize, formatRoundedSize, formatSize } from '../../core/units.ts';
import { api, copyText } from '../app/backend.ts';
import { selectionOrCursor } from '../app/selection.ts';
import type { SourceTab } from '../app/tabs.ts';
import { HEX_DIGITS } from '../hex/rows.tsx';
import { openSaveDialog } from '../save/save-dialog.tsx';
import { confirm } from '../ui/dialog.tsx';

/** The bytes to copy. Where they are too many it offers a save, and resolves to nothing. */
export async function bytesToCopy(tab: SourceTab, range: Range): Promise<Uint8Array | undefined> {
  if (range.size > READ_LIMIT) {
    const detail =
      `The selection is ${formatSize(range.size)}, and at most ` +
      `${formatRoundedSize(READ_LIMIT)} can be copied. Save it to a file instead?`;
    if (await confirm('Too much to copy', detail, 'Save…', { harmless: true }))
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
export async function copyAsHex(tab: SourceTab): Promise<void> {
  const bytes = await bytesToCopy(tab, selectionOrCursor(tab.view));
  if (!bytes) return;
  const text = Array.from(bytes, (byte) => HEX_DIGITS[byte]).join(' ');
  await copyText(text, `${formatExactSize(bytes.length)} as hex`);
}
