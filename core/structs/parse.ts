/**
 * C text becomes layouts in three steps: `preprocess` makes tokens, `Declarations` reads them into a
 * `Scope`, and `layOut` places each record's members. The text seldom comes with the files that it
 * includes, so some names cannot be known. Whatever rests on one carries a warning, from token to
 * constant to type, and a struct ends up with exactly those that could change it.
 */

import { MemspanError } from '../errors.ts';
import { formatCount, KiB } from '../units.ts';
import { Declarations } from './declarations.ts';
import { linesOf } from './lines.ts';
import { predefinedMacros } from './predefined.ts';
import { preprocess } from './preprocess.ts';
import { distinct, StructError, type Problem } from './problems.ts';
import { Scope } from './scope.ts';
import { standardHeader, TYPE_SWITCHES } from './standard-types.ts';
import type { Target } from './targets.ts';
import { isName, nesting, Tokens, type Token } from './tokens.ts';
import type { RecordType } from './types.ts';

export const STRUCT_TEXT_LIMIT = 256 * KiB;

/** A keyword, or a macro that is named after one. */
const DEFINES_TYPE = /^(?:struct|union|class|enum)$|(?:^|_)(?:STRUCT|UNION|PACK|PACKED)(?:_|$)/;

export interface ParseOptions {
  /** The macros of byte order say big-endian. */
  bigEndian?: boolean;
  /**
   * Told of each declaration that is left out, because of an error or an unknown condition. Without
   * it, the first error is thrown.
   */
  onOmitted?(problem: Problem, isError: boolean): void;
}

/** The named structs and unions that a piece of C defines, in order, each with its `warnings`. */
export function parseStructs(
  text: string,
  target: Target,
  options: ParseOptions = {},
): RecordType[] {
  if (text.length > STRUCT_TEXT_LIMIT) {
    const limit = formatCount(STRUCT_TEXT_LIMIT);
    throw new MemspanError('too-large', `The text has more than ${limit} characters.`);
  }
  const { bigEndian = false, onOmitted } = options;
  const macros = predefinedMacros(target, bigEndian);
  const { tokens, warnings } = preprocess(linesOf(text), macros, target);

  const standard = new Scope(target);
  const standardMacros = predefinedMacros(target, bigEndian);
  for (const name of TYPE_SWITCHES)
    if (macros.has(name)) standardMacros.set(name, macros.get(name)!);
  declareAll(
    preprocess(linesOf(standardHeader(target), false), standardMacros, target).tokens,
    standard,
  );

  const scope = new Scope(target, standard);
  const errors: Problem[] = [];
  declareAll(tokens, scope, onOmitted && ((error) => errors.push(error)));
  for (const error of errors) onOmitted?.(error, true);
  for (const warning of distinct(warnings)) onOmitted?.(warning, false);
  if (scope.records.length > 0) return scope.records;
  const cause = errors[0] ?? warnings[0];
  if (cause) throw new StructError(cause);
  throw new MemspanError(
    'invalid-argument',
    'No struct is defined. Write it like: struct header { uint32_t magic; };',
  );
}

function declareAll(
  list: readonly Token[],
  scope: Scope,
  onError?: (error: Problem) => void,
): void {
  const tokens = new Tokens(list);
  const declarations = new Declarations(tokens, scope);
  while (tokens.peek() !== '') {
    const known = scope.records.length;
    tokens.beginDeclaration();
    try {
      declarations.next();
    } catch (error) {
      if (!(error instanceof StructError)) throw error;
      // What it declared before the error may lack an attribute that came after.
      tokens.warnings.add(error.problem);
      scope.records.splice(known);
      tokens.rewind();
      if (!skipDeclaration(tokens, scope)) continue;
      if (!onError) throw error;
      onError(error.problem);
    }
  }
}

const endsDeclarator = (word: string): boolean => /^(?:[;,[]|__attribute(?:__)?)$/.test(word);

/** Skips a declaration that cannot be read. True if it defines a type, which is worth reporting. */
function skipDeclaration(tokens: Tokens, scope: Scope): boolean {
  const words = new Set<string>();
  let isFunction = false;
  for (let depth = 0, last = ''; tokens.peek() !== '';) {
    const word = tokens.take();
    words.add(word);
    if (depth === 0 && words.has('typedef') && isName(last) && endsDeclarator(word)) {
      // A standard type of the same name must not stand in for it.
      scope.types.set(last, { kind: 'incomplete', name: last });
    }
    if (depth === 0 && word === '{') isFunction = last === ')' && !words.has('typedef');
    depth += nesting(word);
    if (depth <= 0 && (word === ';' || (word === '}' && isFunction))) break;
    last = word;
  }
  const hasBody = words.has('{') && [...words].some((word) => DEFINES_TYPE.test(word));
  return (
    words.has('typedef') ||
    (hasBody && !(isFunction && (words.has('return') || words.has('static'))))
  );
}
