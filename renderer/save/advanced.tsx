import type { ReactNode } from 'react';
import { MemspanError } from '../../core/errors.ts';
import { HASH_ALGORITHMS, HASH_LABELS, type HashAlgorithm } from '../../core/hashes.ts';
import { parseNumber } from '../../core/numbers.ts';
import {
  DEFAULT_CHUNK,
  DEFAULT_DEPTH,
  SAVE_SETTINGS,
  type SaveSettings,
  type SettingName,
} from '../../core/save/settings.ts';
import { formatCount, formatRoundedSize } from '../../core/units.ts';
import type { SaveRequest } from '../app/backend.ts';
import {
  bindTo,
  Checkbox,
  NumberField,
  parseField,
  SelectField,
  type Parsed,
} from '../ui/fields.tsx';

/** The dialog itself has a control for each of the others. */
type AdvancedName = Exclude<SettingName<'api'>, 'force' | 'format' | 'fill' | 'pause' | 'hash'>;
type SwitchName = {
  [Name in AdvancedName]: SaveSettings[Name] & boolean extends never ? never : Name;
}[AdvancedName];
type NumberName = Exclude<AdvancedName, SwitchName>;

const NUMBERS: Record<NumberName, { label: string; blank: string }> = {
  chunk: { label: 'Bytes per write', blank: formatRoundedSize(DEFAULT_CHUNK) },
  depth: { label: 'Writes at once', blank: String(DEFAULT_DEPTH) },
  rate: { label: 'Bytes per second', blank: 'no limit' },
  maxWrite: { label: 'Most bytes in one write', blank: 'no limit' },
};

const SWITCHES: Record<SwitchName, [label: string, hint: string]> = {
  verify: ['Read back', 'Reads the file from disk and checks it before it takes its name.'],
  resume: ['Resume', 'Keeps what an unfinished save to the same file has right.'],
  preallocate: ['Reserve the space first', 'Extends the file ahead of the writes.'],
  direct: ['Unbuffered', 'Writes past the page cache, where the file system allows it.'],
  writeThrough: ['Write-through', 'Each write ends only once it is on the device.'],
};

const NUMBER_NAMES = Object.keys(NUMBERS) as NumberName[];
const SWITCH_NAMES = Object.keys(SWITCHES) as SwitchName[];

export type AdvancedForm = Record<NumberName, string> &
  Record<SwitchName, boolean> & { hash: HashAlgorithm | 'none' };

export function initialAdvanced(last: SaveSettings): AdvancedForm {
  const counts = NUMBER_NAMES.map((name) => [name, String(last[name] ?? '')]);
  const switches = SWITCH_NAMES.map((name) => [
    name,
    last[name] ?? 'default' in SAVE_SETTINGS[name],
  ]);
  return { ...Object.fromEntries([...counts, ...switches]), hash: 'sha256', resume: true };
}

function parseCount(form: AdvancedForm, name: NumberName): Parsed<number> {
  const { least, most } = { most: Number.MAX_SAFE_INTEGER, ...SAVE_SETTINGS[name] };
  return parseField(form[name], (text) => {
    const count = parseNumber(text);
    if (count >= least && count <= most) return Number(count);
    throw new MemspanError('invalid-argument', `It must be from ${least} to ${formatCount(most)}.`);
  });
}

/** Nothing while a field is wrong. */
export function advancedSettings(form: AdvancedForm): SaveRequest['settings'] {
  if (NUMBER_NAMES.some((name) => parseCount(form, name).error)) return undefined;
  const counts = NUMBER_NAMES.map((name) => [name, parseCount(form, name).value]);
  return { ...form, ...Object.fromEntries(counts) };
}

function changesIn(form: AdvancedForm): number {
  const defaults = Object.entries(initialAdvanced({}));
  return defaults.filter(([name, value]) => form[name as keyof AdvancedForm] !== value).length;
}

interface AdvancedProps {
  form: AdvancedForm;
  onChange(form: AdvancedForm): void;
}

export function Advanced({ form, onChange }: AdvancedProps): ReactNode {
  const changes = changesIn(form);
  const field = bindTo(form, onChange);
  return (
    <details className="advanced">
      <summary>
        Advanced{changes > 0 && <span className="muted"> · {changes} changed</span>}
      </summary>
      <div className="stack">
        <div className="fields">
          <SelectField
            label="Hash"
            options={[...HASH_ALGORITHMS, 'none']}
            labelOf={(hash) => (hash === 'none' ? 'None' : HASH_LABELS[hash])}
            {...field('hash')}
          />
          {NUMBER_NAMES.map((name) => (
            <NumberField
              key={name}
              label={NUMBERS[name].label}
              placeholder={NUMBERS[name].blank}
              error={parseCount(form, name).error}
              {...field(name)}
            />
          ))}
        </div>
        {Object.entries(SWITCHES).map(([name, [label, hint]]) => (
          <Checkbox key={name} label={label} hint={hint} {...field(name as SwitchName)} />
        ))}
      </div>
    </details>
  );
}
