import type { ReactNode } from 'react';
import type { Settings } from '../../core/api/host.ts';
import { MemspanError } from '../../core/errors.ts';
import { HASH_ALGORITHMS, HASH_LABELS, type HashAlgorithm } from '../../core/hashes.ts';
import { parseNumber } from '../../core/numbers.ts';
import { CHUNK_LIMIT, DEFAULT_CHUNK, DEFAULT_DEPTH, DEPTH_LIMIT } from '../../core/save.ts';
import { formatCount, formatRoundedSize } from '../../core/units.ts';
import type { SaveRequest } from '../app/backend.ts';
import { Checkbox, NumberField, parseField, SelectField, type Parsed } from '../ui/fields.tsx';

const NUMBERS = {
  chunk: { label: 'Bytes per write', blank: formatRoundedSize(DEFAULT_CHUNK), most: CHUNK_LIMIT },
  depth: { label: 'Writes at once', blank: String(DEFAULT_DEPTH), most: DEPTH_LIMIT },
  rate: { label: 'Bytes per second', blank: 'no limit', most: Number.MAX_SAFE_INTEGER },
  maxWrite: { label: 'Cut writes short at', blank: 'never', most: Number.MAX_SAFE_INTEGER },
};

const SWITCHES = {
  verify: ['Read back', 'Reads the file from disk and checks it before it takes its name.'],
  resume: ['Resume', 'Keeps what an unfinished save to the same file has right.'],
  preallocate: ['Reserve the space first', 'Extends the file ahead of the writes.'],
  direct: ['Unbuffered', 'Writes past the page cache, where the file system allows it.'],
  writeThrough: ['Write-through', 'Each write ends only once it is on the device.'],
} as const;

type NumberName = keyof typeof NUMBERS;
type SwitchName = keyof typeof SWITCHES;

const NUMBER_NAMES = Object.keys(NUMBERS) as NumberName[];
const HASHES = [
  ...HASH_ALGORITHMS.map((value) => ({ value, label: HASH_LABELS[value] })),
  { value: 'none', label: 'None' } as const,
];

export type AdvancedForm = Record<NumberName, string> &
  Record<SwitchName, boolean> & { hash: HashAlgorithm | 'none' };

export function initialAdvanced(last: Settings['save']): AdvancedForm {
  const { chunk = '', depth = '', direct = false, writeThrough = false, preallocate = true } = last;
  return {
    hash: 'sha256',
    verify: true,
    resume: true,
    chunk: String(chunk),
    depth: String(depth),
    rate: '',
    maxWrite: '',
    direct,
    writeThrough,
    preallocate,
  };
}

function parseCount(form: AdvancedForm, name: NumberName): Parsed<number> {
  const { most } = NUMBERS[name];
  return parseField(form[name], (text) => {
    const count = parseNumber(text);
    if (count >= 1n && count <= most) return Number(count);
    throw new MemspanError('invalid-argument', `It must be from 1 to ${formatCount(most)}.`);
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
  return (
    <details className="advanced">
      <summary>
        Advanced{changes > 0 && <span className="muted"> · {changes} changed</span>}
      </summary>
      <div className="stack">
        <div className="fields">
          <SelectField
            label="Hash"
            options={HASHES}
            value={form.hash}
            onChange={(hash) => onChange({ ...form, hash })}
          />
          {NUMBER_NAMES.map((name) => (
            <NumberField
              key={name}
              label={NUMBERS[name].label}
              placeholder={NUMBERS[name].blank}
              value={form[name]}
              error={parseCount(form, name).error}
              onChange={(text) => onChange({ ...form, [name]: text })}
            />
          ))}
        </div>
        {Object.entries(SWITCHES).map(([name, [label, hint]]) => (
          <Checkbox
            key={name}
            label={label}
            hint={hint}
            checked={form[name as SwitchName]}
            onChange={(checked) => onChange({ ...form, [name]: checked })}
          />
        ))}
      </div>
    </details>
  );
}
