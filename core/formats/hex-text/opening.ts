import { MemspanError } from '../../errors.ts';
import { advised, remedy, type Note } from '../../remedy.ts';
import { advice, type HexTextOptions, type RadixName } from '../hex-text-options.ts';
import { skipComments, startLine, type CommentState } from './noise.ts';

/** Where the values start in source code, after its declarations, and how they are written. */
export interface Opening {
  /** `numbers` is a list with no brackets. */
  readonly kind: 'list' | 'numbers' | 'string' | 'digits';
  /** Of the numbers that have no prefix. Undefined for C's rule, by which 010 is octal. */
  readonly radix?: RadixName;
  /** The bytes in each value. */
  readonly valueSize: number;
  /** The values that the array is declared with. */
  readonly declared?: number;
  /** Hex without leading zeros, as in `[48, a, 0]`. */
  readonly isUnpadded?: boolean;
  /** The output of gdb's `print`. */
  readonly isGdb?: boolean;
  /** Another reading that the text fits as well. */
  readonly doubt?: Note;
  /** The column from which to read a line: past its end for the lines before the opening. */
  resume(line: number, continues: boolean): number;
}

type Values = Omit<Opening, 'resume' | 'valueSize'> & { valueSize?: number };

const STARTS_WITH_DATA = /^[ \t]*(?:0x|\\x|[$%])?[\da-f]+h?\b(?!\s*\+?=|\[|["'])/im;
/** A brace, a quote, or a bracket that is not part of a type. */
const OPENER = /[{"']|\[(?!(?<=\w\[)\d+\]|[^[\]]*\](?:\[[^[\]]*\]){0,4}[\w\s]{0,80}[{=])/;
/** What may come just before a literal: nothing, an assignment, a call, a type, a label, a prefix. */
const INTRODUCTION = /^(?:b|vec!|&|\$)?$|[=(]|\]\s*\w*$|^[\w ]+: *b?$/;
/** What Node's JSON and Python's `array` put before a list, with brackets and quotes of its own. */
const WRAPPER = /^\s*(?:\{\s*"?type"?:\s*["']Buffer["'],\s*"?data"?:\s*|array\('[bB]',\s*)(?=\[)/;
/** The start of a line of a log or of a label, which a bracket does not make a list. */
const BRACKETED_PREFIX = /^\[[^\],]*(?:[g-wyz.:][^\],]*)\][^\n]*\w/i;
const WIDE_TYPE =
  /\b(?:u?int(?:16|32|64)(?:_t)?|[ui](?:16|32|64)|(?:Ui|I)nt(?:16|32)Array|short|long|int|float|double|[DQ]?WORD)\b/;
const WORD_SIZES: Record<string, number> = { short: 2, WORD: 2, int: 4, DWORD: 4, QWORD: 8 };
const DIRECTIVE = /^\s*(?:\w+:\s*)?(?:\.byte|\.?db|dc\.b|defb|fcb)\s+(?=[$\d]\w*\s*(?:,|;|$))/i;

/** Undefined if the text is no array, string or list of numbers that are not hex. */
export function findOpening(head: readonly string[], options: HexTextOptions): Opening | undefined {
  const code = withoutComments(head);
  const at = WRAPPER.exec(code)?.[0].length ?? code.search(OPENER);
  if (at < 0) return findNumbers(code, options);
  if (STARTS_WITH_DATA.test(code.slice(0, at + 1))) return undefined;
  const before = code.slice(0, at).split('\n');
  const declaration = code
    .slice(0, at)
    .split(/;\s*\n/)
    .at(-1)!;
  const literal = code.slice(at);
  if (!WRAPPER.test(code) && !/^\s*x'/i.test(code) && !INTRODUCTION.test(declaration.trim()))
    return undefined;
  if (declaration.trim() === '' && BRACKETED_PREFIX.test(literal.slice(0, 400))) return undefined;
  const [, declared] = /^[^[]*\[(\d+)\]\s*=/.exec(declaration) ?? [];
  const column = before.at(-1)!.length;
  const typeSize = sizeOfType(declaration, before.length, options);
  const values = /^["']/.test(literal)
    ? stringValues(declaration, literal, options)
    : listValues(declaration, literal, typeSize, options);
  return {
    valueSize: 1,
    ...values,
    declared: declared === undefined ? undefined : Number(declared),
    isGdb: /^\s*\$\d+ = $/.test(declaration),
    resume: (line, continues) =>
      line < before.length ? Infinity : line === before.length && !continues ? column : 0,
  };
}

/** Undefined unless the declaration names a type that is wider than a byte. */
function sizeOfType(
  declaration: string,
  line: number,
  options: HexTextOptions,
): number | undefined {
  const match = WIDE_TYPE.exec(declaration);
  if (!match) return undefined;
  const [type] = match;
  const size = /\blong\b/.test(declaration)
    ? 0
    : (WORD_SIZES[type] ?? Number(/\d+/.exec(type)) / 8);
  if (size && options.wordOrder) return size;
  const column = match.index - declaration.lastIndexOf('\n', match.index);
  const asWords = size ? [advice('for words', 'wordOrder', 'little', 'big')] : [];
  throw new MemspanError(
    'damaged',
    advised(
      `Line ${line}, column ${column}: the values are of type ${type}, whose byte order is unknown.`,
      remedy('use an array of bytes'),
      ...asWords,
    ),
  );
}

function stringValues(
  declaration: string,
  literal: string,
  { valueRadix: radix }: HexTextOptions,
): Values {
  const isBare = declaration.trim() === '' && !literal.includes('\\');
  const call = /[\w!]*\(\s*b?$/.exec(declaration.slice(-40))?.[0] ?? '';
  const hasOnlyDigits = /^(["'])(?:[\da-f]{2}[ :]?){2,}(?:\1|\w?$)/i.test(literal.slice(0, 401));
  const isSqlBlob = /(?:^|\W)x$/i.test(declaration) && literal[0] === "'";
  if (isBare || isSqlBlob || /hex/i.test(call) || /["']hex["']\s*\)/.test(literal))
    return { kind: 'digits' };
  if (!hasOnlyDigits) return { kind: 'string' };
  if (radix === 'hex') return { kind: 'digits' };
  const doubt = advised(
    'The string is read as its characters.',
    advice('if they are hex digits', 'valueRadix', 'hex'),
  );
  return { kind: 'string', doubt };
}

function listValues(
  declaration: string,
  literal: string,
  typeSize: number | undefined,
  { valueRadix: radix, wordOrder }: HexTextOptions,
): Values {
  const end = literal.search(/[\]}]/);
  const items = literal.slice(1, end < 0 ? -4 : end).match(/[^\s,[{]+/g) ?? [];
  const all = (pattern: RegExp): boolean =>
    items.length > 0 && items.every((it) => pattern.test(it));
  const some = (pattern: RegExp): boolean => items.some((it) => pattern.test(it));
  if (typeSize) return { kind: 'list', radix, valueSize: typeSize };
  if (some(/^0x[\da-f]{3}/i)) return wordValues(items, wordOrder !== undefined);
  if (all(/^(["'])[\da-f]{1,2}\1$/i) && some(/\w\w/)) return { kind: 'digits', isUnpadded: true };
  const isShortHex = all(/^[\da-f]{1,2}$/i);
  if (radix) return radix === 'hex' && isShortHex ? { kind: 'digits' } : { kind: 'list', radix };
  if (isShortHex && some(/[a-f]/i)) return { kind: 'digits', isUnpadded: true };
  if (!all(/^\d\d$/)) return { kind: 'list' };

  // Every value has two decimal digits, as hex bytes may by chance.
  const hasCommas = /^[^\]}]*,/.test(literal);
  const isCode = hasCommas && (literal[0] === '{' || /[=(]/.test(declaration));
  if (some(/^0/) && !isCode) return { kind: 'digits' };
  if (isCode && declaration.trim() !== '' && !some(/^0/)) return { kind: 'list' };
  if (all(/^0/)) return { kind: 'list' };
  return {
    kind: 'list',
    doubt: advised(
      'The values are read as decimal.',
      advice('if they are hex', 'valueRadix', 'hex'),
    ),
  };
}

/** A list with no type, some of whose values have more digits than a byte needs. */
function wordValues(items: readonly string[], isOrderGiven: boolean): Values {
  const widths = items.filter((item) => /^0x/i.test(item)).map((item) => item.length - 2);
  const widest = widths.reduce((a, b) => Math.max(a, b));
  const valueSize = widest > 8 ? 8 : widest > 4 ? 4 : 2;
  if (!isOrderGiven) {
    const doubt = advised(
      'Each value is read as one byte.',
      advice('if they are words', 'wordOrder', 'little', 'big'),
    );
    return { kind: 'list', doubt };
  }
  if (widths.every((width) => width === valueSize * 2)) return { kind: 'list', valueSize };
  const doubt = `Each value is read as ${valueSize} bytes, since the widest needs that. For another size, declare the type, as in uint32_t a[] = {…}.`;
  return { kind: 'list', valueSize, doubt };
}

/** Numbers with no brackets are hex, unless the user or their digits say otherwise. */
function findNumbers(code: string, { valueRadix: radix }: HexTextOptions): Opening | undefined {
  const opening = { kind: 'numbers', valueSize: 1, resume: () => 0 } as const;
  const first = code.split('\n').find((line) => line.trim() !== '') ?? '';
  if (directiveEnd(first) > 0 && /[,.]|0x/.test(first)) return { ...opening, radix };
  if (radix) return radix === 'hex' ? undefined : { ...opening, radix };
  const values = code.match(/[^\s,]+/g) ?? [];
  const isUnpadded =
    values.every((value) => /^[1-9a-f]?[\da-f]$/i.test(value)) &&
    values.slice(0, -1).filter((value) => value.length === 1).length > 1 &&
    values.some((value) => value.length === 2);
  if (isUnpadded && /[a-f]/i.test(code)) {
    const doubt = 'Some values have one digit, and each of those is read as a whole byte.';
    return { ...opening, kind: 'digits', isUnpadded, doubt };
  }
  if (isUnpadded) {
    const doubt = advised(
      'The values are read as decimal.',
      advice('if they are hex', 'valueRadix', 'hex'),
    );
    return { ...opening, radix: 'decimal', doubt };
  }
  if (!/^[\d\s,.()<>-]+$/.test(code)) return undefined;
  const items = (code.match(/(?<!\d)-?\d+/g) ?? []).slice(0, 2000);
  const long = items.filter((item) => item.length > 2);
  if (items.length < 3 || long.length < 2) return undefined;
  if (items.every((item) => /^[0-3][0-7]{2}$/.test(item))) {
    const isDecimal = items.every((item) => Number(item) <= 255);
    const doubt = advised(
      'The values are read as octal.',
      advice('if they are decimal', 'valueRadix', 'decimal'),
    );
    return { ...opening, radix: 'octal', doubt: isDecimal ? doubt : undefined };
  }
  if (!items.every((item) => /^-?(?:0|[1-9]\d{0,2})$/.test(item) && Number(item) <= 255))
    return undefined;
  return { ...opening, radix: 'decimal' };
}

/** Where an assembler's `.byte` or `db` ends, or 0. */
export function directiveEnd(line: string): number {
  return DIRECTIVE.exec(line)?.[0].length ?? 0;
}

/** Blanks comments, up to the first quote, and keeps every other character in its place. */
function withoutComments(lines: readonly string[]): string {
  const state: CommentState = { comment: 'none' };
  const blanked = lines.map((line) => {
    if (startLine(state, line)) return '';
    let code = '';
    for (let at = 0; (at = skipComments(state, line, at)) < line.length; at++) {
      if (line[at] === '"' || line[at] === "'") return code.padEnd(at) + line.slice(at);
      code = code.padEnd(at) + line[at];
    }
    return code;
  });
  return blanked.join('\n');
}
