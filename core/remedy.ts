/**
 * What to do about an error, a warning or a note, as data. Code below the front ends says what
 * happened and lists remedies; each front end has a `Wording` that names options as its users do.
 * Text that no front end has worded is in the library's words.
 */
import { capitalized } from './text.ts';

/** The library's options that advice may name. */
export type OptionName =
  | 'force'
  | 'format'
  | 'fill'
  | 'pause'
  | 'resume'
  | 'hash'
  | 'receipt'
  | 'append'
  | 'seek'
  | 'as'
  | 'at'
  | 'size'
  | 'region'
  | 'wordOrder'
  | 'valueRadix'
  | 'addressColumn';

/** Advice that is a call of its own. The value of `file` is a receipt, and of `savePart` a source. */
export type ActionName = 'listProcesses' | 'file' | 'savePart';

/** `null` is for the user to choose, `false` leaves the option out, and a list offers several. */
export type OptionValue = string | readonly string[] | boolean | null;

export interface Remedy {
  /** A clause, with `{name}` where it names an option: `add {force} to replace it`. */
  readonly advice: string;
  readonly options: { readonly [Name in OptionName | ActionName]?: OptionValue };
}

export function remedy(advice: string, options: Remedy['options'] = {}): Remedy {
  return { advice, options };
}

export interface Advised {
  /** What happened, in whole sentences that name no option. */
  readonly reason: string;
  /** Alternatives. They are worded as one sentence, which follows the reason. */
  readonly remedies: readonly Remedy[];
}

export type Note = string | Advised;

export function advised(reason: string, ...remedies: Remedy[]): Advised {
  return { reason, remedies };
}

/** A remedy as a clause, or undefined if this front end does not offer it. */
export type Wording = (remedy: Remedy) => string | undefined;

export function inWords(note: Note, wording: Wording = LIBRARY_WORDING): string {
  if (typeof note === 'string') return note;
  const clauses = [...new Set(note.remedies.flatMap((one) => wording(one) ?? []))];
  if (clauses.length === 0) return note.reason;
  if (clauses.length > 1) clauses.push(`or ${clauses.pop()}`);
  return `${note.reason} ${capitalized(clauses.join(', '))}.`.trimStart();
}

/** The wording that puts names into the advice. `spell` gives undefined for an option it lacks. */
export function spelling(
  actions: Record<ActionName, (value: OptionValue) => string | undefined>,
  spell: (name: OptionName, values: readonly string[], isOn: boolean) => string | undefined,
): Wording {
  return ({ advice, options }) => {
    for (const [name, value] of Object.entries(options)) {
      const words = Object.hasOwn(actions, name)
        ? actions[name as ActionName](value)
        : spell(name as OptionName, valuesOf(value), value === true);
      if (words === undefined) return undefined;
      advice = advice.replace(`{${name}}`, () => words);
    }
    return advice;
  };
}

export function valuesOf(value: OptionValue | undefined): string[] {
  return [value].flat().filter((one) => typeof one === 'string');
}

const LIBRARY_WORDING = spelling(
  {
    listProcesses: () => '`listProcesses()`',
    file: () => '`verifyReceipt(receipt, { file })`',
    savePart: () => '`save(source, file, { size })`',
  },
  (name, values, isOn) => {
    const literals = isOn
      ? ['true']
      : values.map((one) => (name === 'at' ? `${one}n` : `"${one}"`));
    return literals.map((literal) => `\`${name}: ${literal}\``).join(' or ') || `\`${name}\``;
  },
);

/** In a result, whose notes or warnings are strings: `reason` is how one of them begins. */
export interface NoteRemedy extends Remedy {
  readonly reason: string;
}

/** Notes as a result holds them: as strings, with `remedies` beside them if there are any. */
export function listed<Key extends 'notes' | 'warnings'>(
  key: Key,
  notes: readonly Note[],
  wording: Wording = LIBRARY_WORDING,
): Record<Key, string[]> & { remedies?: NoteRemedy[] } {
  const remedies = notes.flatMap((note) =>
    typeof note === 'string'
      ? []
      : note.remedies.filter(wording).map((one) => ({ ...one, reason: note.reason })),
  );
  const texts = { [key]: notes.map((note) => inWords(note, wording)) } as Record<Key, string[]>;
  return remedies.length > 0 ? { ...texts, remedies } : texts;
}

type Explained = { readonly remedies?: readonly NoteRemedy[] } & (
  { readonly notes: readonly string[] } | { readonly warnings: readonly string[] }
);

/** The reverse of `listed`. */
export function notesOf(result: Explained): Note[] {
  return ('notes' in result ? result.notes : result.warnings).map((text) => {
    const own = result.remedies?.filter(({ reason }) => text.startsWith(reason)) ?? [];
    return own[0]
      ? advised(own[0].reason, ...own.map((one) => remedy(one.advice, one.options)))
      : text;
  });
}

/** Remedies may come from an agent, which is untrusted. */
export function isRemedy(value: unknown): value is Remedy {
  const { advice, options } = Object(value) as Partial<Remedy>;
  return typeof advice === 'string' && typeof options === 'object' && options !== null;
}
