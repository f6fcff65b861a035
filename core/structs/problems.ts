import { MemspanError } from '../errors.ts';
import { printable } from '../text.ts';

/** A name that the text does not define, and where it was met. */
export interface MissingName {
  readonly name: string;
  readonly role: 'condition' | 'attribute' | 'value' | 'type';
  /** Arguments follow it. */
  readonly isCall?: boolean;
}

/** Why a layout may be wrong, or why there is none. */
export interface Problem {
  /** 0 for a line of the built-in headers. */
  readonly line: number;
  /** One or more sentences, without the last full stop. */
  readonly text: string;
  /** Defining it would settle the matter. */
  readonly missing?: MissingName;
}

export function describeProblem({ line, text }: Problem): string {
  return `${line > 0 ? `Line ${line}: ` : ''}${printable(text)}.`;
}

export class StructError extends MemspanError {
  readonly problem: Problem;

  constructor(problem: Problem) {
    super('invalid-argument', describeProblem(problem));
    this.problem = problem;
  }
}

/** The first problem for each missing name, and all others. */
export function distinct(problems: Iterable<Problem>): Problem[] {
  const first = new Map<string, Problem>();
  for (const problem of problems) {
    const key = problem.missing?.name ?? describeProblem(problem);
    if (!first.has(key)) first.set(key, problem);
  }
  return [...first.values()];
}

/** The warnings that a token or a value brings to any struct that depends on it. */
export type Warnings = readonly Problem[] | undefined;

/** The most warnings in one list, so that a hostile text cannot make the lists grow without end. */
export const WARNING_LIMIT = 16;

export function merge(a: Warnings, b: Warnings): Warnings {
  if (!a?.length || !b?.length || a === b) return a?.length ? a : b?.length ? b : undefined;
  return a.length >= WARNING_LIMIT ? a : [...new Set([...a, ...b])].slice(0, WARNING_LIMIT);
}
