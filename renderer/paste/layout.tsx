import { useState, type ReactNode } from 'react';
import {
  CHOICE_NAMES,
  HEX_TEXT_CHOICES,
  hexTextOptionsOf,
  type HexTextOptions,
} from '../../core/formats/hex-text-options.ts';
import { capitalized } from '../../core/text.ts';
import type { SourceTab } from '../app/tabs.ts';
import { switchFormat } from '../dump/switch-format.ts';
import { Dialog } from '../ui/dialog.tsx';
import { SelectField } from '../ui/fields.tsx';
import { LAYOUT_LABELS, layoutValueLabel } from '../ui/remedies.tsx';

interface LayoutFieldsProps {
  value: HexTextOptions;
  /** The reading that the text got, to name beside "Auto". */
  taken?: HexTextOptions;
  onChange(value: HexTextOptions): void;
}

/** The choices that hex text may leave open. */
export function LayoutFields({ value, taken = {}, onChange }: LayoutFieldsProps): ReactNode {
  return (
    <div className="fields">
      {CHOICE_NAMES.map((choice) => {
        const found = value[choice] === undefined && taken[choice];
        const auto = found ? `Auto: ${layoutValueLabel(choice, found)}` : 'Auto';
        return (
          <SelectField
            key={choice}
            label={LAYOUT_LABELS[choice]}
            value={value[choice] ?? ''}
            options={['', ...HEX_TEXT_CHOICES[choice]]}
            labelOf={(option) => (option ? capitalized(layoutValueLabel(choice, option)) : auto)}
            onChange={(picked) =>
              onChange(hexTextOptionsOf({ ...value, [choice]: picked || undefined }))
            }
          />
        );
      })}
    </div>
  );
}

/** Reads an open file or paste as hex text again, with other choices. */
export function LayoutDialog({ tab, close }: { tab: SourceTab; close(): void }): ReactNode {
  const { hexText } = tab.source;
  const [options, setOptions] = useState(hexText?.given ?? {});

  async function run(): Promise<void> {
    await switchFormat(tab, 'hex-text', options);
    close();
  }

  return (
    <Dialog title="Layout of the hex text" wide submit={{ label: 'Read', run }}>
      {hexText && <p>{hexText.summary}.</p>}
      <LayoutFields
        value={options}
        taken={options === hexText?.given ? hexText.taken : undefined}
        onChange={setOptions}
      />
    </Dialog>
  );
}
