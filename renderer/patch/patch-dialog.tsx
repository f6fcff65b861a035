import { useState, type ReactNode } from 'react';
import { MemspanError } from '../../core/errors.ts';
import { formatAddress } from '../../core/numbers.ts';
import { likelyNumber, valueWarning } from '../../core/search/check.ts';
import { encodeText, parseHexPattern } from '../../core/search/pattern.ts';
import { formatSize } from '../../core/units.ts';
import { encodeValue } from '../../core/values/scalars.ts';
import { api } from '../app/backend.ts';
import { selectionOf, selectionOrCursor } from '../app/selection.ts';
import type { SourceTab } from '../app/tabs.ts';
import { Segmented } from '../ui/button.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { Checkbox, parseField, TextField } from '../ui/fields.tsx';

function parseHex(text: string): Uint8Array {
  const { bytes, mask } = parseHexPattern(text);
  if (bytes.length > 0 && mask.every((bits) => bits === 0xff)) return bytes;
  throw new MemspanError('invalid-argument', 'Give each byte as two hex digits.');
}

const INPUTS = {
  Hex: { example: 'DE AD BE EF', parse: parseHex },
  Text: { example: 'Text in UTF-8', parse: (text: string) => encodeText(text, 'text') },
  'UTF-16': { example: 'Text in UTF-16', parse: (text: string) => encodeText(text, 'utf16') },
  Number: { example: 'u32:7, i16be:-2 or f32:1.5', parse: encodeValue },
};
type InputName = keyof typeof INPUTS;
const OPTIONS = Object.keys(INPUTS) as InputName[];

function warningFor(input: InputName, text: string): string | undefined {
  if (input === 'Number') return valueWarning({ kind: 'value', text });
  const number = input === 'Hex' ? likelyNumber({ kind: 'hex', text }) : undefined;
  if (!number?.marked) return undefined;
  return `The bytes go in the order written. For the number, choose Number and type ${number.type}:${number.value}.`;
}

export function PatchDialog({ tab, close }: { tab: SourceTab; close(): void }): ReactNode {
  const selection = selectionOf(tab.view);
  const [input, setInput] = useState<InputName>('Hex');
  const [text, setText] = useState('');
  const [fills, setFills] = useState(selection !== undefined);
  const [tried, setTried] = useState(false);
  const { value: pattern, error } = parseField(text, INPUTS[input].parse);
  const { address } = selectionOrCursor(tab.view);
  const range = fills && selection ? selection : { address, size: BigInt(pattern?.length ?? 0) };

  async function run(): Promise<void> {
    if (!pattern) return setTried(true);
    await api.patch({ id: tab.id, range, pattern });
    close();
  }

  const cutShort = pattern && pattern.length > range.size ? ' The rest does not fit.' : '';
  const effect = `Overwrites ${formatSize(range.size)} at ${formatAddress(address)}.${cutShort}`;
  return (
    <Dialog title="Overwrite or fill" submit={{ label: 'Patch', run }}>
      <div>
        <Segmented label="Input format" options={OPTIONS} value={input} onChange={setInput} />
      </div>
      <TextField
        label="New bytes"
        className="mono"
        data-autofocus
        placeholder={INPUTS[input].example}
        value={text}
        onChange={(typed) => {
          setText(typed);
          setTried(false);
        }}
        hint={pattern ? effect : `From ${formatAddress(address)} on.`}
        warning={pattern && warningFor(input, text)}
        error={tried ? (error ?? 'Type the bytes to write.') : undefined}
      />
      {selection && (
        <Checkbox label="Repeat them to fill the selection" value={fills} onChange={setFills} />
      )}
      <p className="hint">
        The source is never changed. A patch reaches disk only in what you save.
      </p>
    </Dialog>
  );
}
