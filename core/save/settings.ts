/**
 * The one table of a save's settings. Their types, their checks, the API's schema and what is handed
 * to the writer or to an agent all come from it. The command line and the window each have words
 * for every row, which the compiler insists on.
 */
import { MemspanError } from '../errors.ts';
import { EXPORT_FORMATS } from '../formats/table.ts';
import { HASH_ALGORITHMS } from '../hashes.ts';
import { toSafeNumber } from '../numbers.ts';
import { formatCount, MiB } from '../units.ts';

export const DEFAULT_CHUNK = 4 * MiB;
export const DEFAULT_DEPTH = 4;

export type SettingValue =
  | { type: 'switch'; default?: true }
  | { type: 'choice'; noun: string; choices: readonly string[] }
  | { type: 'count' | 'byte'; noun: string; least: number; most?: number }
  | { type: 'offset'; noun: string }
  | { type: 'text' };

/**
 * `content` settings decide the bytes, so an agent that reads them needs them. `writer` settings are
 * also a `FileWriter`'s. `api` settings are open to the window and to an agent's clients.
 * `remembered` ones carry over to the window's next save, so none of them may weaken the proof.
 */
type Use = 'content' | 'writer' | 'api' | 'remembered';

const SWITCH = { type: 'switch' } as const;
const ON = { type: 'switch', default: true } as const;
const TUNING = ['writer', 'api', 'remembered'] as const;

export const SAVE_SETTINGS = {
  /** Replace an existing file. */
  force: { ...SWITCH, uses: ['api'] },
  /** Default `raw`; for a whole process, its system's dump format. */
  format: { type: 'choice', noun: 'format', choices: EXPORT_FORMATS, uses: ['content', 'api'] },
  /** The byte that stands in for those that cannot be read. */
  fill: { type: 'byte', noun: 'fill', least: 0, most: 255, uses: ['content', 'api'] },
  /** Hold all threads of a live process for the copy. */
  pause: { ...SWITCH, uses: ['content', 'api'] },
  /** Keep what an earlier partial file has right, and write the rest. */
  resume: { ...SWITCH, uses: ['api'] },
  /** Read the file back past the page cache before it takes its name. Default true. */
  verify: { ...ON, uses: ['api'] },
  /** Default `sha256`. */
  hash: {
    type: 'choice',
    noun: 'hash',
    choices: [...HASH_ALGORITHMS, 'none'],
    uses: ['content', 'api'],
  },
  /** Add to the end of the file, in place. */
  append: { ...SWITCH, uses: [] },
  /** Write at this offset of the file, in place. */
  seek: { type: 'offset', noun: 'offset to seek to', uses: [] },
  /** Bytes in one write. */
  chunk: { type: 'count', noun: 'chunk size', least: 1, most: 256 * MiB, uses: TUNING },
  /** Writes that may be pending at once. */
  depth: { type: 'count', noun: 'depth', least: 1, most: 64, uses: TUNING },
  /** Write past the page cache. */
  direct: { ...SWITCH, uses: TUNING },
  /** Each write returns only once it is on the device. */
  writeThrough: { ...SWITCH, uses: TUNING },
  /** Extend the file ahead of the writes. Default true. */
  preallocate: { ...ON, uses: TUNING },
  /** At most this many bytes a second. */
  rate: { type: 'count', noun: 'rate', least: 1, uses: ['writer', 'api'] },
  /** Hand the OS at most this many bytes a call, so that the write loop must go round. */
  maxWrite: { type: 'count', noun: 'largest write', least: 1, uses: ['writer', 'api'] },
  /** A plan of faults to inject into the writes, for tests. */
  inject: { type: 'text', uses: ['writer'] },
} as const satisfies Record<string, SettingValue & { uses: readonly Use[] }>;

type Table = typeof SAVE_SETTINGS;

type Values = {
  switch: boolean;
  count: number;
  byte: number;
  offset: bigint | number;
  text: string;
};

/** How a save is done. Each setting is the command-line flag of the same name. */
export type SaveSettings = {
  -readonly [Name in keyof Table]?: Table[Name] extends { choices: readonly (infer Choice)[] }
    ? Choice
    : Values[Exclude<Table[Name]['type'], 'choice'>];
};

export type SettingName<For extends Use> = {
  [Name in keyof Table]: For extends Table[Name]['uses'][number] ? Name : never;
}[keyof Table];

export type SettingsFor<For extends Use> = Pick<SaveSettings, SettingName<For>>;

export function settingNames<For extends Use>(use: For): SettingName<For>[] {
  const rows: [string, { uses: readonly Use[] }][] = Object.entries(SAVE_SETTINGS);
  return rows.flatMap(([name, { uses }]) => (uses.includes(use) ? (name as SettingName<For>) : []));
}

export function settingsFor<For extends Use>(use: For, all: SaveSettings): SettingsFor<For> {
  return Object.fromEntries(settingNames(use).map((name) => [name, all[name]])) as SettingsFor<For>;
}

export function checkSettings(settings: SaveSettings): void {
  for (const [name, row] of Object.entries(SAVE_SETTINGS)) {
    checkValue(row, settings[name as keyof Table]);
  }
}

export function checkValue(row: SettingValue, value: unknown): void {
  if (value === undefined || row.type === 'switch' || row.type === 'text') return;
  if (row.type === 'offset') return void toSafeNumber(value as number, `The ${row.noun}`);
  const refuse = (allowed: string): never => {
    throw new MemspanError('invalid-argument', `The ${row.noun} must be ${allowed}.`);
  };
  if (row.type === 'choice') {
    if (row.choices.includes(value as string)) return;
    return refuse(`one of ${row.choices.join(', ')}, not "${value}"`);
  }
  const { least, most = Infinity } = row;
  if (Number.isSafeInteger(value) && Number(value) >= least && Number(value) <= most) return;
  const range = row.most ? `from ${least} to ${formatCount(most)}` : `of at least ${least}`;
  refuse(`${row.type === 'byte' ? 'a byte,' : 'a whole number'} ${range}, not ${value}`);
}
