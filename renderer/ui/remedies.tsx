import type { ReactNode } from 'react';
import { noteOf, toErrorInfo, type ErrorInfo } from '../../core/errors.ts';
import type { HexTextChoice, HexTextOptions } from '../../core/formats/hex-text-options.ts';
import { formatNamed } from '../../core/formats/table.ts';
import {
  inWords,
  spelling,
  valuesOf,
  type ActionName,
  type Note,
  type OptionName,
  type Remedy,
} from '../../core/remedy.ts';
import { capitalized, printable } from '../../core/text.ts';
import { Button } from './button.tsx';

type Name = OptionName | ActionName;

interface Control {
  /** The control that sets it, to stand in the advice. */
  name?(value: string | undefined): string;
  /** Replaces advice that does not suit a window. Without this or a `name`, nothing is said. */
  advice?: string;
  /** The label of a button that applies it. */
  button?(value: string): string;
}

export const formatLabel = (format = ''): string => formatNamed(format)?.label ?? format;

export const LAYOUT_LABELS: Record<HexTextChoice, string> = {
  wordOrder: 'Word order',
  valueRadix: 'Values',
  addressColumn: 'First column',
};

export function layoutValueLabel(choice: HexTextChoice, value: string): string {
  if (choice === 'wordOrder') return `${value}-endian`;
  if (choice === 'valueRadix') return value;
  return value === 'none' ? 'data' : `${value} addresses`;
}

function layoutControl(choice: HexTextChoice, what: string): Control {
  return {
    name: (value = '') => `“${LAYOUT_LABELS[choice]}: ${layoutValueLabel(choice, value)}”`,
    button: (value) => `Read ${what} as ${layoutValueLabel(choice, value)}`,
  };
}

const CONTROLS: Record<Name, Control> = {
  force: { advice: 'remove it, or choose another name', button: () => 'Replace…' },
  format: {
    name: (format) => `the format ${formatLabel(format)}`,
    button: (format) => `Save as ${formatLabel(format)}…`,
  },
  fill: { name: () => 'a fill byte', button: () => 'Fill the gaps with zeros' },
  pause: {
    name: () => '“Pause the process” in the Save dialog',
    button: (isOn) => (isOn === 'true' ? 'Pause and save again' : 'Save without pausing'),
  },
  resume: { advice: 'save to the same name again to go on from there', button: () => 'Resume' },
  hash: { advice: 'choose a hash under Advanced' },
  receipt: { advice: 'write no receipt' },
  append: {},
  seek: {},
  as: {
    name: (format) => `View › Read as › ${capitalized(formatLabel(format))}`,
    button: (format) => `Open as ${formatLabel(format)}`,
  },
  at: { advice: 'choose another range' },
  size: { name: () => '“Size”' },
  region: {},
  wordOrder: layoutControl('wordOrder', 'words'),
  valueRadix: layoutControl('valueRadix', 'values'),
  addressColumn: layoutControl('addressColumn', 'the first column'),
  listProcesses: { button: () => 'Choose a process…' },
  file: { advice: 'choose the saved file' },
  savePart: { advice: 'save a part of it first, with “memspan save” in a terminal' },
};

const asControls = spelling(
  { listProcesses: () => undefined, file: () => undefined, savePart: () => undefined },
  (option, values) => {
    const name = CONTROLS[option]?.name;
    return name && (values.length > 0 ? values.map(name).join(' or ') : name(undefined));
  },
);

/** What a place in the window can do about a remedy. Those that it has become buttons. */
export type Fixes = { [Key in Name]?: (value: string) => unknown };

export function layoutFixes(apply: (choice: HexTextOptions) => unknown): Fixes {
  const choices = Object.keys(LAYOUT_LABELS);
  return Object.fromEntries(
    choices.map((key) => [key, (value: string) => apply({ [key]: value })]),
  );
}

/** A remedy is known by its first option. One that came from an agent may be unknown. */
function controlOf({ options }: Remedy): [Name, Control] {
  const [name] = Object.keys(options) as [Name];
  return [name, Object.hasOwn(CONTROLS, name) ? CONTROLS[name] : {}];
}

function buttonsFor(remedy: Remedy, fixes: Fixes): [label: string, run: () => unknown][] {
  const [name, { button }] = controlOf(remedy);
  const [fix, value] = [fixes[name], remedy.options[name]];
  if (!button || !fix) return [];
  const values = Array.isArray(value) ? valuesOf(value) : [String(value)];
  return values.map((one) => [printable(button(one)), () => fix(one)]);
}

type Trouble = Note | ErrorInfo;

function toNote(trouble: Trouble): Note {
  return typeof trouble === 'object' && 'message' in trouble ? noteOf(trouble) : trouble;
}

/** An error, a warning or a note in the window's words, less the advice that `fixes` make buttons. */
export function explain(trouble: Trouble, fixes: Fixes = {}): string {
  const text = inWords(toNote(trouble), (remedy) =>
    buttonsFor(remedy, fixes).length > 0
      ? undefined
      : (controlOf(remedy)[1].advice ?? asControls(remedy)),
  );
  return printable(text);
}

/** As `explain`, for whatever was thrown. */
export function explainError(error: unknown): string {
  return explain(toErrorInfo(error));
}

interface RemedyButtonsProps {
  trouble: Trouble;
  fixes: Fixes;
  /** The first button is the view's main one. */
  primary?: boolean;
}

export function RemedyButtons({ trouble, fixes, primary }: RemedyButtonsProps): ReactNode {
  const note = toNote(trouble);
  if (typeof note === 'string') return null;
  const buttons = new Map(note.remedies.flatMap((remedy) => buttonsFor(remedy, fixes)));
  if (buttons.size === 0) return null;
  return (
    <div className="row remedies">
      {[...buttons].map(([label, run], index) => (
        <Button
          key={label}
          {...(primary && index === 0 && { variant: 'primary', 'data-main-focus': true })}
          onClick={run}
        >
          {label}
        </Button>
      ))}
    </div>
  );
}
