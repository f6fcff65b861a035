import type { ReactNode } from 'react';
import {
  CHOICE_NAMES,
  HEX_TEXT_CHOICES,
  hexTextOptionsOf,
  type HexTextChoice,
  type HexTextOptions,
} from '../../core/formats/hex-text/options.ts';
import { SelectField } from '../ui/fields.tsx';
import { capitalized } from '../ui/text.ts';

const LABELS: Record<HexTextChoice, string> = {
  wordOrder: 'Word order',
  valueRadix: 'Values',
  addressColumn: 'First column',
};

function nameOf(choice: HexTextChoice, value: string): string {
  if (choice === 'wordOrder') return `${value}-endian`;
  if (choice === 'valueRadix') return value;
  return value === 'none' ? 'data' : `${value} addresses`;
}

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
        const options = HEX_TEXT_CHOICES[choice].map((option) => ({
          value: option as string,
          label: capitalized(nameOf(choice, option)),
        }));
        const auto = { value: '', label: found ? `Auto: ${nameOf(choice, found)}` : 'Auto' };
        return (
          <SelectField
            key={choice}
            label={LABELS[choice]}
            value={value[choice] ?? ''}
            options={[auto, ...options]}
            onChange={(picked) =>
              onChange(hexTextOptionsOf({ ...value, [choice]: picked || undefined }))
            }
          />
        );
      })}
    </div>
  );
}
