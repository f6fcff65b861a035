import { toErrorInfo } from '../../core/errors.ts';
import { parseStructs } from '../../core/structs/parse.ts';
import { distinct, StructError, type Problem } from '../../core/structs/problems.ts';
import { targetFor, TARGETS, type TargetName } from '../../core/structs/targets.ts';
import type { Field, RecordType } from '../../core/structs/types.ts';
import { childrenOf } from '../../core/structs/values.ts';
import { useSettings } from '../app/backend.ts';
import { COLORS } from '../app/features.ts';
import { tabStore } from '../app/tab-store.ts';
import type { SourceTab } from '../app/tabs.ts';
import { byteOrders } from '../inspector/words.tsx';

export const STRUCT_PANE = 'struct';

/** An open array lists this many of its elements. */
export const ELEMENT_LIMIT = 1000;

const FIELD_COLORS = [COLORS.blue, COLORS.yellow, COLORS.purple, COLORS.green, COLORS.orange];

interface StructView {
  /** Default: the last that is defined. */
  readonly name?: string;
  /** Default: the source's architecture. */
  readonly target?: TargetName;
  /** Where the struct stays. Without it, it follows the cursor. */
  readonly pinned?: bigint;
  /** The paths of the fields that are open. */
  readonly open: readonly string[];
}

export const structViews = tabStore<StructView>({ open: [] });

export interface FieldRow extends Field {
  readonly path: string;
  readonly depth: number;
  /** Undefined for a field without parts. */
  readonly isOpen?: boolean;
  readonly color: string;
}

export interface ParsedText {
  readonly records: readonly RecordType[];
  /** Why declarations could not be read. */
  readonly errors: readonly Problem[];
  /** Why others were left out. */
  readonly omissions: readonly Problem[];
}

export interface ShownStruct extends ParsedText {
  readonly record?: RecordType;
  readonly rows: readonly FieldRow[];
}

export function parseText(text: string, target: TargetName, bigEndian: boolean): ParsedText {
  const errors: Problem[] = [];
  const omissions: Problem[] = [];
  const onOmitted = (problem: Problem, isError: boolean): void =>
    void (isError ? errors : omissions).push(problem);
  let records: RecordType[] = [];
  try {
    if (text.trim() !== '') records = parseStructs(text, TARGETS[target], { bigEndian, onOmitted });
  } catch (error) {
    const problem =
      error instanceof StructError
        ? error.problem
        : { line: 0, text: toErrorInfo(error).message.replace(/\.$/, '') };
    if (!omissions.includes(problem)) errors.push(problem);
  }
  return { records, errors: distinct(errors), omissions };
}

export function targetOf({ id, source }: SourceTab): TargetName {
  return structViews.get(id).target ?? targetFor(source);
}

export function addressOf({ id, view }: SourceTab): bigint {
  return structViews.get(id).pinned ?? view.cursor;
}

/** The hex view asks for marks at every scroll, which must not parse the text again. */
function memoizeLast<Inputs extends unknown[], Result>(
  work: (...inputs: Inputs) => Result,
): (...inputs: Inputs) => Result {
  let latest: { inputs: Inputs; result: Result } | undefined;
  return (...inputs) => {
    if (!latest?.inputs.every((input, index) => input === inputs[index]))
      latest = { inputs, result: work(...inputs) };
    return latest.result;
  };
}

const parsedText = memoizeLast(parseText);

const shown = memoizeLast(
  (parsed: ParsedText, name: string | undefined, open: readonly string[]): ShownStruct => {
    const record =
      parsed.records.findLast((candidate) => candidate.name === name) ?? parsed.records.at(-1);
    return { ...parsed, record, rows: record ? rowsOf(record, open) : [] };
  },
);

export function shownStruct(tab: SourceTab): ShownStruct {
  const { name, open } = structViews.get(tab.id);
  const bigEndian = !byteOrders.get(tab.id).littleEndian;
  return shown(parsedText(useSettings.getState().structText, targetOf(tab), bigEndian), name, open);
}

function rowsOf(record: RecordType, open: readonly string[]): FieldRow[] {
  const rows: FieldRow[] = [];
  function add(parent: Field, above: string, depth: number): void {
    for (const field of childrenOf(parent, ELEMENT_LIMIT)) {
      const path = above + (above === '' || field.name.startsWith('[') ? '' : '.') + field.name;
      const hasParts = field.type.kind !== 'scalar' && field.type.size > 0;
      const isOpen = hasParts ? open.includes(path) : undefined;
      const color = FIELD_COLORS[rows.length % FIELD_COLORS.length]!;
      rows.push({ ...field, path, depth, isOpen, color });
      if (isOpen) add(field, path, depth + 1);
    }
  }
  add({ name: '', type: record, offset: 0 }, '', 0);
  return rows;
}
